"""Solving one window of stations after another, with every search that can take it."""

from __future__ import annotations

from contextlib import suppress
from itertools import accumulate, count
from random import Random

from cpplan.base.budget import OutOfMemory, OutOfTime
from cpplan.base.numbers import Number
from cpplan.base.search.turns import SECOND, Rounds, Turn, run_to_end
from cpplan.domain.line.terms import Member, StationRule, cite
from cpplan.shop.lines.detailed.timetable import Timetable
from cpplan.shop.lines.incumbent import LineIncumbent
from cpplan.shop.lines.instance import Assignment, Feature, Instance, Target
from cpplan.shop.lines.job import LONG, Job, Search
from cpplan.shop.lines.measuring import measured
from cpplan.shop.lines.sampling.plans import T
from cpplan.shop.lines.windows.window import Window

#: A smaller line is better searched as a whole. So is a plain one, up to the second size.
_FEWEST_TASKS, _FEWEST_PLAIN_TASKS = 40, 400


def _turn(job: Job) -> Turn | None:
    size, features = len(job.conditions.times), job.incumbent.features
    if job.is_window or job.is_branch or not job.uses_libraries:
        return None
    if size < (_FEWEST_TASKS if features else _FEWEST_PLAIN_TASKS):
        return None
    return Turn(
        _rounds(job),
        T.get("share", 16 if size > _FEWEST_PLAIN_TASKS and features else 3),
        2 * LONG,
        ends=False,
    )


def _rounds(job: Job) -> Rounds:
    """The windows move along the line, and get more work while none of them gains anything."""
    incumbent, chance = job.incumbent, Random(job.conditions.chance.random())
    first, failures = 1, 0
    for _ in count():
        job.meter.spend(SECOND // 200 + 10 * len(job.conditions.times))
        if line := incumbent.answer:
            value, effort = incumbent.value, 1 + failures * 40 / len(job.conditions.times)
            tasks = min(
                chance.uniform(*T.get("tasks", (25, 100))) * effort**0.25,
                0.6 * len(job.conditions.times),
            )
            first, last = _next_window(incumbent, line, first, tasks, chance)
            _solve(job, line, first, last, int(SECOND // T.get("work", 30) * effort**0.75))
            failures = failures + 1 if incumbent.value == value else failures // 2
            first = (
                chance.randint((first + last + 1) // 2, last) if last < len(line.stations) else 1
            )
            job.meter.report(incumbent.progress)
        yield


def _cycle_of(incumbent: LineIncumbent) -> Number:
    return incumbent.target(incumbent.value).cycle


def _next_window(
    incumbent: LineIncumbent, line: Assignment, first: int, tasks: float, chance: Random
) -> tuple[int, int]:
    """Take stations from `first` on until they have so many tasks, and widen that where need be.

    To shorten the cycle time, a window must have a fullest station, and so lies around one.
    """
    instance, sizes = incumbent.instance, [0, *accumulate(map(len, line.stations))]
    table = instance.details and Timetable(instance.details, line.stations, line.choices)
    length = len(line.stations)
    if (
        incumbent.goal == "cycle"
        and instance.parallel == 1
        and not (table and table.details.is_timed)
    ):
        loads = (
            dict(zip([p.station for p in table.places], table.loads))
            if table
            else dict(enumerate(instance.loads(line), 1))
        )
        most = max(loads.values())
        first = fullest = chance.choice([at for at in loads if loads[at] == most])
        before = chance.random() * tasks
        while first > 1 and sizes[fullest] - sizes[first - 2] <= before:
            first -= 1
    first = last = min(first, length)
    while sizes[last] - sizes[first - 1] < tasks and (last < length or first > 1):
        first, last = (first, last + 1) if last < length else (first - 1, last)
    crossed = table.crossed(_cycle_of(incumbent)) if table else set()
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
    window = Window(job.conditions, whole, line, first, last)
    limits, goal = incumbent.target(incumbent.value), incumbent.goal
    keeps_length = whole.is_numbered or limits.moves is not None
    instance = _no_longer(window.instance, last + 1 - first, whole.parallel > 1 and keeps_length)
    own = measured(instance, window.line, limits, False)
    total = measured(whole, line, limits, False)
    if not (own and total):
        return
    # Of each limit, the window has its own share and all that the whole line leaves unused.
    shares = [most and most - all_ + part for most, all_, part in zip(limits, total[1], own[1])][1:]  # type: ignore[operator]
    target = Target(limits.cycle, *shares)  # type: ignore[arg-type]
    if keeps_length and whole.parallel == 1:
        target = target._replace(workers=last + 1 - first)
    part = LineIncumbent(instance, goal, target)
    if goal == "cycle":
        part.value = min(part.value, int(limits.cycle * instance.load_scale) + 1)
    else:
        part.value = min(part.value, getattr(own[1], goal) + 1)
    meter = job.meter.with_work(work)
    with suppress(OutOfTime, OutOfMemory):
        sub_job = Job(window.conditions, part, meter, job.solve, wants_kernel=True, is_window=True)
        run_to_end(job.solve(sub_job))
    if part.answer:
        before = incumbent.value
        for is_filled_up in (False, True) if limits.moves is None else (True,):
            if incumbent.value == before and incumbent.answer is line:
                incumbent.offer(window.spliced(part.answer, is_filled_up))
    job.meter.spend(int(work - meter.work))


def _no_longer(instance: Instance, length: int, is_needed: bool) -> Instance:
    """With parallel workers a target does not limit the stations, so pins do."""
    pins = tuple([Member(name, ((1, length),), cite("")) for name in instance.names if is_needed])
    return instance.replace(rules=[*instance.rules, StationRule("station", pins, cite(""))])


SEARCH = Search(
    _turn,
    ~(Feature.OVERLAP | Feature.OTHER_RULES),
    ("workers", "cycle", "moves", "headcount"),
    proves=False,
)
