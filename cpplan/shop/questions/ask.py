"""The best line that is safe now, the bound, and a round of questions."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from math import inf, isfinite

from cpplan.base.budget import OutOfTime
from cpplan.base.errors import LimitError
from cpplan.base.numbers import ratio
from cpplan.base.search.turns import SECOND
from cpplan.base.wording import option
from cpplan.domain.formula import Arc
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.line.titles import titled
from cpplan.domain.problem import Problem
from cpplan.results.line import Line
from cpplan.results.plant.records import Question, Questions
from cpplan.shop.line_search import best_line, step_of
from cpplan.shop.questions.prospects import Pair, Prospect, Prospects
from cpplan.shop.records.conditions import firm_problem
from cpplan.shop.records.knowledge import Knowledge

#: The choice of questions keeps several numbers for each pair of tasks.
MOST_TASKS = 2000
#: Among more reversed pairs than this, none is sought that would settle others.
_MOST_COMPARED = 300


def ask_round(
    known: Knowledge, safe: Problem, terms: LineTerms, limit: int, skipped: Collection[Arc]
) -> Questions:
    """Without a time limit, each search does a fixed amount of work."""
    if len(known.names) > MOST_TASKS:
        raise LimitError(f"questions on more tasks than the limit of {MOST_TASKS:,}")
    budget = known.budget
    work = None if isfinite(budget.remaining()) else SECOND
    budget.report("looking for the best safe line")
    line = best_line(safe, terms, step_of(budget, 0.35).grace(0.3), work=work, explains=True)
    if line.status == "unknown":
        line = best_line(safe, terms, step_of(budget, 0.7), enough=inf, explains=True)
    budget.report("looking for a bound")
    firm, start = firm_problem(known), line if line.stations else None
    ideal = best_line(firm, terms, step_of(budget, 0.2), start=start, work=work and work // 2)
    bound = None if ideal.status == "infeasible" else ideal.bound or 0
    answer = Questions(line, bound, open_pairs=sum(map(int.bit_count, known.assumed)))
    if known.alternatives:
        note = f"with {option('alternatives')}, no answer frees a pair, so nothing is asked"
        return answer.replace(notes=(f"{note}; another record would help",))
    asked = {
        pair: _question(known, pair) for pair in islice(_given_up(known, skipped), limit // 2 or 1)
    }
    prospects: list[tuple[Prospect, list[Arc]]] = []
    if limit and bound is not None and line.value != bound:
        budget.report("choosing the questions")
        with suppress(OutOfTime):
            search = Prospects(known, terms, line, bound, skipped)
            for prospect in _prospects(search, ideal):
                prospects.append((prospect, _to_ask(search, prospect.pairs)))
                if len({*asked, *[pair for _, pairs in prospects for pair in pairs]}) >= limit:
                    break
    for prospect, pairs in prospects:
        if not pairs:
            start = prospect.line
            line = best_line(safe, terms, budget.grace(0.3), start=start, work=SECOND // 8)
    for prospect, pairs in prospects:
        gain = None if line.value is None else ratio(line.value - prospect.value, 1)
        for pair in pairs if gain is None or gain > 0 else ():
            known_of = {"value": prospect.value, "gain": gain, "needs": len(pairs)}
            asked.setdefault(pair, _question(known, pair).replace(**known_of))
    questions = tuple(asked.values())[:limit]
    line = line if budget.stopped or not work else line.replace(stopped=None)
    return answer.replace(line=line, questions=questions, stopped=budget.stopped)


def _prospects(search: Prospects, ideal: Line) -> Iterator[Prospect]:
    has_pairs = False
    for prospect in search.by_reordering():
        has_pairs = has_pairs or bool(prospect.pairs)
        yield prospect
    if not has_pairs:
        yield from search.by_loosening(ideal)


def _to_ask(search: Prospects, pairs: list[Pair]) -> list[Arc]:
    """List the nearest first, and leave out each pair that is free if another one is."""
    needed, names = search.needed, search.known.names

    def frees(one: Pair, other: Pair) -> bool:
        has_first = one[0] == other[0] or needed[one[0], other[0]]
        return one != other and has_first and (other[1] == one[1] or needed[other[1], one[1]])

    if len(pairs) <= _MOST_COMPARED:
        pairs = [pair for pair in pairs if not any(frees(one, pair) for one in pairs)]
    ranked = sorted(pairs, key=lambda p: (search.between[p], round(float(search.chances[p]), 4)))
    return [(names[first], names[then]) for first, then in ranked]


def _given_up(known: Knowledge, skipped: Collection[Arc]) -> Iterator[Arc]:
    """No line is safe until these are settled, so they are asked first."""
    for pair in known.pairs(known.dropped):
        if pair not in skipped and not known.has(known.needed, pair[::-1]):
            yield pair


def _question(known: Knowledge, pair: Arc) -> Question:
    first, then = (titled(known.problem, name) for name in pair)
    return Question(*pair, f"Must {first} be done before {then}?")
