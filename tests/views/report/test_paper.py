"""What a report puts on paper, as the text of Chromium's PDF."""

import re
from pathlib import Path

import pytest

import cpplan

WASHER = Path(__file__).parents[4] / "shared" / "cases" / "washer" / "washer.xlsx"
NUMBER = r"\d(?:[.,]?\d)*"


def text_of(page):
    return page.extract_text().replace("ﬁ", "fi").replace("ﬂ", "fl").replace("ﬀ", "ff")


def squeezed(text):
    return "".join(text.split())


def is_landscape(page):
    return page.mediabox.width > page.mediabox.height


def require_every_value(pages, problem, line):
    """Each station has one page, with all its cells. No number is broken, and none is shrunk."""
    assert len(pages) == len(line.stations)
    for page, names in zip(pages, line.stations):
        text = text_of(page)
        for task in map(problem.task, names):
            for value in (task.name, task.title, *task.attributes.values()):
                assert squeezed(value) in squeezed(text)
                assert all(number in text for number in re.findall(NUMBER, value))
        sizes = []
        page.extract_text(
            visitor_text=lambda t, m, _, f, s, own=sizes: own.append(s * m[0] * bool(t.strip()))
        )
        assert min(filter(None, sizes)) > 7.4


def with_columns(count):
    def cells(at):
        kinds = [
            f"{4711 + at}-0815-{at:03}",
            f"https://plm.example.com/instructions/{'final-assembly/' * 8}{987654321 + at}?r=C",
            f"Wear gloves and glasses; mind edge {at}",
            "WWMMWWMM",
            f"{1234.5 + at}",
        ]
        return {f"Heading {k}": f"{kinds[k % 5]}{k}" for k in range(count)}

    tasks = [cpplan.Task(f"{10 * at}", f"Bolt on bracket {at}", 1, cells(at)) for at in range(4)]
    return cpplan.Problem(tasks, ["0 -> 10"])


@pytest.mark.parametrize(("count", "is_wide"), [(2, False), (3, False), (5, True), (18, True)])
def test_every_value_is_printed_whole_however_many_columns_there_are(
    visit, printed, count, is_wide
):
    problem = with_columns(count)
    visit(problem, line=(line := cpplan.balance(problem, cycle=2)))
    pages = printed("#print-sheets")
    require_every_value(pages, problem, line)
    assert list(map(is_landscape, pages)) == [is_wide] * 2


@pytest.mark.skipif(not WASHER.exists(), reason="the shared cases are absent")
def test_the_washer_has_a_page_for_its_yamazumi_and_one_for_each_station(visit, printed):
    problem = cpplan.read(WASHER)
    visit(problem, line=(line := cpplan.balance(problem, cycle=67.5)), colour="class")
    pages = printed()
    require_every_value([page for page in pages if is_landscape(page)], problem, line)


def test_a_long_yamazumi_with_variants_is_printed_on_one_page(visit, printed):
    own = [{"x": str(1 + at % 3), "y": "2", "kind": "AB"[at % 2]} for at in range(120)]
    problem = cpplan.Problem([cpplan.Task(f"t{at}", "", 1, own[at]) for at in range(120)])
    line = {f"t{at}": 1 + at // 3 for at in range(120)}
    visit(problem, line=line, cycle=6, variants={"x": 1, "y": 1}, colour="Kind")
    (text,) = [text for text in map(text_of, printed()[:3]) if "idle" in text]
    assert text.count("idle") == 40 and "A: 120 (50%)" in text


def test_the_title_block_has_the_given_and_the_typed_entries_also_after_a_move(
    browser, visit, printed
):
    fields = {"product": "City <500>", "Date": "2026-03-01", "Shift": "early"}
    visit(with_columns(2), line=[["0", "10"], ["20", "30"]], cycle=2, sheet_fields=fields)
    browser.find_element("name", "Revision").send_keys("B2")
    browser.find_element("css selector", '.task[data-task="3"]').send_keys("\ue014")
    texts = [squeezed(text_of(page)) for page in printed("#print-sheets")]
    block = "ProductCity<500>Date2026-03-01RevisionB2ShiftearlyPreparedbyApprovedby"
    assert [block in text for text in texts] == [True] * 3
    assert ["987654324" in text for text in texts] == [False, False, True]
    browser.execute_script("document.getElementById('reset').click()")


def test_each_page_of_a_long_sheet_has_its_station_and_its_warning(visit, printed):
    problem = cpplan.Problem([f"t{at}" for at in range(70)])
    visit(problem, line=[problem.names], cycle=1)
    texts = list(map(text_of, printed("#print-sheets")))
    assert texts[1:] and all("Station 1" in text and "Do not work to" in text for text in texts)


def headings(problem, **options):
    page = cpplan.report(problem, **options).html.partition('id="sheets"')[2]
    return re.findall(r"<th>(.*?)</th>", page.partition("</thead>")[0])[1:]


def test_the_columns_of_the_sheets_are_chosen_and_those_left_out_are_named():
    bike = cpplan.read("example:cargo-bike")
    assert headings(bike, cycle=90, pin="fixed at") == ["Side", "Shelf", "Basic", "Electric"]
    assert "They leave out Fixed at;" in cpplan.report(bike, cycle=90, pin="fixed at").html
    assert headings(bike, cycle=90, sheet_columns="shelf, SIDE") == ["Shelf", "Side"]
    assert headings(bike, cycle=90, sheet_columns="none") == []
    assert len(headings(bike, cycle=90, pin="fixed at", sheet_columns=["all"])) == 5
    mix = {"cycle": 90, "variants": {"basic": 2, "electric": 1}}
    assert headings(bike, **mix) == ["Side", "Fixed at", "Shelf"]
    said = " ".join(cpplan.report(bike, **mix).html.split())
    assert re.search(r"By variant:</span> basic none, electric [1-9]", said)
    comma = cpplan.Problem([cpplan.Task("a", "", 1, {"Torque, Nm": "3", "Tool": "x"})])
    assert headings(comma, cycle=1, sheet_columns="Tool,Torque, Nm") == ["Tool", "Torque, Nm"]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--sheet-columns Side,Shelv", "Did you mean Shelf?"),
        ("--colour Sied", "Did you mean Side?"),
        ("--sheet-field B", "takes NAME=TEXT"),
    ],
)
def test_a_bad_flag_for_the_paper_is_named(cli, tmp_path, flags, said):
    run = cli(
        "report", "example:cargo-bike", "--cycle=90", *flags.split(), "-o", tmp_path / "r.html"
    )
    assert run.status == 2 and said in run.err


def test_columns_of_the_variants_times_stay_together_and_a_warning_loses_its_advice(write):
    models = [f"Model{letter * 12}" for letter in "ABCDEFGH"]
    rows = [f"T{at},{at + 4},{at},{','.join([str(at + 4)] * 7)}," for at in range(1, 5)]
    table = "\n".join([f"Task,Time (s),Walk (s),{','.join(models)}", *rows, "T5,9,1" + ",9" * 8])
    gaps = table.replace("T2,6,2,6,6,6,6,6,6,6,", "T2,6,2,,,,,,,,6")
    html = cpplan.report(cpplan.read(write(gaps, "tasks.csv")), cycle=20).html
    assert all(f"{name}:</span>" in html and f'data-label="{name}"' not in html for name in models)
    assert re.search(r"<span>Warning: [^<]* are not counted</span>", html)
