"""A product goes straight into a line or a schedule."""

import pickle
import re

import pytest

import cpplan

UNIT = "example:bearing-unit"


def test_the_line_of_a_product_has_its_parts_times_and_rules(cli, tmp_path):
    saved = tmp_path / "line.xlsx"
    line = cli("balance", UNIT, "--cycle", 40, "-o", saved, "--json").json
    order = [part for station in line["stations"] for part in station]
    assert (line["status"], line["value"], order[0], len(order)) == ("optimal", 4, "foot", 12)
    assert all(order.index(part) > order.index("cap") for part in order if "M4" in part)
    assert cli("verify", UNIT, "--line", saved, "--json").json["valid"]
    assert cli("simulate", UNIT, "--line", saved, "--runs", 20).status == 0
    assert (
        cli("draw", UNIT, "--line", saved, "--kind", "stations", "-o", tmp_path / "s.dot").status
        == 0
    )


def test_the_functions_take_a_product_too():
    unit = cpplan.read(UNIT)
    line = cpplan.balance(problem=unit, cycle=70, time_limit=30)
    assert cpplan.verify(unit, line=line).valid and line.value == 2
    early = [
        ["foot", "housing", "screw-M4x14-1"],
        [p.name for p in unit.parts if p.name not in ("foot", "housing", "screw-M4x14-1")],
    ]
    broken = cpplan.verify(unit, line=early, cycle=200).violated
    assert "screw-M4x14-1-holds" in [condition.label for condition in broken]
    assert cpplan.schedule(unit, workers=1).value == 139
    assert pickle.loads(pickle.dumps(cpplan.schedule)) is cpplan.schedule


def test_a_strict_product_without_times_is_refused():
    with pytest.raises(cpplan.InputError, match="no part has a time"):
        cpplan.balance(cpplan.read("example:four-parts", strict=True), cycle=2)


def test_each_station_sheet_has_pictures_numbered_as_its_table():
    page = cpplan.report(cpplan.read(UNIT), cycle=70).html
    sheets = re.findall(r'(?s)<article class="sheet" data-station="[12]">.*?</article>', page)
    assert len(sheets) == 2
    for sheet in sheets:
        spans = [each.split("–") for each in re.findall(r'class="count">([^<]+)', sheet)]
        numbers = [n for span in spans for n in range(int(span[0]), int(span[-1]) + 1)]
        assert numbers == list(map(int, re.findall(r'data-field="turn">(\d+)', sheet)))
        assert sheet.count("data:image/png") == len(spans)


def test_a_sequence_and_its_steps_have_one_numbering(tmp_path):
    text = cpplan.examples()["bearing-unit"].text
    page = cpplan.report(cpplan.parse(text), change="direction").html
    table = page[page.index('<section id="sequence">') : page.index('<section id="instructions">')]
    row = re.search(r'class="number">(\d+)</td>\s*<td>(?:<span[^>]*>[^<]*</span>)?\s*cap ', table)
    assert f'"count">{row[1]}</span> <span>Add cap' in page
    assert "The steps have no pictures" in page and 'id="steps"' not in page


def test_of_equally_good_lines_one_that_keeps_the_order_of_the_steps_is_taken():
    unit = cpplan.read(UNIT)
    order = [part for step in cpplan.steps(unit).steps for part in step.parts]
    assert list(cpplan.balance(unit, cycle=80).sequence) == order
