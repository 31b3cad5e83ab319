import os
import re
import shlex
from random import Random

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

import cpplan
from cpplan.views.report.page import joined_scripts

BIKE = "example:cargo-bike"
MOVES = int(os.environ.get("CPPLAN_EXAMPLES", "100")) // 6
#: Moves a task by the two lists, as a user without a mouse would.
MOVE = """
for (const [id, value] of [["chosen", arguments[0]], ["target", arguments[1]]]) {
  const list = document.getElementById(id);
  list.value = value;
  list.dispatchEvent(new Event("change"));
}"""
#: Presses Save, and gives the file's text in place of downloading it.
SAVE = """
URL.createObjectURL = (file) => (window.file = file, "");
HTMLAnchorElement.prototype.click = () => {};
document.getElementById("save").click();
return window.file.text();"""
READ = """
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const names = (root, selector) => all(selector, root).map((name) => name.textContent);
const columns = all(".yamazumi .station:not(.spare)");
return {
  tone: document.querySelector(".panel").classList[1],
  faults: all("#faults .fault").map((item) => [item.dataset.place, item.dataset.text]),
  stations: columns.map((column) => names(column, ".task b")),
  loads: columns.map((column) => names(column, "[data-field^=load]")),
  workers: columns.map((column) => parseInt(names(column, ".crew")[0])),
  sheets: all("#sheets .sheet").map((sheet) => names(sheet, "td b")),
  out: names(document, ".leg:first-child b"),
  back: all(".leg:last-child").reverse().flatMap((leg) => names(leg, "b")),
};"""


def find(browser, selector):
    return browser.find_element("css selector", selector)


def block(browser, task):
    return find(browser, f'.task[data-task="{task}"]')


def stations(browser):
    return browser.execute_script(READ)["stations"]


@pytest.fixture(autouse=True)
def nothing_left_unsaved(browser, visit):
    yield
    browser.execute_script("document.getElementById('reset')?.click()")


def tangled(seed):
    """Conditions of every form that one sequence meets, and rules of every kind."""
    chance, names = Random(seed), [f"t{at}" for at in range(12)]

    def formula(depth, true):
        if not depth:
            a, b = sorted(chance.sample(range(12), 2), reverse=not true)
            return f"t{a} -> t{b}" if chance.random() < 0.7 else f"not (t{b} -> t{a})"
        joint = chance.choice(["or", "or", "and"])
        other = true if joint == "and" else chance.random() < 0.3
        return f"({formula(depth - 1, true)}) {joint} ({formula(chance.randrange(depth), other)})"

    lines = [f"task {name} time={chance.randint(0, 30) / 10}" for name in names]
    lines += [formula(chance.randrange(3), True) for _ in range(20)]
    return "\n".join([*lines, "together(t0, t1)", "far: apart(t2, t11)", "station(t3, 1, 2)"])


def cited(fault):
    """What the page and `verify` both say of a fault: a column's flag, or a place and its text."""
    if fault["text"].startswith("--"):
        return ["", fault["text"].partition(": ")[0]]
    place = fault.get("place") or f"line {fault['line']}"
    if place.startswith(("station", "the line")):
        return [place, ""]
    return [place, f"{fault['label']}: {fault['text']}" if fault["label"] else fault["text"]]


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (BIKE, {"demand": 350, "available": 27000, "zones": {"side": ["Left", "Right"]}}),
        (BIKE, {"cycle": 90, "pin": "fixed at", "limits": "shelf=6", "apart": "fixed at"}),
        (BIKE, {"cycle": 80, "variants": {"basic": 2, "electric": 1}, "peak": 90, "shape": "u"}),
        (BIKE, {"cycle": 35, "parallel": 3, "together": "fixed at"}),
        (BIKE, {"stations": 7, "parallel": 2, "shape": "u"}),
        (1, {"cycle": 9}),
        (2, {"cycle": 8, "shape": "u"}),
        (3, {"stations": 3, "shape": "u"}),
    ],
)
def test_after_each_random_move_the_page_agrees_with_verify(
    browser, visit, cli, write, monkeypatch, tmp_path, source, options
):
    monkeypatch.chdir(tmp_path)
    problem = cpplan.read(source if source == BIKE else write(tangled(source)))
    visit(problem, **options)
    _, *command = shlex.split(find(browser, "#command").get_property("textContent"))
    chance, tones, page = Random(0), set(), browser.execute_script(READ)
    for _ in range(MOVES):
        if page["faults"] and chance.random() < 0.4:
            browser.execute_script(
                f"document.getElementById('{chance.choice(['undo', 'reset'])}').click()"
            )
        else:
            task, to = chance.randrange(len(problem.tasks)), chance.randint(0, len(page["loads"]))
            browser.execute_script(MOVE, task, to + 1)
        page = browser.execute_script(READ)
        write(browser.execute_script(SAVE), command[3])
        judged = cli(*command, "--json").json
        assert page["tone"] == ("good" if judged["valid"] else "bad")
        assert sorted(page["faults"]) == sorted(map(cited, judged["violated"]))
        assert list(map(set, page["stations"])) == list(map(set, judged["stations"]))
        assert (page["workers"], page["sheets"]) == (judged["workers"], page["stations"])
        loads = zip(judged["loads"], *judged.get("variant_loads", {}).values())
        assert [list(map(float, own)) for own in page["loads"]] == [
            pytest.approx(own, abs=0.006) for own in loads
        ]
        order = page["out"] + page["back"] or sum(page["stations"], [])
        broken = cpplan.verify(problem, sequence=order).violated
        assert all(cited(each.to_json()) in page["faults"] for each in broken)
        tones.add(page["tone"])
    assert tones == {"good", "bad"}


