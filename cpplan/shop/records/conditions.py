"""What is known and assumed of the order, as the conditions of a problem."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from cpplan.base.errors import InputError
from cpplan.base.graphs import bits
from cpplan.base.wording import join_names, option
from cpplan.domain.entities import Condition
from cpplan.domain.formula import Arc, Before, Formula, all_of, any_of
from cpplan.domain.line.evidence import ASSUMED, CONFIRMED
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.domain.rules import rules_of
from cpplan.domain.tokens import spell_name
from cpplan.engines.feasibility import find_first_plan
from cpplan.shop.records.knowledge import Knowledge


def firm_problem(known: Knowledge) -> Problem:
    """State the problem's own conditions and the confirmed pairs, and assume nothing."""
    stated = set(known.stated)
    return _adding(known.problem, _arcs([a for a in known.confirmed if a not in stated], CONFIRMED))


def problem_with(known: Knowledge, assumed: Sequence[int]) -> Problem:
    """State these assumed pairs too. Raises OutOfTime."""
    direct, _ = known.reduction(assumed)
    own = [tasks & ~needed for tasks, needed in zip(direct, known.needed)]
    return _adding(firm_problem(known), _arcs(known.pairs(own), ASSUMED))


def safe_problem(known: Knowledge) -> Problem:
    """State all that the records call for. Raises InputError if no sequence could meet that."""
    problem = problem_with(known, known.assumed)
    if not known.alternatives:
        return problem
    problem = _adding(problem, _alternatives(known))
    found = find_first_plan(rules_of(problem, every_sequence=True), known.budget)
    if found.status == "infeasible":
        sources = join_names([record.source for record in known.records])
        message = f"no sequence follows the conditions, the answers and these records: {sources}"
        hint = f"Without {option('alternatives')}, the warnings name where they disagree."
        raise InputError(message, hint=hint)
    return problem


def _adding(problem: Problem, added: Sequence[tuple[Formula, str, str]]) -> Problem:
    """They have no line in the file, so their place is said to be where they come from."""
    places = {ASSUMED: "the records", CONFIRMED: "the answers"}
    new = [Condition(formula, text, 0, label, places[label]) for formula, text, label in added]
    return unchecked_problem(problem, conditions=(*problem.conditions, *new))


def _arcs(arcs: Iterable[Arc], label: str) -> list[tuple[Formula, str, str]]:
    return [(Before(a, b), f"{spell_name(a)} -> {spell_name(b)}", label) for a, b in arcs]


def _alternatives(known: Knowledge) -> list[tuple[Formula, str, str]]:
    """For each task, say that all that came before it in some one record must be done."""
    _, above = known.reduction(known.assumed)
    ways: list[list[int]] = [[] for _ in known.names]
    for record in known.records:
        done = 0
        for task in map(known.number.__getitem__, record.sequence):
            ways[task].append(done & ~above[task] & ~known.dropped[task])
            done |= 1 << task
    added = []
    for name, own in zip(known.names, ways):
        known.budget.check()
        last = [_last_of(way, above) for way in own]
        whole = {way: _with_all_before(way, above) for way in last}
        least = [w for w in whole if not any(o != w and not o & ~whole[w] for o in whole)]
        if least and all(least):
            groups = [[known.names[task] for task in bits(way)] for way in least]
            formula = any_of([all_of([Before(first, name) for first in g]) for g in groups])
            texts = [" and ".join(map(spell_name, group)) for group in groups]
            text = " or ".join([f"({t})" if len(g) > 1 else t for t, g in zip(texts, groups)])
            added.append((formula, f"{text} -> {spell_name(name)}", ASSUMED))
    return added


def _with_all_before(tasks: int, above: Sequence[int]) -> int:
    for task in bits(tasks):
        tasks |= above[task]
    return tasks


def _last_of(tasks: int, above: Sequence[int]) -> int:
    """Leave out the tasks that are done anyway once the others are."""
    for task in bits(tasks):
        tasks &= ~above[task]
    return tasks
