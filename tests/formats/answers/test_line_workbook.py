import zipfile

import openpyxl
import pytest

import cpplan
from cpplan.formats.answers.line_reader import read_line
from cpplan.formats.answers.writer import save_answer

BIKE = "example:cargo-bike"


@pytest.fixture
def saved(tmp_path):
    def save(problem, **options):
        line = cpplan.balance(problem, ties="any", **options)
        save_answer(problem, line, path := tmp_path / "line.xlsx")
        return line, path, openpyxl.load_workbook(path)

    return save


def records(sheet):
    headings, *rows = sheet.values
    return [dict(zip(headings, row)) for row in rows]


def test_each_station_has_a_sheet_with_its_tasks_in_order_and_the_users_columns(saved):
    bike = cpplan.read(BIKE)
    line, _, book = saved(bike, cycle=65)
    for at, names in enumerate(line.stations):
        rows = records(book[f"Station {at + 1}"])
        shown = [(r["task"], r["title"], r["time"], r["Side"], r["Shelf"]) for r in rows]
        assert shown[: len(names)] == [
            (t.name, t.title, t.time, t.attributes["side"], t.number("shelf"))
            for t in map(bike.task, names)
        ]
        assert shown[len(names) + 1][:2] == ("load", line.loads[at])


@pytest.mark.parametrize(
    "options",
    [{"cycle": "450/7"}, {"cycle": 35, "parallel": 2, "variants": {"basic": 2, "electric": 1}}],
)
def test_the_chart_stacks_each_workers_load_under_the_takt(saved, options):
    line, path, book = saved(cpplan.read(BIKE), **options)
    _, *bars = book["Chart data"].values
    loads = line.variant_loads.values() or [line.loads]
    wanted = [own[at] / crew for at, crew in enumerate(line.workers) for own in loads]
    assert [sum(filter(None, bar[2:])) for bar in bars] == pytest.approx(wanted)
    assert [bar[1] for bar in bars] == pytest.approx([line.cycle] * len(bars), abs=0.005)
    chart = zipfile.ZipFile(path).read("xl/charts/chart1.xml").decode()
    assert chart.count("<ser>") == 16 and '"stacked"' in chart and "<lineChart>" in chart


@pytest.mark.parametrize("cycle", [1, 2, 9])
@pytest.mark.parametrize("conditions", [[], ['"=1+1" -> station']])
def test_it_reads_back_as_a_line_and_as_a_problem_and_text_stays_text(saved, cycle, conditions):
    names = ["=1+1", "station", "load", "1", "2"]
    own = {"Workstation": "=A1", "Code": "007", "Mass": "1.5", "Count": "3"}
    problem = cpplan.Problem([cpplan.Task(name, "=B2", 1, own) for name in names], conditions)
    line, path, book = saved(problem, cycle=cycle)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n"}
    judged = cpplan.verify(problem, line=path)
    assert judged.valid and list(map(set, judged.line.stations)) == list(map(set, line.stations))
    assert cpplan.balance(problem, from_line=path).value == 0
    again = cpplan.read(path)
    assert sorted(again.names) == sorted(names) and len(again.conditions) == len(conditions)
    assert all(own.items() <= task.attributes.items() for task in again.tasks)


def test_a_long_line_has_one_block_a_station_and_no_station_sheets(saved):
    _, _, book = saved(cpplan.Problem([f"t{at}" for at in range(260)]), cycle=1)
    assert book.sheetnames == ["Tasks", "Stations", "Summary", "Settings", "Chart data"]
    assert records(book["Chart data"])[-1] == {"bar": "Station 260", "takt": 1, "load": 1}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".graphml"])
@pytest.mark.parametrize("parallel", [1, 2])
def test_the_users_columns_workers_and_leg_are_not_taken_for_the_lines(tmp_path, suffix, parallel):
    text = f"task a time={5 * parallel} workers=3 leg=2\ntask b time=5 workers=4 leg=1\na -> b"
    problem, path = cpplan.parse(text), tmp_path / f"line{suffix}"
    for _ in range(2):  # the second time, the saved line is the problem
        line = cpplan.balance(problem, cycle=5, parallel=parallel)
        save_answer(problem, line, path := path.with_stem(f"{path.stem}-again"))
        given = read_line(problem, path)
        assert (given.shape, given.workers.get(1, 1)) == ("straight", line.workers[0])
        problem = cpplan.read(path)
        assert problem.task("a").attributes["own workers"] == "3"