@pytest.fixture
def small(visit):
    text = 'task a "Glue" side=L\ntask b side=R\ntasks c, d\npick: a or b -> c\nc -> d'
    visit(cpplan.parse(text), line=[["a"], ["b"], ["c", "d"]], cycle=2, zones="side")


def test_a_mouse_drags_a_task_and_the_faults_are_named_in_words(browser, small):
    before = find(browser, "main").text
    ActionChains(browser).drag_and_drop(block(browser, 0), block(browser, 1)).perform()
    assert find(browser, "#faults").text == "Station 2 mixes L (“a Glue”) and R (“b”). --zone side"
    ActionChains(browser).drag_and_drop(
        block(browser, 2), find(browser, ".empty .stacks")
    ).perform()
    assert stations(browser) == [["c"], ["a", "b"], ["d"]]
    assert find(browser, "#faults li").text == (
        "“a Glue” (station 2) or “b” (station 2) must come before “c” (station 1). "
        "line 4: pick: a or b -> c"
    )
    assert find(browser, "header").text.count("The edited line has 2 faults") == 1
    assert not any(find(browser, part).is_displayed() for part in ("#verdict", "#plan svg"))
    for _ in range(2):
        find(browser, "#undo").click()
    assert find(browser, "main").text == before and find(browser, "#verdict").is_displayed()


def test_keys_move_a_task_and_undo_it(browser, small):
    block(browser, 0).send_keys(Keys.UP, Keys.UP, Keys.UP, Keys.RIGHT, Keys.RIGHT)
    assert stations(browser) == [["a"], ["b"], ["c"], ["d"]]
    block(browser, 1).send_keys(Keys.LEFT, Keys.ESCAPE)
    find(browser, ".empty button").click()
    assert stations(browser) == [["a", "b"], ["c"], ["d"]]
    ActionChains(browser).key_down(Keys.CONTROL).send_keys("zzzy").key_up(Keys.CONTROL).perform()
    assert stations(browser) == [["a"], ["b"], ["c"], ["d"]]
    block(browser, 1).send_keys(Keys.ENTER)
    find(browser, "#insert").click()
    assert stations(browser) == [["a"], [], ["b"], ["c"], ["d"]]


def judgement(browser):
    return find(browser, "#judgement").text.partition(":")[0]


def test_a_station_that_is_inserted_or_removed_moves_no_task(browser, small):
    block(browser, 0).send_keys(Keys.ENTER)
    find(browser, "#insert").click()
    assert judgement(browser) == "1 station added"
    assert not browser.find_elements("css selector", ".moved")
    browser.execute_script(MOVE, 1, 1)
    assert judgement(browser) == "1 task moved and 1 station added"
    block(browser, 1).send_keys(Keys.ESCAPE)
    find(browser, ".empty button").click()
    assert judgement(browser) == "1 task moved, 1 station added and 1 station removed"


@pytest.mark.parametrize("width", [1200, 390])
def test_undo_stays_under_the_pointer_and_the_keys_work_after_it(browser, visit, screen, width):
    screen(width)
    visit(cpplan.read(BIKE), cycle=65)
    first = stations(browser)
    for task in (14, 13, 12):
        browser.execute_script(MOVE, task, 1)
    ActionChains(browser, 0).move_to_element(find(browser, "#undo")).perform()
    for _ in range(4):
        ActionChains(browser, 0).click().perform()
    assert stations(browser) == first
    browser.execute_script("document.getElementById('redo').click()")
    for _ in range(2):  # Undo is first disabled by its click, and then not
        find(browser, "#undo").click()
        before = stations(browser)
        ActionChains(browser).send_keys(Keys.LEFT, Keys.LEFT).perform()
        place = [[at for at, s in enumerate(o) if "13" in s] for o in (before, stations(browser))]
        assert place[1] == [place[0][0] - 2]


