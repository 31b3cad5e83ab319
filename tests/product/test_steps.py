"""The steps of products that were written by hand, against brute force."""

from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

import cpplan
from tests.product import oracle


@given(oracle.products())
def test_there_are_steps_exactly_if_there_is_a_process(case):
    found = cpplan.steps(cpplan.parse(case.text))
    assert found.status == ("feasible" if case.processes else "infeasible")
    if case.processes:
        assert oracle.signature_of(found.process) in set(map(oracle.signature, case.processes))
        assert [step.number for step in found.steps] == list(range(1, len(found.steps) + 1))
        assert found.steps[0].direction is None
        assert {part for step in found.steps for part in step.parts} == set(case.parts)
        assert sorted(step.task for step in found.steps if step.task) == sorted(case.unary)
        for step in [each for each in found.steps if each.side]:
            assert case.is_free(step.parts, step.onto, step.side)
            assert sum(a * b for a, b in zip(step.direction, step.up)) > -0.27


@given(oracle.products(most_unary=0, most_conditions=0), st.randoms(use_true_random=True))
def test_the_removals_are_the_fewest(case, chance):
    first, then, target = (chance.choice(case.parts) for _ in range(3))
    text = case.text + f"\n{first} -> {then}" * (first != then)

    def works(order):
        free = (
            any(
                case.is_free([part], set(case.parts) - {*order[: at + 1]}, d)
                for d in case.directions
            )
            for at, part in enumerate(order)
        )
        return all(free) and (first not in order or then in order[: order.index(first) + 1])

    others = [part for part in case.parts if part != target]
    orders = (o for n in range(len(case.parts)) for o in permutations(others, n))
    fewest = next((len(o) + 1 for o in orders if works((*o, target))), None)
    found = cpplan.steps(cpplan.parse(text), remove=target, threads=1)
    assert (found.status == "optimal") == (fewest is not None)
    if fewest:
        order = tuple([part for step in found.steps for part in step.parts])
        assert (len(order), order[-1], works(order)) == (fewest, target, True)


def test_the_example_is_turned_once_and_its_screws_share_steps(cli):
    answer = cli("steps", "example:bearing-unit", "--json").json
    steps = {step["title"]: step for step in answer["steps"]}
    assert (answer["steps"][0]["parts"], answer["steps"][0]["direction"]) == (["foot"], None)
    assert [title for title, step in steps.items() if step["turn"]] == [
        "Add 2 × screw M6x16 (S-616)"
    ]
    assert len(steps["Add 4 × screw M4x14 (S-414)"]["parts"]) == 4
    assert steps["Add grease nipple (N-5)"]["direction"] == pytest.approx(
        [0, -0.7071, 0.7071], abs=1e-4
    )
    assert (sum(row["count"] for row in answer["bom"]), answer["warnings"]) == (12, [])


def test_the_workbook_has_the_steps_the_parts_and_the_warnings(cli, write, tmp_path):
    text = 'cad "a.glb" digest=0\npart a "=1+1"\npart b\ntask ab joins=a,b guess="it snaps"'
    assert cli("steps", write(text), "-o", tmp_path / "s.xlsx").status == 0
    book = load_workbook(tmp_path / "s.xlsx")
    assert "it snaps" in book["Steps"]["D3"].value
    assert (book["Bill of materials"]["C2"].value, book["Bill of materials"]["C2"].data_type) == (
        "=1+1",
        "s",
    )
    assert "input.cpplan" in book["Steps"].oddHeader.left.text
    assert "rests on a guess" in book["Steps"].oddHeader.left.text


def test_steps_refuses_what_is_no_product_or_no_part(cli):
    assert cli("steps", "example:front-wheel").status == 2
    run = cli("steps", "example:bearing-unit", "--remove", "shaf")
    assert run.status == 2 and "shaft" in run.err
