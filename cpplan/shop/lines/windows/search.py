"""Solving one window of stations after another, with every search that can take it."""

from __future__ import annotations

from contextlib import suppress
from itertools import accumulate
from random import Random

from cpplan.base.budget import OutOfMemory, OutOfTime
from cpplan.base.search.turns import SECOND, Rounds, Turn, run_to_end
from cpplan.domain.line.terms import Member, StationRule, cite
from cpplan.shop.lines.detailed.timetable import Timetable
from cpplan.shop.lines.incumbent import Goal, LineIncumbent
from cpplan.shop.lines.instance import Assignment, Feature, Instance, Target
from cpplan.shop.lines.job import LARGE, LONG, Job, Search
from cpplan.shop.lines.measuring import measured
from cpplan.shop.lines.windows.window import Window

#: A line of fewer tasks is better searched as a whole. So is a plain one, unless it is large.
_FEWEST_TASKS = 40
#: At first a window has between so many tasks, and gets so much work.
_TASKS, _WORK = (25, 100), SECOND // 30


def _turn(job: Job) -> Turn | None:
    size, features = len(job.conditions.times), job.incumbent.features
    if job.is_window or job.is_branch or not job.uses_libraries:
        return None
    if size < (_FEWEST_TASKS if features else LARGE):
        return None
    return Turn(rounds(job), 12 if size > LARGE and features else 2, 2 * LONG, ends=False)


def rounds(job: Job) -> Rounds:
    """The windows move along the line, and grow while none of them gains anything."""
    incumbent, chance = job.incumbent, Random(job.conditions.chance.random())
    size, first, failures = len(job.conditions.times), 1, 0
    while True:
        job.meter.spend(SECOND // 200 + 10 * size)
        if line := incumbent.answer:
            value, effort = incumbent.value, 1 + failures * _FEWEST_TASKS / size
            tasks = min(chance.uniform(*_TASKS) * effort**0.25, 0.6 * size)
            first, last = _next_window(incumbent, line, first, tasks, chance)
            _solve(job, line, first, last, int(_WORK * effort**0.75))
            failures = failures + 1 if incumbent.value == value else failures // 2
            is_at_end = last >= len(line.stations)
            first = 1 if is_at_end else chance.randint((first + last + 1) // 2, last)
            job.meter.report(incumbent.progress)
        yield


def _next_window(
    incumbent: LineIncumbent, line: Assignment, first: int, tasks: float, chance: Random
) -> tuple[int, int]:
    """Take stations from `first` on until they have so many tasks, and widen that where need be.

    To shorten the cycle time, a window must have a fullest station, and so lies around one.
    """
    instance, details, length = incumbent.instance, incumbent.instance.details, len(line.stations)
    sizes = [0, *accumulate(map(len, line.stations))]
    table = details and Timetable(details, line.stations, line.choices)
    if incumbent.goal == "cycle" and instance.parallel == 1 and not (details and details.is_timed):
        loads = dict(enumerate(instance.loads(line), 1))
        loads |= zip([place.station for place in table.places], table.loads) if table else ()
        most, before = max(loads.values()), chance.random() * tasks
        first = fullest = chance.choice([at for at in loads if loads[at] == most])
        while first > 1 and sizes[fullest] - sizes[first - 2] <= before:
            first -= 1
    first = last = min(first, length)
    while sizes[last] - sizes[first - 1] < tasks:
        first, last = (first, last + 1) if last < length else (first - 1, last)
    crossed = table.crossed(incumbent.target(incumbent.value).cycle) if table else set()
    while first - 1 in crossed:
        first -= 1
    while last in crossed and last < length:
        last += 1
    return first, last


def _solve(job: Job, line: Assignment, first: int, last: int, work: int) -> None:
    """Offer the line with the best that so much work finds for the window, even if it is no better.

    Such a change moves idle time along the line, where a later window may gather enough of it.
    """
    incumbent, whole = job.incumbent, job.incumbent.instance
    if whole.renumbers:
        whole = whole.numbered_as(whole.former_stations(line))
    window, limits = (
        Window(job.conditions, whole, line, first, last),
        incumbent.target(incumbent.value),
    )
    if not (part := _request(window, whole, line, limits, incumbent.goal)):
        return
    meter = job.meter.with_work(work)
    with suppress(OutOfTime, OutOfMemory):
        own = Job(window.conditions, part, meter, job.solve, wants_kernel=True, is_window=True)
        run_to_end(job.solve(own))
    for keeps_length in (False, True) if limits.moves is None else (True,):
        if part.answer and incumbent.answer is line:
            incumbent.offer(window.spliced(part.answer, keeps_length))
    job.meter.spend(int(work - meter.work))


def _request(
    window: Window, whole: Instance, line: Assignment, limits: Target, goal: Goal
) -> LineIncumbent | None:
    """Ask for a window that is no worse than it is, and with which the line keeps its limits."""
    instance, length = window.instance, len(window.line.stations)
    keeps_numbers = whole.is_numbered or limits.moves is not None
    if keeps_numbers and whole.parallel > 1:
        # With parallel workers a target does not limit the stations, so pins do.
        pins = tuple([Member(name, ((1, length),), cite("")) for name in instance.names])
        instance = instance.replace(rules=[*instance.rules, StationRule("station", pins, cite(""))])
    own, total = (
        measured(instance, window.line, limits, False),
        measured(whole, line, limits, False),
    )
    if not (own and total):
        return None
    # Of each limit, the window has its own share and all that the whole line leaves unused.
    shares = {
        field: most - getattr(total[1], field) + getattr(own[1], field)
        for field, most in limits._asdict().items()
        if most is not None and field != "cycle"
    }
    shares |= {"workers": length} if keeps_numbers and whole.parallel == 1 else {}
    part = LineIncumbent(instance, goal, limits._replace(**shares))
    now = int(limits.cycle * instance.load_scale) if goal == "cycle" else getattr(own[1], goal)
    part.value = min(part.value, now + 1)
    return part


SEARCH = Search(
    _turn,
    ~(Feature.OVERLAP | Feature.OTHER_RULES),
    ("workers", "cycle", "moves", "headcount"),
    proves=False,
)