def test_the_command_reads_the_file_as_the_page_did_and_names_the_last_table(
    browser, visit, cli, write, monkeypatch, tmp_path
):
    monkeypatch.chdir(tmp_path)
    rows = "a,1,3,,A\nb,1,3,a,A\nc,1,3,b,A\nd,1,3,,B\n"
    path = write(f"task,time,New study,predecessors,Model\n{rows}", "my tasks.csv")
    visit(cpplan.read(path, columns={"time": "New study"}, where={"Model": "A"}), cycle=4)
    files = []
    for to, is_valid in ((1, False), (2, True)):
        browser.execute_script(MOVE, 1, to)
        assert not find(browser, "#saved").is_displayed()
        text = browser.execute_script(SAVE)
        _, *command = shlex.split(find(browser, "#command").text)
        files.append(write(text, command[3]))
        assert cli(*command, "--json").json["valid"] is is_valid
    assert files[0] != files[1]


def test_a_fault_on_a_u_names_the_task_that_was_moved(browser, visit):
    problem = cpplan.parse("tasks m, a, b, c\nm -> a\na -> b\nb -> c")
    visit(problem, line=[["m"], ["a"], ["b"], ["c"]], cycle=2, shape="u")
    browser.execute_script(MOVE, 0, 3)
    (fault,) = browser.find_elements("css selector", "#faults li")
    assert "of moving “m” to station 3, since “m” must come before “a”." in fault.text
    assert [each.text[0] for each in browser.find_elements("css selector", ".blamed b")] == ["m"]


def test_a_fault_of_the_peak_names_its_variant(browser, visit):
    problem = cpplan.parse("task a city=1 cargo=3\ntask b city=1 cargo=3\na -> b")
    visit(problem, cycle=4, variants={"city": 1, "cargo": 1}, peak=5)
    browser.execute_script(MOVE, 1, 1)
    assert find(browser, "#faults").text.startswith("Variant cargo loads station 1 with 6 (")


def test_another_page_starts_the_editor_and_hears_of_each_change(browser, tmp_path):
    problem = cpplan.parse("a -> b -> c")
    page = cpplan.report(problem, line=[["a", "b"], ["c"]], cycle=2).html
    section = re.search(r'(?s)<section id="loads">.*?</section>', page)[0]
    host = """window.heard = [];
    for (const type of ["linechange", "taskchosen"])
      addEventListener(type, ({ detail }) => heard.push(detail));
    window.editor = startEditor(document.getElementById("loads"));"""
    script = f'<script type="module">{joined_scripts("editor.js")}\n{host}</script>'
    (tmp_path / "host.html").write_text(f'<meta charset="utf-8">{section}{script}', "utf-8")
    browser.get((tmp_path / "host.html").as_uri())
    browser.execute_script(MOVE, 0, 2)
    first, chosen, second = browser.execute_script("return heard")
    assert (first["edited"], first["stations"]) == (False, [["a", "b"], ["c"]])
    assert chosen == {"task": "a"} and (second["tone"], second["moved"]) == ("bad", ["a"])
    assert second["stations"] == [["b"], ["a", "c"]]
    assert "\r\na,2,1," in browser.execute_script("return editor.table")
    browser.execute_script("editor.stop()")
    ActionChains(browser).key_down(Keys.CONTROL).send_keys("z").key_up(Keys.CONTROL).perform()
    assert browser.execute_script("return heard.length") == 3


def test_a_finger_drags_or_taps(browser, small):
    def touch(*spots):
        boxes = [
            browser.execute_script("return arguments[0].getBoundingClientRect()", s) for s in spots
        ]
        points = [{"x": b["x"] + b["width"] / 2, "y": b["y"] + b["height"] / 2} for b in boxes]
        events = [
            ("touchStart", points[:1]),
            *[("touchMove", [p]) for p in points[1:]],
            ("touchEnd", []),
        ]
        for kind, at in events:
            browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": at})

    touch(block(browser, 1), block(browser, 0))
    assert stations(browser) == [["a", "b"], [], ["c", "d"]]
    touch(block(browser, 0))
    WebDriverWait(browser, 30).until(lambda _: find(browser, ".spare.fits"))
    fitting = browser.find_elements("css selector", ".fits")
    assert [column.get_dom_attribute("data-station") for column in fitting] == ["2", "4"]
    touch(find(browser, ".fits button"))
    WebDriverWait(browser, 30).until(lambda _: stations(browser) == [["b"], ["a"], ["c", "d"]])


