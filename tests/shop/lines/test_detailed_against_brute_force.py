"""`balance` and `verify` on detailed lines give what trying every line gives."""

import random
from fractions import Fraction

import pytest

import cpplan
from tests.shop.lines.detailed_cases import COMPARISONS, FEATURES, as_text, random_case
from tests.shop.lines.detailed_oracle import Case, Oracle, Worker


@pytest.mark.parametrize("compare", COMPARISONS, ids=lambda each: each.__name__)
@pytest.mark.parametrize("feature", [*FEATURES, "mix"])
def test_an_answer_is_that_of_the_oracle(compare, feature, tmp_path):
    found = 0
    for seed in range(16 if feature == "mix" else 6):
        rng = random.Random(f"{compare.__name__} {feature} {seed}")
        features = rng.sample(FEATURES, rng.randint(2, 4)) if feature == "mix" else [feature]
        case = random_case(rng, features, 3 + seed % 2)
        print(text := as_text(case, tmp_path))
        found += compare(case, cpplan.parse(text), rng)
    assert found


def shortest(case, cycle):
    return next((length for length in range(1, 6) if any(Oracle(case, cycle).lines(length))), None)


def test_the_oracle_on_lines_that_are_worked_out_on_paper():
    times, chain = {"a": 3, "b": 3}, [("->", "a", "b")]
    assert shortest(Case(times, sides={}), 3) == 1
    assert shortest(Case(times, chain, sides={}), 5) == 2
    assert shortest(Case(times, sides={"a": "L", "b": "L"}), 5) == 2
    assert shortest(Case(times, chain, unattended={"a": 7}), 5) == 3
    assert shortest(Case(times, chain, unattended={"b": 5}), 6) == 2
    assert shortest(Case(times, chain, setups={("b", "a"): (9, 1)}), 6) == 2
    assert shortest(Case(times, tools={"a": "x", "b": "y"}, tool_change=1), 7) == 2
    slow = Worker("W1", Fraction(1, 2), (), (), {}, True)
    assert [shortest(Case(times, staff=[slow]), cycle) for cycle in (11, 12)] == [None, 1]
    overlap = [("not", ("->", "a", "b")), ("not", ("->", "b", "a"))]
    assert shortest(Case(times, overlap, sides={}), 3) == 1
    assert shortest(Case(times, overlap, sides={"a": "L", "b": "L"}), 9) is None
