"""Whether a line fits a cycle time and a number of stations, why not, and what would do it."""

from __future__ import annotations

from collections.abc import Iterator
from math import isfinite

from cpplan.base.budget import Budget
from cpplan.base.errors import InputError
from cpplan.base.numbers import ratio, spell_rounded
from cpplan.base.wording import counted, join_names
from cpplan.checkers.remedies import at_cycle, certified_remedy, without
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.line.titles import tasks_named_in, titled
from cpplan.domain.problem import Problem
from cpplan.results.line import Line
from cpplan.results.plan import Conflict
from cpplan.results.plant.what_if import Explanation, Remedy
from cpplan.shop.line_search import any_line, best_line, step_of
from cpplan.shop.lines.reasons.wording import unworkable
from cpplan.shop.units import in_whole_units
from cpplan.shop.what_if.drop import all_cited, fewest_drops
from cpplan.shop.what_if.shorten import least_shortening

#: Without a time limit, the conflict and the remedies get so many seconds in all.
REMEDY_SECONDS = 20


def explain_fit(problem: Problem, terms: LineTerms, budget: Budget) -> Explanation:
    """The terms have both a cycle time and stations."""
    budget.report("looking for a line that fits")
    line = any_line(problem, terms, step_of(budget, 0.6))
    if line.stations:
        return Explanation("feasible", terms.settings, line, notes=line.notes)
    rest = budget if isfinite(budget.remaining()) else step_of(budget, seconds=REMEDY_SECONDS)
    budget.report("looking for the least cycle time")
    share = 0.3 if line.status == "infeasible" else 1
    try:
        slower = best_line(problem, at_cycle(terms, None), step_of(rest, share))
    except InputError as refusal:
        slower = Line("unknown", "cycle", reason=refusal.message)
    if slower.value is not None and slower.value <= (terms.cycle or 0):
        line = any_line(problem, terms, budget.grace(0.4), start=slower)
        if line.stations:
            return Explanation("feasible", terms.settings, line, notes=line.notes)
    answer = Explanation("unknown", terms.settings, notes=terms.notes)
    if line.status == "infeasible":
        answer = _with_remedies(problem, terms, slower, answer, rest)
    longer = [_longer_cycle(problem, terms, slower, line, rest)] if slower.stations else []
    remedies = [certified_remedy(problem, terms, each) for each in (*longer, *answer.remedies)]
    proofs = [slower.status != "unknown", *[each.status == "optimal" for each in remedies]]
    is_proved = all(proofs) and answer.conflict and answer.conflict.minimal
    return answer.replace(remedies=tuple(remedies), stopped=None if is_proved else rest.stopped)


def _longer_cycle(
    problem: Problem, terms: LineTerms, slower: Line, asked: Line, budget: Budget
) -> Remedy:
    """Use the time that is left, and the proof that the cycle time `asked` for is too short."""
    bound = slower.bound or 0
    if asked.status == "infeasible" and not terms.is_detailed and terms.parallel == 1:
        unit = in_whole_units(list(terms.times.values()))[1]
        bound = max(bound, ratio(((terms.cycle or 0) // unit + 1) * unit, 1))
    if slower.stopped and bound != slower.value and not budget.spent():
        again = best_line(problem, at_cycle(terms, None), budget, start=slower)
        bound = max(bound, again.bound or 0)
        slower = again if again.stations and (again.value or 0) < (slower.value or 0) else slower
    return Remedy("cycle", slower.value or 0, bound, slower)


def _with_remedies(
    problem: Problem, terms: LineTerms, slower: Line, answer: Explanation, budget: Budget
) -> Explanation:
    """Add the reason, and the remedies that keep the cycle time."""
    budget.report("looking for the reason")
    cited = all_cited(problem, terms)
    bare = any_line(*without(problem, terms, cited), step_of(budget, 0.25))
    conflict = Conflict(())
    if bare.status != "infeasible":
        found = any_line(problem, terms, step_of(budget, 0.3), explains=True)
        conflict = found.conflict or Conflict(tuple(cited), minimal=False)
    remedies = []
    budget.report("looking for the least time to take off tasks")
    step = step_of(budget, 0.5 if bare.stations else 1)
    if slower.stations and (shorter := least_shortening(problem, terms, slower, step)):
        remedies.append(shorter)
    if bare.stations:
        budget.report("looking for the fewest conditions and rules to drop")
        remedies.append(fewest_drops(problem, terms, conflict.conditions, (bare, slower), budget))
    notes = _on_missing(terms, slower, bare, [each.kind for each in remedies])
    return answer.replace(
        status="infeasible",
        reason=_reason(problem, terms, conflict),
        conflict=conflict,
        remedies=tuple(remedies),
        notes=(*answer.notes, *notes),
    )


def _on_missing(terms: LineTerms, slower: Line, bare: Line, kinds: list[str]) -> Iterator[str]:
    if slower.status == "infeasible":
        yield f"no cycle time would do with {_size(terms)}, so shorter tasks were not tried"
    elif slower.reason:
        yield f"no longer cycle time and no shorter tasks were sought: {slower.reason}"
    elif not slower.stations:
        yield "no longer cycle time and no shorter tasks that would do were found in time"
    elif "shorten" not in kinds:
        yield "no time to take off tasks was found that would do"
    elif terms.variants:
        yield "the time to take off a task is that of its mean; each variant's shrinks alike"
    if bare.status == "infeasible":
        yield "dropping conditions and rules would not do, not even all of them"
    elif not bare.stations:
        yield "no conditions and rules to drop were found in time"


def _size(terms: LineTerms) -> str:
    return counted(terms.stations or 0, "worker" if terms.parallel > 1 else "station")


def _reason(problem: Problem, terms: LineTerms, conflict: Conflict) -> str:
    if reason := unworkable(problem, terms):
        return reason
    work, sides = sum(terms.times.values()), 1 if terms.sides is None else 2
    time = (terms.cycle or 0) * sides * (terms.stations or 0)
    has = f"{_size(terms)} {'has' if terms.stations == 1 else 'have'}"
    if terms.staff is None and work > time:
        return f"The tasks take {spell_rounded(work)}, but {has} only {spell_rounded(time)}."
    if not conflict.minimal:
        return f"No line of {_size(terms)} keeps to all the conditions and rules."
    if conflict.conditions:
        tasks = tasks_named_in(problem, conflict.conditions)
        listed = join_names(tasks, 4, lambda name: titled(problem, name))
        return f"No line of {_size(terms)} keeps to all that binds {listed}."
    if terms.is_detailed:
        details = terms.sides, terms.unattended, terms.setups, terms.staff
        nouns = "sides", "unattended times", "setups", "workers who are present"
        listed = " and the ".join([noun for noun, own in zip(nouns, details) if own is not None])
        return f"With the {listed}, the tasks do not fit {_size(terms)} in any order."
    return (
        f"The tasks take {spell_rounded(work)} and {has} {spell_rounded(time)}, but the tasks' "
        "times cannot be shared out so evenly, in any order."
    )