def test_the_saved_table_keeps_text_as_text_and_is_rebalanced(browser, visit, tmp_path):
    names = ["=1+1", 'a,"b";c', "</script><!--", " 轴承", "Total", "1.0"]
    own = {"Note": "@SUM(A1)", "Station": "9", "Workers": "3"}
    problem = cpplan.Problem([cpplan.Task(name, "-x\ny", 1, own) for name in names])
    visit(problem, line=[names[:3], names[3:]], cycle=3)
    allowed = {"behavior": "allow", "downloadPath": str(tmp_path)}
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", allowed)
    browser.execute_script(MOVE, 0, 2)
    find(browser, "#save").click()
    (table,) = WebDriverWait(browser, 30, 0.05).until(lambda _: list(tmp_path.glob("*.csv")))
    text = table.read_text(encoding="utf-8-sig")
    assert text.startswith("task,station,order in station,title,time,Note,own Workers\n")
    assert "'=1+1,2," in text and not re.search(r'(?:^|,)"?[-=+@]', text, re.M)
    judged = cpplan.verify(problem, line=table, cycle=3)
    assert list(map(set, judged.line.stations)) == [set(names[1:3]), {names[0], *names[3:]}]
    assert cpplan.balance(problem, from_line=table, cycle=3).value == 1


def test_a_condition_that_is_too_deep_is_not_passed_off_as_met(browser, visit):
    deep = "a -> b"
    for at in range(70):
        deep = f"({deep}) {'and' if at % 2 else 'or'} (a -> c)"
    visit(cpplan.parse(deep), line=[["a", "b"], ["c"]], cycle=3)
    assert browser.execute_script(READ)["tone"] == "good"
    browser.execute_script(MOVE, 1, 2)
    assert browser.execute_script(READ)["tone"] == "doubt"
    assert "1 condition that this page cannot judge" in find(browser, "#edited").text


def test_an_order_that_is_too_hard_to_find_is_not_guessed(browser, visit):
    """Eleven tasks must each take one of ten gaps, and no two the same; `z` lifts that."""
    tasks, gaps = range(11), range(10)
    lines = [f"g{j} -> g{j + 1}" for j in gaps]
    for i in tasks:
        lines.append(
            " or ".join([f"((g{j} -> t{i}) and (t{i} -> g{j + 1}))" for j in gaps] + ["(z -> g0)"])
        )
        for k in range(i):
            between = [
                f"((t{a} -> g{j}) and (g{j} -> t{b}))" for j in gaps for a, b in ((i, k), (k, i))
            ]
            lines.append(" or ".join([*between, "(z -> g0)"]))
    problem = cpplan.parse("\n".join(lines))
    visit(problem, line={name: 1 + (name != "z") for name in problem.names}, cycle=99)
    browser.execute_script(MOVE, problem.names.index("z"), 3)
    assert browser.execute_script(READ)["tone"] == "doubt"


def test_a_move_in_a_long_line_redraws_only_its_two_stations(browser, visit):
    problem = cpplan.Problem(conditions=[f"t{at} -> t{at + 7}" for at in range(293)])
    visit(problem, line={f"t{at}": 1 + at // 6 for at in range(300)}, cycle=7)
    touched = browser.execute_script(
        f"""const watch = new MutationObserver(() => {{}});
        for (const s of document.querySelectorAll(".stack")) watch.observe(s, {{childList: true}});
        {MOVE}
        return watch.takeRecords().map((r) => r.target.closest(".station").dataset.station);""",
        problem.names.index("t5"),
        2,
    )
    assert set(touched) == {"1", "2"} and browser.execute_script(READ)["tone"] == "good"


def test_the_editor_keeps_a_stated_order_and_the_names_of_stations(browser, visit, write):
    problem = cpplan.parse('task a\ntask b\ntask c at="1,3"\na -> b')
    line = write("Op,Station,Seq\nb,ST10,1\na,ST10,2\nc,ST20,1\n", "line.csv")
    visit(problem, line=line, cycle=3, pin="at")
    assert browser.execute_script(READ)["stations"] == [["b", "a"], ["c"]]
    faults = find(browser, "#faults").text
    assert "own order of work" in faults and "station ST20, but must be at one of" in faults
    browser.execute_script(MOVE, 2, 3)
    browser.execute_script(MOVE, 1, 2)
    saved = write(browser.execute_script(SAVE), "saved.csv")
    verdict = cpplan.verify(problem, line=saved, cycle=3, pin="at")
    assert (verdict.valid, verdict.line.station_names) == (True, ("ST10", "ST20", "ST21"))
    assert browser.execute_script(READ)["tone"] == "good"
