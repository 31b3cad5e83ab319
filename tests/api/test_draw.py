import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from xml.etree import ElementTree

import matplotlib
import pygraphviz
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cpplan
from cpplan.api.draw import draw
from cpplan.views.pictures import layout, looks
from cpplan.views.pictures.plan import slack

SVG = "{http://www.w3.org/2000/svg}"
KINDS = {
    "plan": ("front-wheel", "9 tasks, 8 arcs, makespan 4"),
    "conflict": ("blame-the-cycle", "seat → weld → seat"),
    "decisions": ("front-wheel", "4 decisions, 12 arcs"),
    "liaisons": ("oil-pump", "7 parts, 8 liaisons"),
    "andor": ("four-parts", "9 subassemblies, 7 operations"),
    "process": ("oil-pump", "makespan 29"),
    "gantt": ("front-wheel", "makespan 4"),
    "loads": ("gear-pump", "3 stations at a cycle time of 60"),
    "cycles": ("gear-pump", "3 stations at a cycle time of 60"),
    "stations": ("gear-pump", "Station 3"),
    "front": ("front-wheel", "(8, 4)"),
}
AWKWARD = [
    *("$x^2$", r"a\N\n\\", "<b>&amp;", "\"'", "</script>", "]]>", "{{7*7}}"),
    *("轴承", "вал", "می\u200cخ", "node"),
]


def texts(path):
    return [text.text for text in ElementTree.parse(path).iter(f"{SVG}text")]


def groups(path, kind):
    """Each node or edge of an SVG file by its tooltip."""
    found = [g for g in ElementTree.parse(path).iter(f"{SVG}g") if g.get("class") == kind]
    return {group.findtext(f"{SVG}title"): group for group in found}


def arcs(path):
    edges = groups(path, "edge").items()
    return {"".join(tip.split()[:3]): group.find(f"{SVG}path").attrib for tip, group in edges}


def chain(size):
    return cpplan.Problem(conditions=[f"t{at} -> t{at + 1}" for at in range(size - 1)])


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_shows_its_answer(kind, tmp_path):
    example, wanted = KINDS[kind]
    picture = draw(cpplan.read(f"example:{example}"), tmp_path / "p.svg", kind=kind)
    assert picture.kind == kind
    assert wanted in " ".join(texts(tmp_path / "p.svg"))


@pytest.mark.parametrize("kind", ["plan", "loads"])
def test_formats_need_no_dot_and_give_the_same_bytes_in_every_run(kind, tmp_path):
    starts = {"svg": b"<", "png": b"\x89PNG", "pdf": b"%PDF"}
    script = (
        "import sys, cpplan; from cpplan.api.draw import draw\n"
        "for path in sys.argv[2:]: draw(cpplan.read('example:gear-pump'), path, kind=sys.argv[1])"
    )
    for run in "12":
        paths = [tmp_path / f"{run}.{form}" for form in starts]
        settings = {**os.environ, "PATH": "", "PYTHONHASHSEED": run, "TZ": f"UTC+{run}"}
        subprocess.run([sys.executable, "-c", script, kind, *paths], env=settings, check=True)
    for form, start in starts.items():
        data = (tmp_path / f"1.{form}").read_bytes()
        assert data.startswith(start) and b"CreationDate" not in data
        assert data == (tmp_path / f"2.{form}").read_bytes()


def test_chosen_arcs_are_dashed_and_the_critical_path_is_thick(tmp_path):
    problem = cpplan.parse("task a time=5\ntasks b, c, d\na -> c\nb -> c\nc or (a and b) -> d")
    draw(problem, path := tmp_path / "p.svg")
    drawn = arcs(path)
    assert {arc for arc, look in drawn.items() if "stroke-dasharray" in look} == {"c→d"}
    assert {arc for arc, look in drawn.items() if float(look["stroke-width"]) > 2} == {"a→c", "c→d"}
    fills = {tip[0]: g.find(f"{SVG}path").get("fill") for tip, g in groups(path, "node").items()}
    assert {name for name, fill in fills.items() if fill == looks.CRITICAL.fill} == set("acd")
    assert {"fixed arc", "critical, chosen"} <= {text.strip() for text in texts(path)}


