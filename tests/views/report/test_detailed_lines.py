"""Pictures and sheets of lines with two sides, unattended time, setups and staff."""

from xml.etree import ElementTree

import pytest

import cpplan
from cpplan.api.line_subjects import loads
from cpplan.api.subjects import Request
from cpplan.base.budget import Budget
from cpplan.views.pictures import looks
from cpplan.views.pictures.line.cycles import cycle_chart

TASKS = """
task a "Load" time=4 side=L tool=x
task b "Start the test" time=2 side=L tool=y runs=14
task c "Fit" time=3 side=R
task d "Unload" time=2 side=R
a -> b and c
b -> d
"""


@pytest.fixture
def asked(write):
    """W02 works at half pace. The test runs from 7 to 21 by the unit's clock."""
    staff = write("name,pace\nW01,1\nW02,0.5\nW03,1\n", "staff.csv")
    rows = "a,1,left,W01\nb,1,left,W01\nc,1,right,W02\nd,3,right,W03\n"
    line = write(f"task,station,side,worker\n{rows}", "line.csv")
    rules = {"two_sided": "side", "unattended": "runs", "setups": "tool=1", "staff": staff}
    return {"line": line, "cycle": 10, **rules}


def chart_of(problem, line=None, **settings):
    with Budget(30):
        return loads(Request(problem, line=line, settings=cpplan.LineSettings(**settings))).whole


def lanes(chart):
    return [
        [(lane.label, [(s.kind, s.start, s.end) for s in lane.spans]) for lane in station.lanes]
        for station in cycle_chart(chart).stations
    ]


def texts(problem, **options):
    root = ElementTree.fromstring(cpplan.draw(problem, **options).data)
    return [each.text for each in root.iter("{http://www.w3.org/2000/svg}text")]


def test_the_sides_face_each_other_and_machine_time_runs_on_through_later_stations(asked):
    left = [("work", 0, 4), ("setup", 4, 5), ("work", 5, 7), ("setup", 7, 8)]
    assert lanes(chart_of(cpplan.parse(TASKS), **asked)) == [
        [
            ("left: W01", left),
            ("machine", [("machine", 7, 10)]),
            ("right: W02", [("wait", 0, 4), ("work", 4, 10)]),
        ],
        [("no worker", []), ("machine", [("machine", 0, 10)])],
        [("machine", [("machine", 0, 1)]), ("right: W03", [("wait", 0, 1), ("work", 1, 3)])],
    ]


def test_a_setup_between_units_goes_on_into_the_next_cycle():
    text = "task a time=3 side=L\ntask b time=5 side=R\na -> b\nsetup b b 0 back=4"
    ((_, right),) = lanes(chart_of(cpplan.parse(text), [["a", "b"]], cycle=10, two_sided="side"))
    assert right == ("right", [("setup", 0, 2), ("wait", 2, 3), ("work", 3, 8), ("setup", 8, 10)])


def test_each_bar_adds_up_to_its_load_for_each_variant(write):
    staff = write("name,pace,skills\n" + "".join(f"W{n},0.{n},\n" for n in range(6, 10)), "s.csv")
    own = [{"x": str(1 + at % 3), "y": str(at % 2), "tool": "pq"[at % 2]} for at in range(8)]
    problem = cpplan.Problem(
        [cpplan.Task(f"t{at}", "", 1, own[at]) for at in range(8)], ["t0 -> t1"]
    )
    rules = {"variants": {"x": 1, "y": 3}, "setups": "tool=0.5", "staff": staff, "parallel": 2}
    chart = chart_of(problem, [problem.names[:6], problem.names[6:]], cycle=7, **rules)
    assert chart.has_setups and all(bar.staff for bar in chart.stations)
    for bar in chart.stations:
        assert bar.loads == tuple(sum(b.times[k] + b.setup for b in bar.blocks) for k in range(3))


def test_the_pictures_have_a_bar_for_each_workplace_with_its_workers_own_times(asked):
    problem = cpplan.parse(TASKS)
    bars = texts(problem, **asked)
    assert bars[bars.index("Station 1 right") :][:4] == [
        "Station 1 right",
        "W02",
        "load 6",
        "4 idle",
    ]
    assert {"(6)", "load 8", "no worker", "setup"} <= set(bars)
    assert {"left: W01", "… b Start the test …"} <= set(texts(problem, kind="cycles", **asked))
    assert "Station 3 right, W03" in texts(problem, kind="stations", **asked)


def test_each_worker_gets_a_sheet_and_the_page_says_that_it_cannot_judge(
    browser, visit, printed, screen, asked
):
    screen(390)
    visit(cpplan.parse(TASKS), **asked)
    said = browser.find_element("id", "loads").text
    assert "cannot judge a line with two sides, unattended time, setups and named workers" in said
    assert not browser.find_elements("css selector", "#save, .editing")
    assert browser.execute_script("return document.documentElement.scrollWidth") == 390
    first, second, third = [page.extract_text() for page in printed("#print-sheets")]
    assert "Station 1 left: W01" in first and "2 b Start the test 5 1 2 14 y" in first
    assert "Station 1 right: W02" in second and "1 c Fit 4 6" in second
    assert "Station 3 right: W03" in third


def test_no_two_variants_or_values_share_a_colour(browser, visit):
    assert len({look.fill for look in looks.tints(60, True)} | {looks.TAKEN.fill}) == 61
    own = [{"kind": f"k{at}", **dict.fromkeys("vwxyz", "1")} for at in range(20)]
    problem = cpplan.Problem([cpplan.Task(f"t{at}", "", 1, own[at]) for at in range(20)])
    options = {"cycle": 10, "variants": dict.fromkeys("vwxyz", 1), "colour": "kind"}
    visit(problem, **options)
    fills = browser.execute_script(
        "return [...document.querySelectorAll('.task, .variant > div')]"
        ".map((block) => getComputedStyle(block).backgroundColor)"
    )
    assert len(set(fills)) == 16 + 5
    drawn = cpplan.draw(problem, **options).data.decode()
    assert (
        all(look.fill in drawn for look in looks.tints(21)) and "5 other values: 5 (25%)" in drawn
    )
