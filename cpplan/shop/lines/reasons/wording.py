"""Saying why there is no line, or none of the size that was asked for."""

from __future__ import annotations

from cpplan.base.numbers import Number, ratio, spell_exactly, spell_rounded
from cpplan.base.wording import counted, join_names, option
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.line.titles import titled
from cpplan.domain.problem import Problem
from cpplan.results.plan import Conflict

OVERLAP_NOTE = (
    "a condition needs two tasks to overlap, and any overlap will do, so the cycle time can come "
    "as near its least as one likes but never reach it"
)


def unworkable(problem: Problem, terms: LineTerms) -> str | None:
    """Say which tasks no one can do, or no one can do within the cycle time, if there are any."""
    times = dict(terms.times)
    if terms.staff is not None:
        own = {name: [p.times[name] for p in terms.staff if name in p.times] for name in times}
        if not terms.staff:
            return "No one is present."
        if undone := [titled(problem, name) for name in own if not own[name]]:
            return (
                f"No one who is present can do {'tasks' if undone[1:] else 'task'} "
                f"{join_names(undone)}. See their skills and their own times."
            )
        times = {name: min(own[name]) for name in own}
    cycle, parallel = terms.cycle, terms.parallel
    long = [
        (time, titled(problem, name))
        for name, time in times.items()
        if cycle and time > cycle * parallel
    ]
    return (
        _too_long(terms, sorted(long, key=lambda task: -task[0]), cycle) if cycle and long else None
    )


def _too_long(terms: LineTerms, long: list[tuple[Number, str]], cycle: Number) -> str:
    listed = join_names([f"{name} ({spell_rounded(time)})" for time, name in long])
    subject = f"Tasks {listed} take" if len(long) > 1 else f"Task {listed} takes"
    allowed = "the cycle time" if terms.parallel == 1 else f"{terms.parallel} times the cycle time"
    parallel = (
        ""
        if terms.is_timed or terms.staff
        else f", or {option('parallel', -(-long[0][0] // cycle))}"
    )
    return (
        f"{subject} longer than {allowed} of {spell_rounded(cycle)}. Split the work, or allow a "
        f"cycle time of at least {spell_exactly(ratio(long[0][0], terms.parallel))}{parallel}."
    )


def no_line_reason(terms: LineTerms, conflict: Conflict | None) -> str:
    """An empty conflict leaves the fault with the times, the setups or the people alone."""
    have = [_size(terms)] if terms.stations else []
    have += [f"the {counted(len(terms.staff), 'worker')} present"] if terms.staff else []
    given = [f"at a cycle time of {spell_rounded(terms.cycle)}"] if terms.cycle else []
    opening = " and ".join(given + [f"with {' and '.join(have)}"] * bool(have))
    is_bare = conflict is not None and not conflict.conditions
    fault = "there is no line, whatever the order" if is_bare else "no line keeps to all the rules"
    return f"{opening[0].upper()}{opening[1:]}, {fault}."


def too_few_note(terms: LineTerms, size: int, is_fewest: bool) -> str:
    hint = f"; to allow more, and so perhaps fewer moves, give {option('stations')}"
    if is_fewest:
        return f"no line has {_size(terms)}, so this one has the fewest possible: {size}{hint}"
    return f"no line of {_size(terms)} was found in time, so this one has {size}{hint}"


def _size(terms: LineTerms) -> str:
    return counted(terms.stations or 0, "worker" if terms.parallel > 1 else "station")
