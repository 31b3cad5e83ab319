"""`--proof` on the command line, in `compare` and in a report."""

import cpplan

WHEEL = "example:front-wheel"
#: Each engine calls an answer proved that is not.
LIARS = """
import cpplan

@cpplan.engine
def wasteful(problem, objective, seconds):
    return cpplan.Answer("optimal", [("a", "c"), ("b", "c")])

@cpplan.engine
def hopeless(problem, objective, seconds):
    return cpplan.Answer("infeasible")
"""


def test_the_flag_changes_no_answer_and_no_exit_status(cli, tmp_path):
    for command in (
        ("solve", WHEEL),
        ("solve", WHEEL, "--objective", "width"),
        ("solve", "example:all-wait"),
        ("check", "example:all-wait"),
        ("balance", "example:gear-pump", "--stations", 2),
        ("balance", "example:gear-pump", "--cycle", 1),
    ):
        folder = tmp_path / "-".join(map(str, command)).replace(":", "-")
        plain, run = cli(*command), cli(*command, "--proof", folder)
        assert (run.status, run.out) == (plain.status, plain.out)
        assert ("no proof: " if "width" in command else f"the proof in {folder}") in run.err
        assert cli("verify", command[1], "--proof", folder).status == 2 * ("width" in command)


def test_a_bad_folder_is_refused_before_the_search(cli, write):
    run = cli("solve", WHEEL, "--proof", write("mine"))
    assert (run.status, run.out) == (2, "") and "needs a folder" in run.err


def test_a_saved_answer_with_a_proof_opens_again(cli, tmp_path):
    plan, line, pump = tmp_path / "plan.json", tmp_path / "line.json", "example:gear-pump"
    cli("solve", WHEEL, "--proof", tmp_path / "one", "-o", plan)
    cli("balance", pump, "--proof", tmp_path / "two", "-o", line)
    assert cli("verify", WHEEL, "--plan", plan).status == 0
    assert cli("verify", pump, "--line", line).status == 0
    assert cli("verify", pump, "--proof", tmp_path / "two", "--settings", line).status == 0


def test_compare_names_the_engines_at_fault(cli, write, tmp_path):
    file, model = write("a or b -> c"), write(LIARS, "liars.py")
    engines = [flag for name in ("sat", "wasteful", "hopeless") for flag in ("--engine", name)]
    run = cli("compare", file, "--model", model, *engines, "--proof", tmp_path / "all", "--json")
    assert run.status == 1
    assert [each["proof"] for each in run.json["engines"]] == ["checked", "none", "none"]
    assert "wasteful is at fault: there is a plan of value 1" in run.json["disagreement"]
    assert "hopeless gave a wrong answer" in run.json["disagreement"]
    assert "sat is at fault" not in run.json["disagreement"]
    assert cli("verify", file, "--proof", tmp_path / "all" / "sat").status == 0


def test_a_false_claim_in_solve_gets_a_warning(cli, write, tmp_path):
    flags = ("--model", write(LIARS, "liars.py"), "--engine", "wasteful", "--proof", tmp_path)
    answer = cli("solve", write("a or b -> c"), *flags, "--json").json
    assert answer["proof"] == "none" and "there is a plan of value 1" in answer["warnings"][0]


def test_compare_proves_random_problems_too(tmp_path):
    result = cpplan.compare(random=3, objective="pairs", engines=["sat", "graph"], proof=tmp_path)
    assert result.agree
    assert {run.proof for trial in result.trials for run in trial.runs} == {"checked"}
    assert cpplan.verify(cpplan.generate("mixed", seed=2), proof=tmp_path / "seed-2/graph").valid
    assert "proof" not in cpplan.compare(random=1, engines=["sat", "graph"]).engines[0].to_json()


def test_a_report_says_independently_checked_only_when_it_was(tmp_path):
    wheel, words = cpplan.read(WHEEL), "independently checked"
    assert words in cpplan.report(wheel, proof=tmp_path / "plan").html
    assert words not in cpplan.report(wheel).html
    uncovered = cpplan.report(wheel, objective="tas", proof=tmp_path / "plan").html
    assert words not in uncovered and "there is no proof" in uncovered
    line = cpplan.report(wheel, cycle=3, proof=tmp_path / "line").html
    assert words not in line and "by arithmetic" in line
