import html
import re

import pytest

import cpplan
from cpplan.api.report import report


@pytest.fixture
def page(tmp_path):
    def made(problem, **options):
        problem = cpplan.read(f"example:{problem}") if isinstance(problem, str) else problem
        report(problem, tmp_path / "r.html", **options)
        return (tmp_path / "r.html").read_text(encoding="utf-8")

    return made


def section(page, name):
    """Its words, without the pictures."""
    markup = re.search(rf'(?s)<section id="{name}".*?>(.*?)</section>', page)[1]
    return " ".join(html.unescape(re.sub(r"(?s)<svg.*?</svg>|<.*?>", " ", markup)).split())


def verdicts(page):
    """Each one's tone and words."""
    found = re.findall(r'(?s)class="verdict (\w+)">(.*?)</div>', page)
    return [" ".join([tone, *html.unescape(re.sub("<.*?>", " ", t)).split()]) for tone, t in found]


def drawn_arcs(page):
    return set(re.findall(r'id="plan-e\d+" class="edge">\s*<title>(\S+) → (\S+)', page))


def test_the_front_wheel_has_four_plans_side_by_side(page):
    words = section(page("front-wheel"), "alternatives")
    assert "Every minimal plan is here" in words and "arcs of the plan 8 8 8 8 tas" in words


def test_a_quicker_plan_is_among_the_alternatives(page):
    problem = cpplan.parse("task a time=9\ntasks b, c, d\na or (b and c) -> d")
    words = section(page(problem), "alternatives")
    assert "shortest makespan" in words and "longest path 10 9 " in words
    assert "With b → d, c → d Without a → d" in words


def test_an_infeasible_file_shows_the_conflict_and_the_repair(page):
    made = page(cpplan.parse("a -> b\nb -> a\nb -> c\nc -> a\nx -> y"))
    assert "No plan meets all the conditions" in made
    assert "line 1 a -> b" in section(made, "conflict") and "x ->" not in section(made, "conflict")
    assert section(made, "repair").endswith("Where Condition line 1 a -> b")


def test_each_of_two_separate_conflicts_is_explained(page):
    made = page(cpplan.parse("a -> b\nb -> a\nx -> y\ny -> z\nz -> x\nb -> x"))
    cited = [re.findall(r"line (\d) ", section(made, n)) for n in ("conflict", "conflict1")]
    assert sorted(map(sorted, map(set, cited))) == [["1", "2"], ["3", "4", "5"]]
    assert "one of 2 conflicts" in verdicts(made)[0] and 'id="conflict2"' not in made


def test_a_schedule_shows_its_resources(page):
    made = page("robot-cell", schedule=True)
    assert "robot: up to 1 of 1" in made and "fixture: up to 2 of 2" in made
    assert re.search(r"frame weld the frame \d+ \d+ robot, fixture", section(made, "gantt"))
    chart = re.search(r'(?s)<figure class="chart".*?</figure>', made)[0]
    assert [chart.count(f">{name}</text>") for name in ("frame", "harness", "motor")] == [3, 2, 1]


def test_a_sequence_and_a_schedule_say_whether_their_orders_differ(page):
    text = "task a tool=x\ntask b tool=x\ntask c tool=x\ntask d tool=y\ntask e tool=y\n"
    made = page(cpplan.parse(text + "a -> b -> c\nd -> e"), change="tool", schedule=True)
    assert "The orders differ" in verdicts(made)[0] and "orders differ" in section(made, "gantt")
    made = page(cpplan.parse(text + "a -> b -> c -> d -> e"), change="tool", schedule=True)
    assert "orders differ" not in made


def test_a_product_has_its_steps_and_the_conditions_that_they_serve(page):
    made = page("oil-pump", schedule=True)
    assert "Add pulley from +z" in section(made, "steps")
    assert "Serves line 28: bought-in: subassembly(press)" in section(made, "plan")
    assert "7 parts, 8 liaisons" in section(made, "liaisons")
    assert "makespan 29" in section(made, "gantt")
    assert "right-kit" in section(page("beta-no-go"), "conflict")


def test_processes_without_branches_are_told_apart_by_the_order_of_their_parts(page):
    text = "parts P, a, b\ntask pa joins=P,a\ntask pb joins=P,b\nbase(P)"
    words = section(page(cpplan.parse(text)), "alternatives")
    assert "In order P, a, b" in words and "In order P, b, a" in words


