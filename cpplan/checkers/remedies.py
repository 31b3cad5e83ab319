"""The independent check of remedies: each line must fit once just its own change is made."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from cpplan.base.numbers import Number, ratio
from cpplan.checkers.claims import require_no_violation, require_true
from cpplan.checkers.line import violated_by_line
from cpplan.domain.entities import Condition
from cpplan.domain.line.terms import LineTerms, StationRule
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.results.plant.what_if import Remedy


def at_cycle(terms: LineTerms, cycle: Number | None) -> LineTerms:
    return terms.with_settings(cycle=cycle, demand=None, available=None)


def shortened(terms: LineTerms, cuts: Mapping[str, Number]) -> LineTerms:
    """Take time off tasks. The times of workers and variants shrink in the same proportion."""
    times = {name: ratio(time - cuts.get(name, 0), 1) for name, time in terms.times.items()}

    def scaled(own: Mapping[str, Number]) -> dict[str, Number]:
        cut = {n: ratio(own[n] * times[n], terms.times[n]) for n in cuts if n in own}
        return {**own, **cut}

    staff = terms.staff and tuple([each._replace(times=scaled(each.times)) for each in terms.staff])
    variants = {
        key: each._replace(times=scaled(each.times)) for key, each in terms.variants.items()
    }

    def with_new_amounts(peak: StationRule) -> StationRule:
        own = variants[peak.variant].times
        return peak.replace(members=tuple([m._replace(value=own[m.task]) for m in peak.members]))

    rules = tuple([with_new_amounts(rule) if rule.variant else rule for rule in terms.rules])
    return terms.replace(times=times, staff=staff, variants=variants, rules=rules)


def without(
    problem: Problem, terms: LineTerms, dropped: Collection[Condition]
) -> tuple[Problem, LineTerms]:
    """Leave out these conditions, rules and cells of rules."""
    dropped = set(dropped)
    kept = tuple([each for each in problem.conditions if each not in dropped])
    rules = [rule.only({m.cited for m in rule.members} - dropped) for rule in terms.rules]
    return unchecked_problem(problem, conditions=kept), terms.replace(rules=tuple(rules))


def certified_remedy(problem: Problem, terms: LineTerms, remedy: Remedy) -> Remedy:
    """Return the remedy itself. Raises EngineError unless all that it states is so."""
    if remedy.kind == "cycle":
        terms, value = at_cycle(terms, remedy.value), remedy.line.cycle
    elif remedy.kind == "shorten":
        possible = all(0 < cut <= terms.times[name] for name, cut in remedy.tasks.items())
        require_true(possible, "remedy takes more off a task than its time")
        terms, value = shortened(terms, remedy.tasks), sum(remedy.tasks.values())
    else:
        (problem, terms), value = without(problem, terms, remedy.dropped), len(remedy.dropped)
    require_true(remedy.bound <= remedy.value == value, "remedy misstates its value")
    require_no_violation(violated_by_line(problem, terms, remedy.line), "remedy")
    return remedy
