"""What the server keeps, and that its commands and its workbook give the same again."""

import io
import json
import random
import time
from pathlib import Path

import openpyxl
import pytest

import cpplan
from tests.webapp.conftest import Client

TABLE = (
    "Door line;;;\nOp;Description;Time;Predecessors\n10;Hang door;12,5;\n20;Fit lock;20;10\n"
    "30;Fit seal;15;10\n40;Test;9;20\nTotal;;56,5;\n"
).encode("cp1252")
FREEZER = cpplan.examples()["chest-freezer"].text.encode()
STAFF = b"Name,Present\n" + b"".join(b"W0%d,yes\n" % at for at in range(1, 10))


def times(work):
    return {name: own for name, _, own in work["problem"]["tasks"]}


def test_edits_go_to_a_copy_and_can_be_undone(client):
    first = client.open({"door.csv": TABLE})
    assert [first["table"]["rows"][n][0] for n in "237"] == ["headings", "task", "skipped"]
    client.change("cell", sheet="Tasks", row=4, column=3, text="22")
    client.change("row", row=5)
    work = client.change("new task", cells={1: "50", 2: "=1+1", 3: "4", 4: "40"})
    assert times(work) == {"10": 12.5, "20": 22, "40": 9, "50": 4}
    assert work["problem"]["tasks"][-1][1] == "=1+1"
    assert (Path(work["folder"]) / "given" / "door.csv").read_bytes() == TABLE
    sheet = openpyxl.load_workbook(io.BytesIO(client.file("work.xlsx")))["Tasks"]
    assert (sheet["B7"].data_type, sheet["A8"].value) == ("s", "Total")
    assert times([client.change("undo") for _ in range(3)][-1]) == times(first)
    assert times(client.change("redo"))["20"] == 22


def test_a_workbook_that_openpyxl_cannot_load_whole_is_edited_too(client, monkeypatch):
    book = openpyxl.Workbook()
    book.active.title = "Door"
    for row in (["task", "time"], ["a", 2], ["b", 3]):
        book.active.append(row)
    book.save(data := io.BytesIO())
    client.open({"door.xlsx": data.getvalue()})
    monkeypatch.setattr("cpplan.webapp.cells.load", lambda _: openpyxl.Workbook())
    assert times(client.change("cell", sheet="Door", row=2, column=2, text="5")) == {"a": 5, "b": 3}


def test_a_faulty_cell_is_named_and_can_be_mended(client):
    work = client.open({"door.csv": TABLE.replace(b"9;20", b"9;25")})
    assert work["problem"] is None and work["messages"][0]["place"] == "D6"
    assert client.change("cell", sheet="Tasks", row=6, column=4, text="20")["problem"]


def test_a_refused_change_leaves_the_work_as_it_was(client):
    before = client.open({"door.csv": TABLE})
    assert "error" in client.change("settings", values={"cycle": ["soon"]})
    assert "error" in client.change("cell", sheet="Other", row=1, column=1, text="x")
    assert client.get() == before


def test_the_files_settings_can_be_changed_and_taken_away(client):
    work = client.open({"door.csv": TABLE + b"\nsetting;value\ncycle;30\n"})
    assert work["problem"]["takt"] == 30
    client.change("settings", values={"cycle": [], "stations": ["1"]})
    assert len(client.search("balance")["stations"]) == 1
    again = client.open({"door-work.xlsx": client.file("work.xlsx")})
    assert (again["settings"], again["name"]) == ({"sheet": ["Tasks"], "stations": ["1"]}, "door")


def test_the_commands_give_the_same_answers(client, run_shown):
    client.open({"door.csv": TABLE})
    client.change("cell", sheet="Tasks", row=4, column=3, text="22")
    client.change("settings", values={"cycle": ["30"]})
    client.search("balance")
    client.change("move", task="30", station=4)
    client.change("pins", tasks=["30"], pinned=True)
    work, verdict = client.search("balance"), client.get("/verdict")
    assert work["stations"][3] == ["30"] and verdict["search"]["status"] == "optimal"
    assert run_shown(work["folder"], verdict["search"]["command"])["stations"] == work["stations"]
    assert run_shown(work["folder"], verdict["command"])["valid"]
    assert run_shown(work["folder"], verdict["report_command"])["status"] == "feasible"
    assert run_shown(work["folder"], work["command"])["total_time"] == sum(times(work).values())
    sweep = client.search("sweep", swept="stations", to=3, step=1, **{"from": 1})["found"]["sweep"]
    points = run_shown(work["folder"], sweep["command"])["points"]
    assert [each["cycle"] for each in points] == [each["cycle"] for each in sweep["offers"]]