def test_a_line_a_schedule_and_a_front_come_only_where_asked_for(page):
    assert 'id="loads"' not in page("gear-pump")
    made = page("gear-pump", line=True, workers=2, front=("arcs", "makespan"))
    line, schedule, front = verdicts(made)
    assert line.startswith("good 3 stations at a cycle time of 60.")
    assert "2 workers" in schedule and "held to the line's plan" in schedule and "Pareto" in front
    assert re.findall('<section id="(.*?)"', made)[:4] == ["loads", "gantt", "plan", "front"]
    ids = re.findall(r' id="([^"]*)"', made)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:href="|url\()([^")]*)', made)) <= {f"#{name}" for name in ids}
    assert " src=" not in made and "@import" not in made


def test_an_impossible_line_is_said_at_the_top(cli, tmp_path):
    run = cli("report", "example:gear-pump", "--cycle", 30, "-o", tmp_path / "r.html", "--json")
    assert (run.status, run.json["status"]) == (1, "infeasible")
    assert run.json["title"] == "There is no line" and "30" in run.json["notes"][0]
    made = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert [each.split()[0] for each in verdicts(made)] == ["bad"] and 'id="plan"' not in made
    assert "housing clamp the housing 35 5" in section(made, "too-long")


def test_a_failure_comes_before_any_success(cli, write, tmp_path):
    problem = write("cycle 2\ntasks a, b\na || b")
    run = cli("report", problem, "--line", "--schedule", "-o", tmp_path / "r.html", "--json")
    assert (run.status, run.json["title"]) == (1, "There is no line")
    made = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert [each.split()[0] for each in verdicts(made)] == ["bad", "good"]
    assert "a || b" in section(made, "conflict") and 'id="repair"' not in made


def test_the_graph_is_the_lines_own_and_marks_its_stations(page):
    pump = cpplan.read("example:gear-pump")
    line, made = cpplan.balance(pump), page(pump, line=True)
    assert drawn_arcs(made) == set(line.arcs) != set(cpplan.solve(pump).arcs)
    for at, names in enumerate(line.stations, 1):
        assert all(re.search(rf"<title>{name} \(.*\): Station {at}\.", made) for name in names)
    assert 'id="alternatives"' not in made


def test_the_graph_is_the_schedules_own(page):
    problem = cpplan.parse("task a time=9\ntasks b, c, d\na or (b and c) -> d")
    made = page(problem, schedule=True)
    assert verdicts(made)[0].startswith("good A schedule: makespan 9")
    assert drawn_arcs(made) == {("b", "d"), ("c", "d")} and "a: 0 to 9" in made


def test_a_given_line_is_drawn_with_the_arcs_that_it_breaks(page):
    made = page(cpplan.parse("a -> b\nb -> c"), line=[["a", "c"], ["b"]], cycle=2)
    assert verdicts(made)[0].startswith("bad The given line has 1 fault")
    assert "b → c does not hold on this line" in made and drawn_arcs(made) == {(*"ab",), (*"bc",)}


def test_a_schedule_beside_a_line_without_a_plan_says_that_it_is_on_its_own(page):
    made = page(cpplan.parse("a -> b"), line=[["b"], ["a"]], cycle=1, schedule=True)
    line, schedule = verdicts(made)
    assert "At fault: line 1: a -> b." in line and "makes its own choices" in schedule


def test_a_line_too_long_to_edit_says_so(page):
    made = page(cpplan.Problem([f"t{at}" for at in range(2001)]), cycle=1000)
    assert "has no editor" in section(made, "loads") and "line-data" not in made


def test_a_cycle_time_from_a_spreadsheets_division_is_rounded_for_people(page):
    assert "cycle time of 64.29." in verdicts(page("gear-pump", cycle="64.2857142857143"))[0]


def test_a_flag_that_the_line_does_not_use_is_named(page):
    assert "--objective" in verdicts(page("gear-pump", line=True, objective="tas"))[0]


def test_a_given_plan_is_judged(page):
    made = page(cpplan.parse("a -> b\nb -> c"), plan=[("a", "b")])
    assert section(made, "violated").endswith("line 2 b -> c")


def test_a_search_that_is_cut_short_claims_no_proof(page):
    assert "is optimal" not in page("oil-pump", time_limit=0)


def test_the_same_input_gives_the_same_page(page):
    assert page("gear-pump", line=True) == page("gear-pump", line=True)


def test_a_report_is_html(cli, tmp_path):
    run = cli("report", "example:front-wheel", "-o", tmp_path / "r.svg")
    assert run.status == 2 and "cpplan draw" in run.err
