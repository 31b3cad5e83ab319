"""Hypothesis strategies for small problems, in the oracle's terms."""

from fractions import Fraction

from hypothesis import strategies as st

from tests.oracle import Case

TIMES = [1, 1, 2, 3, 5, 0, Fraction(1, 2), Fraction(13, 10)]


@st.composite
def cases(draw, negation=True, most_tasks=5, most_conditions=5, most_candidates=9):
    """A problem over the whole language, small enough to try every set of candidates."""
    chance = draw(st.randoms(use_true_random=True))
    tasks = list("abcdefgh"[: chance.randint(3, most_tasks)])
    negation = negation and chance.random() < 0.6

    def pair():
        return [chance.choice(tasks)] * 2 if chance.random() < 0.02 else chance.sample(tasks, 2)

    def condition(depth):
        kinds = ["->"] * (2 + 4 * depth) + ["group", "group", "or", "and"] * (depth < 2)
        kinds += ["||", "not", "if"][: 3 if depth < 3 else 1] * negation
        kind = chance.choice(kinds)
        if kind in ("->", "||"):
            return (kind, *pair())
        if kind == "group":
            task, *others = chance.sample(tasks, chance.randint(3, min(4, len(tasks))))
            step = chance.choice([1, 1, -1])
            return ("or", *[("->", *(other, task)[::step]) for other in others])
        size = {"not": 1, "if": 2}.get(kind) or chance.randint(2, 3)
        return (kind, *[condition(depth + 1) for _ in range(size)])

    case = Case({task: chance.choice(TIMES) for task in tasks}, [])
    for _ in range(chance.randint(1, most_conditions)):
        grown = Case(case.times, [*case.conditions, condition(0)])
        if len(grown.candidates(every_sequence=True)) <= most_candidates:
            case = grown
    return case