def test_a_proof_is_not_claimed_once_the_terms_or_the_line_have_changed(client):
    client.open({"door.csv": TABLE})
    client.change("settings", values={"cycle": ["30"]})
    client.search("balance")
    client.change("pins", tasks=["10"], pinned=True)
    assert client.get("/verdict")["search"]["status"] == "optimal"
    client.change("settings", values={"cycle": ["60"]})
    assert (client.get("/verdict")["search"], client.get("/verdict")["outdated"]) == (None, True)
    client.change("undo")
    client.change("move", task="40", station=len(client.get()["stations"]) + 1)
    assert client.get("/verdict")["search"] is None


@pytest.mark.parametrize(
    "values",
    [
        {"cycle": ["50"], "two-sided": ["Side"], "unattended": ["Machine (s)"], "staff": True},
        {"stations": ["3"], "two-sided": ["Side"], "unattended": ["Machine (s)"]},
        {"cycle": ["45"], "shape": ["u"], "parallel": ["2"]},
    ],
)
def test_the_workbook_opens_where_the_work_stopped(client, values):
    client.open({"freezer.csv": FREEZER} | ({"staff.csv": STAFF} if "staff" in values else {}))
    client.change("settings", values={k: own for k, own in values.items() if k != "staff"})
    client.change("seconds", seconds=3)
    client.search("balance")
    client.change("pins", tasks=["1"], pinned=True)
    before, verdict = client.change("keep scenario", name="=Today"), client.get("/verdict")
    assert verdict["valid"] and client.file("line.xlsx")
    if "stations" in values:
        assert verdict["figures"]["cycle"] == verdict["search"]["value"]
    line = json.loads((Path(before["folder"]) / "now" / "line" / "line.json").read_text())
    after = client.open({"freezer-work.xlsx": client.file("work.xlsx")})
    for name in ("stations", "pins", "staff", "scenarios", "problem", "seconds"):
        assert after[name] == before[name], name
    assert after["settings"] == {**before["settings"], "sheet": ["Tasks"]}
    assert client.get("/verdict")["figures"] == verdict["figures"]
    again = json.loads((Path(after["folder"]) / "now" / "line" / "line.json").read_text())
    assert (again["staff"], again["placements"]) == (line["staff"], line["placements"])


def test_a_command_reads_the_workbook_with_its_settings_and_staff(client, tmp_path):
    client.open({"door.csv": TABLE, "people.csv": b"Name\nW01\nW02\n"})
    client.search("balance")
    (path := tmp_path / "door-work.xlsx").write_bytes(client.file("work.xlsx"))
    line = cpplan.balance(cpplan.read(path))
    assert (float(line.cycle), line.warnings) == (client.get("/verdict")["figures"]["cycle"], ())


def test_ending_the_app_keeps_the_best_line_of_a_search(client, served):
    draw = random.Random(1)
    rows = [f"t{at},{draw.randint(2000, 4500) / 100}" for at in range(300)]
    client.open({"long.csv": "\n".join(["task,time", *rows]).encode()})
    client.change("settings", values={"stations": ["97"]})
    client.change("seconds", seconds=3600)
    client.ask(f"/work/{client.id}/search", kind="balance")
    while (job := client.get("/job"))["running"] and not job["best"]:
        time.sleep(0.02)
    served.stop()
    with cpplan.app(browser=False, folder=served.folder) as again:
        assert sum(map(len, Client(f"{again.url}#{client.id}").get()["stations"])) == 300


def test_a_conditions_file_and_a_product_are_edited_as_text(client):
    work = client.open({"c.cpplan": b"a -> b\nb -> -> a"})
    assert work["messages"][0]["place"].startswith("2:")
    client.change("text", text="a -> b\nb -> a")
    assert client.search("plan")["found"]["plan"]["status"] == "infeasible"
    client.id = client.ask("/open", example="bearing-unit")["id"]
    assert times(client.change("part time", part="cap", time="3,5"))["cap"] == 3.5


def test_inspect_gives_the_cells_and_the_use_of_each_row(write):
    seen = cpplan.inspect(write(TABLE.decode(), "door.csv"))
    assert seen.sheets[0].rows[2] == ("10", "Hang door", "12,5", "")
    assert [row.text for row in seen.rows if row.role == "task"] == ["10", "20", "30", "40"]
    assert "sheets" not in seen.to_json()
    turned = cpplan.inspect(write("task,a,b,c\ntime,1,2,3\npredecessors,,a,b", "turned.csv"))
    assert (turned.tasks, turned.rows) == (3, ())


def test_save_refuses_what_is_no_answer(tmp_path):
    problem = cpplan.parse("a -> b")
    with pytest.raises(cpplan.InputError, match="cannot save a Count"):
        cpplan.save(problem, cpplan.count(problem), tmp_path / "count.json")
