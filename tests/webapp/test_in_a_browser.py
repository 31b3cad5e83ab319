"""The app from end to end, in Chromium."""

import base64
import io
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest
from pypdf import PdfReader

import cpplan

ROOT = Path(__file__).parents[2]
MARKUP = '<img src=x onerror="window.hit=1"></script>'
TABLE = f"""Op,Description,Time (s),Walk (s),Predecessors,Skill
10,Hang door,20,2,,
20,"{MARKUP.replace('"', '""')}",20,,10,ELEC
30,Fit seal,20,3,10,
40,Test,20,,20,
"""
STAFF = "Name,Present,Skills\nW01,yes,\nW02,yes,ELEC\n<b>W03</b>,no,\n"


def opened(page, write, text=TABLE):
    page.upload("#files", write(text, "door.csv"))
    page.one("#grid")


def balanced(page, **fields):
    page.go("needs")
    for name, text in fields.items():
        page.type(f"#{name}", text)
    page.click("#balance")
    page.until(lambda: page.all("#chart .task, #standing"))


def test_a_table_becomes_printed_sheets_for_named_workers(page, write, screen, tmp_path):
    opened(page, write)
    page.press("Time: Time (s) + Walk (s)")
    assert "a total time of 85" in page.text("#reading")
    page.choose("#role-4", "skipped")
    page.edit(5, 3, "18")
    assert "a total time of 78" in page.text("#reading")
    page.go("needs")
    page.unfold("people")
    page.upload("#staff-file", write(STAFF, "staff.csv"))
    page.choose("#skill", "Skill")
    balanced(page)
    assert "2 stations at a takt of 40" in page.text("#line-verdict")
    other = 1 + ("20" in page.stations()[0])
    page.drag(1, f'#chart .station[data-station="{other}"]')
    page.until(lambda: page.all("#line-faults"))
    assert "W01" in page.text("#line-faults")
    page.click("#undo-change")
    page.until(lambda: "It is proved" in page.text("#line-verdict"))
    page.go("paper")
    page.type("#sheet-Revision", "B7")
    page.until(lambda: page.one("#print").is_enabled())
    frame = "document.querySelector('#preview').contentWindow"
    page.browser.execute_script(f"{frame}.print = () => {{ window.printed = true; }}")
    page.click("#print")
    assert page.browser.execute_script("return [window.printed, window.hit]") == [True, None]
    screen(390)
    for view in ("table", "needs", "line", "compare", "paper"):
        page.go(view)
        assert page.overflow() == 0 and not page.all("#app img[src=x], #app b > b"), view
    page.browser.get(page.one("#preview").get_attribute("src"))
    page.browser.execute_script("print = () => {}; document.querySelector('.print-alone').click()")
    pdf = page.browser.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})
    sheets = [
        each.extract_text() for each in PdfReader(io.BytesIO(base64.b64decode(pdf["data"]))).pages
    ]
    assert len(sheets) == 2 and all("B7" in text for text in sheets)
    assert ["W02" in text for text in sheets] == ["onerror" in text for text in sheets]
    assert "onerror" in "".join(sheets) and str(tmp_path) not in "".join(sheets)


def test_tasks_are_dragged_pinned_and_added_and_the_work_opens_again(page, write, tmp_path):
    opened(page, write)
    balanced(page, cycle="45")
    page.drag(2, "#chart .station.spare")
    page.click('#chart .task[data-task="2"]')
    page.click("#pin")
    page.click("#balance")
    page.until(lambda: "with these pins" in page.text("#line-verdict"))
    assert "30" in page.stations()[2]
    page.go("table")
    page.click("#add-task")
    page.type("#new-3", "5")
    page.type("#new-5", "40")
    page.press("Add this task")
    page.go("line")
    page.click("#mend")
    page.until(lambda: "0 tasks changed station" in page.text("#line-verdict"))
    stations = page.stations()
    assert "50" in sum(stations, [])
    page.go("paper")
    page.click("#get-work-xlsx")
    page.until((saved := tmp_path / "downloads" / "door-work.xlsx").exists)
    page.click(".brand")
    page.upload("#files", saved)
    page.go("line")
    assert page.stations() == stations and len(page.all(".task.pinned")) == 1


