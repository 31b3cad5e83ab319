import pytest

import cpplan


def test_the_json_has_the_counts_and_the_details(cli):
    run = cli("decisions", "example:front-wheel", "--json")
    counts = [run.json[key] for key in ("decisions", "nodes", "arcs", "subproblems")]
    assert (run.status, counts) == (0, [4, 12, 12, 1])
    assert (len(run.json["graph_arcs"]), len(run.json["chosen"])) == (12, 3)


def test_level_one_splits_every_choice(cli):
    assert (
        cli("decisions", "example:decomposition", "--level", 1, "--json").json["subproblems"] == 24
    )


def test_the_text_says_why_a_clause_went(cli):
    out = cli("decisions", "example:constraint-elimination").out
    assert "clause 2 follows from clause 1, 3 or 4 -> 6" in out


def test_a_choice_against_a_cycle_is_forced():
    result = cpplan.decisions(cpplan.read("example:cycle-through-a-choice"))
    assert (result.forced, result.ruled_out) == ((("prime", "paint"),), (("mask", "paint"),))


@pytest.mark.parametrize("text", ["a -> b\nb -> a", "a -> a", "a || b\na -> b"])
def test_an_impossible_problem_still_shows_its_stages(cli, write, text):
    run = cli("decisions", write(text), "--graphs")
    assert run.status == 1
    assert "Clauses" in run.out and "Precedence graphs: 0" in run.out


def test_exponentially_many_subproblems_are_counted_and_not_listed(cli, write):
    path = write("".join(f"a{at} or b{at} or c{at} -> z{at}\n" for at in range(300)))
    run = cli("decisions", path, "--json", "--limit", 3)
    assert (run.json["subproblems"], len(run.json["listed"])) == (2**300, 3)
    assert max(map(len, cli("decisions", path).out.splitlines())) <= 80


def test_a_huge_normal_form_is_refused_with_its_line(cli, write):
    path = write(" or ".join(f"(a{at} and b{at})" for at in range(60)) + " -> z")
    run = cli("decisions", path)
    assert run.status == 2
    assert f"{path}:1" in run.err and "--engine" in run.err


def test_without_time_there_is_no_answer():
    result = cpplan.decisions(cpplan.read("example:front-wheel"), time_limit=0)
    assert result.to_json() == {"status": "unknown", "stopped": "time", "notes": (), "warnings": ()}


def test_an_unknown_technique_gets_the_list(cli):
    run = cli("decisions", "example:front-wheel", "--without", "sparsity-cuting")
    assert run.status == 2
    assert "Did you mean sparsity-cutting?" in run.err
