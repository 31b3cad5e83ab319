import pytest
from selenium import webdriver

import cpplan

SIDES = (("left", "right"), ("top", "bottom"))


def find(browser, selector):
    return browser.find_element("css selector", selector)


def box(browser, selector):
    return browser.execute_script(
        "return arguments[0].getBoundingClientRect()", find(browser, selector)
    )


def is_within(inner, outer):
    return all(outer[a] - 1 <= inner[a] and inner[b] <= outer[b] + 1 for a, b in SIDES)


def ladder(size):
    tasks = [cpplan.Task(f"t{at}", f"Fit part {at}", 1 + at % 3) for at in range(size)]
    arcs = [f"t{at} -> t{at + step}" for at in range(size - 5) for step in (4, 5)]
    return cpplan.Problem(tasks, arcs)


def click_arc(browser, start):
    edges = browser.find_elements("css selector", "#plan .edge")
    edge = next(e for e in edges if e.get_property("textContent").strip().startswith(start))
    webdriver.ActionChains(browser).move_to_element(edge).click().perform()
    return find(browser, "#plan .details").text


def test_a_click_on_an_arc_shows_the_condition_that_needs_it(browser, visit):
    visit(cpplan.parse("a -> b\npick: b or (a and c) -> d"))
    assert "Fixed by line 1: a -> b" in click_arc(browser, "a → b")
    shown = click_arc(browser, "b → d")
    assert "Chosen to meet line 2: pick: b or (a and c) -> d" in shown and "line 1" not in shown


def test_the_plan_zooms_pans_and_fits_again(browser, visit):
    visit(cpplan.read("example:front-wheel"))
    first, canvas = box(browser, ".canvas svg"), find(browser, "#plan .canvas")
    find(browser, "[data-zoom=in]").click()
    assert box(browser, ".canvas svg")["width"] == pytest.approx(1.5 * first["width"], 0.01)
    canvas.send_keys("++")
    zoomed = box(browser, ".canvas svg")
    webdriver.ActionChains(browser).drag_and_drop_by_offset(canvas, 80, 0).perform()
    assert box(browser, ".canvas svg")["left"] == pytest.approx(zoomed["left"] + 80, abs=2)
    assert "Click on an arc" in find(browser, "#plan .details").text
    find(browser, "[data-zoom=fit]").click()
    assert is_within(box(browser, ".canvas svg"), box(browser, ".canvas"))


def test_printing_shows_the_whole_plan_and_no_buttons(browser, visit, printed):
    visit(cpplan.parse(" -> ".join(f"task{at}" for at in range(9))))
    find(browser, "#plan .canvas").send_keys("++++")
    text = printed()[0].extract_text().partition("Alternatives")[0]
    assert all(f"task{at}" in text for at in range(9)) and "Fit" not in text


def test_a_large_plan_can_be_read_searched_and_followed(browser, visit):
    visit(ladder(200))
    assert box(browser, "#plan .node text")["height"] >= 10
    assert browser.execute_script("return document.body.scrollHeight") < 5000
    links = browser.find_elements("css selector", "nav a")
    assert [a.text for a in links] == [h.text for h in browser.find_elements("tag name", "h2")]
    find(browser, "#search").send_keys("T15", webdriver.Keys.ENTER)
    assert "Waits for t10 t11\nComes before t19 t20" in find(browser, "#plan .details").text
    find(browser, "#search").clear()
    find(browser, "#search").send_keys("part 180", webdriver.Keys.ENTER)
    assert is_within(box(browser, ".picked"), box(browser, ".canvas"))
    awaited = browser.find_elements("css selector", ".node.awaited text:first-of-type")
    assert [each.get_property("textContent") for each in awaited] == ["t175", "t176"]
    find(browser, ".details > :not([hidden]) .link").click()
    assert find(browser, "#plan .details").text.startswith("t175 (Fit part 175)")


def test_around_brings_its_task_into_the_table_and_picks_it(browser, visit):
    visit(cpplan.parse(" -> ".join(f"t{at}" for at in range(900))), around="t800")
    assert find(browser, "#tasks .marked .name").text == "t800"
    assert is_within(box(browser, "#tasks .marked"), box(browser, "#tasks .scroll"))
    assert "400 rows come before these" in find(browser, "#tasks").text
    assert "Waits for t799" in find(browser, "#plan .details").text


def test_on_a_phone_a_task_fits_with_what_it_waits_for_and_the_graph_stays_framed(
    browser, visit, screen
):
    screen(390)
    visit(ladder(30))
    assert browser.execute_script("return document.documentElement.scrollWidth") == 390
    assert box(browser, "#tasks tr:last-child [data-label='Waits for']")["right"] < 390
    browser.execute_script("document.querySelector('.canvas').scrollIntoView({block: 'center'})")
    frame = box(browser, ".canvas")
    x, y = frame["left"] + 300, frame["top"] + frame["height"] / 2
    for across, down in [(-28, 0)] * 3 + [(0, -15)] * 3:
        moves = [("touchMove", [{"x": x + across * at, "y": y + down * at}]) for at in (1, 5, 10)]
        for kind, points in [("touchStart", [{"x": x, "y": y}]), *moves, ("touchEnd", [])]:
            event = {"type": kind, "touchPoints": points}
            browser.execute_cdp_cmd("Input.dispatchTouchEvent", event)
    frame, graph = browser.execute_script(
        "return arguments[0].map((part) => document.querySelector(part).getBoundingClientRect())",
        [".canvas", "#plan .graph"],
    )
    for a, b in SIDES:
        shown = min(frame[b], graph[b]) - max(frame[a], graph[a])
        assert shown >= min(frame[b] - frame[a], graph[b] - graph[a]) - 2


def test_names_and_titles_stay_text(browser, visit):
    names = ["</script><i>x", "<i id='x'>&lt;", r"$a$\N{{7*7}}", "轴承"]
    tasks = [cpplan.Task(name, f"</svg></title><i>{at}") for at, name in enumerate(names)]
    a, b, c, d = (f'"{name}"' for name in names)
    problem = cpplan.Problem(tasks, [f"{a} -> {b}", f"{c} or {b} -> {d}"], source="<i>.cpplan")
    visit(problem, cycle=2, workers=2)
    assert browser.execute_script(
        "return [document.scripts.length, document.querySelectorAll('i').length]"
    ) == [2, 0]
    for part in ("#plan .canvas", ".yamazumi", "#gantt svg", "#sheets", "#conditions"):
        assert all(name in find(browser, part).get_property("textContent") for name in names)
    assert browser.title.startswith("<i>.cpplan")
    assert f"{a} -> {b}" in click_arc(browser, names[0])


def test_assembly_instructions_print_alone(visit, printed, tmp_path):
    shapes = pytest.importorskip("tests.cad.shapes", reason="it needs the extra `cad`")
    shapes.saved(shapes.bolted(), tmp_path / "joint.glb")
    visit(cpplan.from_cad(tmp_path / "joint.glb").problem)

    assert len(printed()) > 1
    assert len(printed("#print-steps")) == 1