@given(
    st.lists(st.integers(0, 4), min_size=6, max_size=6),
    st.sets(st.tuples(st.integers(0, 5), st.integers(0, 5)).filter(lambda arc: arc[0] < arc[1])),
)
def test_slack_is_what_the_longest_path_through_a_task_leaves(times, pairs):
    paths = [[at] for at in range(6)]
    for path in paths:
        paths += [[*path, b] for a, b in pairs if a == path[-1]]
    through = [max(sum(times[t] for t in p) for p in paths if at in p) for at in range(6)]
    tasks = [cpplan.Task(str(at), time=time) for at, time in enumerate(times)]
    plan = cpplan.Plan(tasks, [(str(a), str(b)) for a, b in pairs])
    assert slack(plan) == {str(at): max(through) - through[at] for at in range(6)}


@pytest.mark.parametrize(
    ("example", "kind", "status"),
    [
        ("front-wheel", "plan", 0),
        ("blame-the-cycle", "conflict", 1),
        ("beta", "process", 0),
        ("beta-no-go", "conflict", 1),
    ],
)
def test_without_flags_the_sensible_thing_is_drawn(cli, tmp_path, example, kind, status):
    run = cli("draw", f"example:{example}", "-o", tmp_path / "p.dot", "--json")
    assert (run.status, run.json["kind"]) == (status, kind)
    assert pygraphviz.AGraph(tmp_path / "p.dot").number_of_edges()


def test_a_product_that_locks_shows_what_blocks_what(tmp_path):
    problem = cpplan.parse("parts A, B\ntask l joins=A,B\nblocked A by B +x +y +z -x -y -z")
    assert draw(problem, path := tmp_path / "p.svg").status == "infeasible"
    assert list(groups(path, "edge")) == ["A, moved along +x +y +z -x -y -z, would hit B."]


def test_a_given_plan_is_drawn_with_the_conditions_that_it_breaks(cli, write, tmp_path):
    problem, plan = write("a -> b\nb -> c"), write("a -> b\na -> c", "plan.cpplan")
    run = cli("draw", problem, "--plan", plan, "-o", tmp_path / "p.svg")
    assert run.status == 1 and "line 2: b -> c" in texts(tmp_path / "p.svg")
    assert "a → c is named by no condition." in " ".join(groups(tmp_path / "p.svg", "edge"))


@pytest.mark.parametrize("options", [{}, {"kind": "gantt"}, {"workers": 1}])
def test_names_and_titles_stay_text(options, tmp_path):
    problem = cpplan.Problem([cpplan.Task(name, f"{name}!") for name in AWKWARD])
    draw(problem, path := tmp_path / "p.svg", **options)
    assert set(AWKWARD) <= set(texts(path))
    assert options or {f"{name}!" for name in AWKWARD} <= set(texts(path))
    draw(problem, tmp_path / "p.png", **options)


def test_names_and_titles_stay_text_in_a_yamazumi_and_a_u(tmp_path):
    problem = cpplan.Problem([cpplan.Task(name, "!") for name in AWKWARD])
    draw(problem, path := tmp_path / "p.svg", cycle=1, shape="u")
    assert [texts(path).count(f"{name} !") for name in AWKWARD] == [2] * len(AWKWARD)


def test_names_stay_text_in_dot_labels_and_captions(tmp_path):
    tasks = [cpplan.Task(n, joins=(n, AWKWARD[0])) for n in AWKWARD[1:]]
    problem = cpplan.Problem([*tasks, cpplan.Task(" \0", needs=(AWKWARD[1],))], parts=AWKWARD)
    draw(problem, tmp_path / "p.dot", kind="liaisons")
    graph = pygraphviz.AGraph(string=(tmp_path / "p.dot").read_text(encoding="utf-8"))
    graph.draw(path := tmp_path / "p.svg", prog="neato")
    assert [texts(path).count(name) for name in AWKWARD[1:]] == [2] * len(tasks)
    assert any(text.endswith(f"? needs {AWKWARD[1]}.") for text in texts(path))