def test_a_line_that_does_not_fit_is_explained_and_scenarios_are_compared(page):
    page.click("#example-cargo-bike")
    page.go("needs")
    page.unfold("rules")
    page.choose("#rule", "zone")
    page.choose("#rule-key", "Side")
    balanced(page, cycle="65")
    assert "--zone Side=Left,Right" in page.commands()[0]
    page.go("compare")
    page.click("#keep")
    page.go("line")
    page.click("#fewer")
    assert "does not fit in 6 stations" in page.text("#no-fit")
    page.click("#remedy-cycle")
    problem = cpplan.read("example:cargo-bike")
    least = cpplan.balance(problem, stations=6, zones="Side=Left,Right").value
    page.go("compare")
    page.until(lambda: f"Takt 65 {least}" in page.text("#scenario-table"))
    assert "Stations 7 6" in page.text("#scenario-table")


def test_a_routing_becomes_a_better_line_after_questions(page):
    page.click("#example-kettle")
    page.click("#own-routing")
    balanced(page, cycle="60")
    before = page.text("#standing strong")
    for at in range(len(page.all("#questions li"))):
        page.click(f"#questions li:nth-child({at + 1}) [data-needed=false]")
    page.click("#ask")
    page.until(lambda: "Before your answers" in page.text("#standing"))
    counts = [int(text.split()[-2]) for text in (before, page.text("#standing strong"))]
    assert counts[1] < counts[0]


def test_a_conditions_file_gets_its_conflict_and_then_its_plan(page, write):
    def verdict():
        script = "return document.querySelector('#plan-page')?.contentDocument.querySelector('#verdict')?.textContent"  # noqa: E501
        return page.until(lambda: page.browser.execute_script(script))

    page.upload("#files", write("a -> b\nb -> a\n", "two.cpplan"))
    assert "No plan meets" in verdict()
    page.go("table")
    page.type("#text", "a -> b")
    page.go("plan")
    assert "is optimal" in verdict()


def test_a_cad_file_gets_its_steps(page):
    pytest.importorskip("trimesh", reason="it needs the extra `cad`")
    page.upload("#files", ROOT / "instances" / "cad" / "bearing-unit.glb")
    script = "return document.querySelector('#plan-page')?.contentDocument.querySelectorAll('.steps img').length"  # noqa: E501
    assert page.until(lambda: page.browser.execute_script(script)) > 3


def test_a_long_search_on_300_tasks_leaves_the_page_free_and_stop_keeps_its_line(page, write):
    draw = random.Random(1)
    rows = ["1,Task 1,30,"]
    for at in range(2, 301):
        rows.append(f"{at},Task {at},{draw.randint(2000, 4500) / 100},{draw.randint(1, at - 1)}")
    opened(page, write, "\n".join(["Op,Description,Time,Predecessors", *rows]))
    page.go("needs")
    page.type("#stations", "97")
    page.choose("#seconds", "3600")
    page.click("#balance", waits=False)
    page.one("#best-so-far .bars")
    page.browser.refresh()
    page.click("#to-table", waits=False)
    page.until(lambda: len(page.all("#grid tbody tr")) == 300)
    page.click("#to-line", waits=False)
    page.click("#stop")
    assert "before the search was stopped" in page.text("#line-verdict")
    assert sum(map(len, page.stations())) == 300


def test_too_large_a_file_is_refused_with_the_limit(page, tmp_path):
    with (path := tmp_path / "large.csv").open("wb") as file:
        file.truncate(65 << 20)
    page.upload("#files", path)
    assert "the limit is 64 MB" in page.text("#error")


def test_a_closed_tab_and_a_killed_server_lose_no_edit(page, write, tmp_path):
    def start():
        command = [sys.executable, "-m", "cpplan", "app", path, "--no-browser", "--port", "0"]
        environment = {**os.environ, "PYTHONPATH": str(ROOT)}
        command += ["--folder", tmp_path / "kept"]
        return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)

    path = write(TABLE, "door.csv")
    with start() as server:
        try:
            page.open(url := server.stdout.readline().strip())
            page.edit(2, 3, "31")
            page.click(page.cell(3, 3))
            page.one("#cell").send_keys("32")
            page.open(url)  # The page is left while the cell is still being typed in.
            page.until(lambda: page.browser.refresh() or page.text(page.cell(3, 3)) == "32")
        finally:
            server.kill()
    page.edit(4, 3, "33")
    assert "no longer running" in page.text("#error") and page.text("#saving") == "Not saved"
    with start() as server:
        try:
            page.open(server.stdout.readline().strip())
            assert [page.text(page.cell(row, 3)) for row in (2, 3, 4)] == ["31", "32", "20"]
            page.click(".brand")
            page.click("#quit")
            assert server.wait(30) == 0
        finally:
            server.kill()
    assert Path(path).read_text() == TABLE