def test_a_large_plan_is_cut_down_and_says_so(tmp_path):
    picture = draw(chain(3000), path := tmp_path / "p.svg")
    assert len(groups(path, "node")) == 80
    assert "80 of 3,000" in picture.notes[-1] and "--around" in picture.notes[-1]


def test_a_deep_plan_with_long_arcs_is_thinned_or_cut_before_any_layout(tmp_path):
    steps = [f"t{at} -> t{at + 1}" for at in range(139)]
    implied = [f"t{at} -> t{at + 70}" for at in range(70)]
    picture = draw(cpplan.Problem(conditions=steps + implied), tmp_path / "p.dot")
    assert picture.notes[-1] == "Not drawn, because longer paths imply them: 70 arcs."
    detours = [f"t{at} -> x{at} -> t{at + 70}" for at in range(70)]
    picture = draw(cpplan.Problem(conditions=steps + detours), tmp_path / "p.dot")
    assert picture.notes[-1].startswith("Too large to draw whole")


def test_around_picks_a_part_and_marks_where_it_goes_on(tmp_path):
    draw(chain(3000), path := tmp_path / "p.svg", around="t2000", depth=1)
    assert set(arcs(path)) == {"t1999→t2000", "t2000→t2001"}
    assert texts(path).count("+1 arc not shown") == 2


def test_a_long_line_is_cut_down_around_a_task(tmp_path):
    draw(chain(100), path := tmp_path / "p.svg", cycle=1, around="t99")
    assert "Station 100" in texts(path) and "Station 1" not in texts(path)


def spots(path):
    """Where each text of a chart stands."""
    found = [text for text in ElementTree.parse(path).iter(f"{SVG}text") if text.get("x")]
    return [(text.text, float(text.get("x")), float(text.get("y"))) for text in found]


def test_a_yamazumi_stacks_titled_tasks_upwards_with_the_variants_beside_them(tmp_path):
    problem = cpplan.parse('task a "Glue" x=2 y=4\ntask b "Press" x=3 y=3\na -> b')
    draw(problem, path := tmp_path / "p.svg", cycle=7, variants={"x": 1, "y": 1})
    at = {text: (x, y) for text, x, y in spots(path)}
    assert at["a Glue"][0] == at["b Press"][0] and at["b Press"][1] < at["a Glue"][1]
    (left, low), (right, high) = [(x, y) for text, x, y in spots(path) if text == "b"]
    assert at["b Press"][0] < left < right and high < low
    assert {"takt", "load 6", "1 idle", "x 5", "y 7"} <= set(texts(path))


def test_a_u_goes_down_its_left_leg_and_up_its_right(tmp_path):
    line = [["t0", "t3"], ["t1", "t2"]]
    draw(chain(4), path := tmp_path / "p.svg", line=line, cycle=2, shape="u")
    at = {text: (x, y) for text, x, y in spots(path)}
    assert at["t0"][0] == at["t1"][0] < at["t3"][0] and at["t0"][1] == at["t3"][1] < at["t1"][1]


def test_a_large_andor_graph_is_cut_down(tmp_path):
    parts = list("abcdefg")
    tasks = [cpplan.Task(a + b, joins=(a, b)) for a in parts for b in parts if a < b]
    problem = cpplan.Problem(tasks, parts=parts)
    assert "top 24" in draw(problem, tmp_path / "p.dot", kind="andor").notes[-1]
    draw(problem, path := tmp_path / "p.svg", kind="andor", around="fg")
    operations = [tip for tip in groups(path, "node") if tip.startswith("Add")]
    assert len(operations) == 24 and all("fg" in tip for tip in operations)


def test_a_slow_layout_is_stopped(monkeypatch, tmp_path):
    monkeypatch.setattr(layout, "LAYOUT_SECONDS", 0.001)
    with pytest.raises(cpplan.LimitError, match="--around"):
        draw(chain(3), tmp_path / "p.svg")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have fonts")
def test_a_machine_without_fonts_borrows_one(monkeypatch, tmp_path):
    monkeypatch.setattr(layout, "SYSTEM_FONTS", tmp_path / "absent")
    monkeypatch.delenv("FONTCONFIG_FILE", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    draw(chain(3), tmp_path / "p.pdf")
    assert b"DejaVuSans-Bold" in (tmp_path / "p.pdf").read_bytes()


@pytest.mark.parametrize("kind", ["plan", "decisions", "gantt", "loads", "front"])
def test_one_task_that_takes_no_time_can_be_drawn(kind, tmp_path):
    picture = draw(cpplan.parse("cycle 1\ntask a time=0"), tmp_path / "p.svg", kind=kind)
    assert picture.title in texts(tmp_path / "p.svg")


def test_without_a_line_nothing_is_written(cli, tmp_path):
    run = cli("draw", "example:gear-pump", "--cycle", "30", "-o", tmp_path / "p.svg")
    assert run.status == 1 and "Nothing was written" in run.out
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("gear-pump p.dot --kind loads", "holds a graph"),
        ("gear-pump p.jpg", "Use .svg"),
        ("gear-pump p.svg --kind gant", "Did you mean gantt?"),
        ("gear-pump p.svg --kind liaisons", "declares no parts"),
        ("gear-pump p.svg --kind conflict", "no conflict"),
        ("gear-pump p.svg --kind plan --workers 2", "--workers does not apply"),
        ("gear-pump p.svg --around seel", "Did you mean seal?"),
        ("gear-pump p.svg --depth 1", "--around"),
        ("beta p.svg --kind decisions", "this is a product"),
    ],
)
def test_a_wrong_request_says_how_to_mend_it(cli, tmp_path, arguments, message):
    example, output, *flags = arguments.split()
    run = cli("draw", f"example:{example}", "-o", tmp_path / output, *flags)
    assert run.status == 2 and message in run.err
    assert not list(tmp_path.iterdir())


def test_an_input_is_never_overwritten(cli, write):
    plan = write("C -> A", "plan.dot")
    assert cli("draw", "example:front-wheel", "--plan", plan, "-o", plan).status == 2
    assert plan.read_text() == "C -> A"


def test_charts_from_several_threads_are_alike_and_leave_matplotlibs_settings_alone(tmp_path):
    problem, paths = cpplan.read("example:desk-fan"), [tmp_path / f"{n}.svg" for n in range(2)]
    with matplotlib.rc_context({"font.size": 31}), ThreadPoolExecutor() as pool:
        jobs = [pool.submit(cpplan.draw, problem, path, cycle=100) for path in paths]
        sizes = set()
        while wait(jobs, timeout=0.005).not_done:
            sizes.add(matplotlib.rcParams["font.size"])
    assert sizes == {31}
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_a_layout_ends_with_the_time_limit(monkeypatch, tmp_path):
    monkeypatch.setattr(layout, "_PROGRAM", "import time; time.sleep(600)")
    monkeypatch.setattr("cpplan.api.draw.DRAWING_GRACE", 0.1)
    picture = cpplan.draw(chain(3), tmp_path / "p.svg", plan=[], time_limit=0.5)
    assert (picture.status, picture.path) == ("unknown", None)
    assert "time limit" in picture.title and not list(tmp_path.iterdir())
    cpplan.report(chain(3), tmp_path / "p.html", plan=[], time_limit=0.5)
    assert "no time left to draw" in (tmp_path / "p.html").read_text(encoding="utf-8")


def test_drawing_needs_no_fork(tmp_path):
    program = """if True:
        import multiprocessing, os, cpplan
        from cpplan.views.pictures import layout
        multiprocessing.set_start_method("spawn")
        vars(os).pop("fork", None)
        wheel = cpplan.read("example:front-wheel")
        cpplan.draw(wheel, "wheel.svg")
        layout._PROGRAM, layout.LAYOUT_SECONDS = "import time; time.sleep(600)", 0.05
        cpplan.report(wheel, "wheel.html")
    """
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
    assert b"<svg" in (tmp_path / "wheel.svg").read_bytes()
    assert "did not lay out" in (tmp_path / "wheel.html").read_text(encoding="utf-8")
