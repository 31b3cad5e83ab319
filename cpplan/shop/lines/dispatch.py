"""The searches that balance a line, and running those that can take a request."""

from __future__ import annotations

from cpplan.base.budget import Budget
from cpplan.base.search.turns import ENDLESS, Rounds, Turn, run_to_end, take_turns
from cpplan.shop.lines import branching, greedy
from cpplan.shop.lines.beam import search as beam
from cpplan.shop.lines.best_first import search as best_first
from cpplan.shop.lines.conditions import LineConditions
from cpplan.shop.lines.cpsat import search as cpsat
from cpplan.shop.lines.incumbent import LineIncumbent
from cpplan.shop.lines.instance import Feature, Target
from cpplan.shop.lines.job import Job, Role, Search
from cpplan.shop.lines.moves import renumbering, repair


def _straight_turn(job: Job) -> Turn:
    """A straight line is a U with nothing on its return leg, and is often far easier to find."""
    straight = _without(job, Feature.U_SHAPE)
    return Turn(_passed_on(job, straight, solve(straight), False), 2, ends=False)


#: Of searches that are equally far behind their share of the work, the first has the next round.
SEARCHES = {
    "greedy": greedy.SEARCH,
    "straight line": Search(
        _straight_turn, ~Feature(0), ("workers", "cycle", "moves"), False, Feature.U_SHAPE
    ),
    "repair": repair.SEARCH,
    "renumbering": renumbering.SEARCH,
    "beam": beam.SEARCH,
    "best-first": best_first.SEARCH,
    "branching": branching.SEARCH,
    "CP-SAT": cpsat.SEARCH,
}


def job_for(
    conditions: LineConditions, incumbent: LineIncumbent, budget: Budget, work: int | None = None
) -> Job:
    """Make a job that runs until the budget ends, or for just so much `work`."""
    meter = budget.with_work(ENDLESS if work is None else work)
    return Job(conditions, incumbent, meter, solve, uses_libraries=work is None)


def close(job: Job) -> None:
    """Search until the incumbent is closed.

    Raises OutOfTime or OutOfMemory, and the incumbent then holds what is known.
    """
    run_to_end(solve(job))


def solve(job: Job) -> Rounds:
    """Let the searches take turns on a job, and pause after each round."""
    if not job.incumbent.closed:
        turns = [turn for search in SEARCHES.values() if (turn := _turn_of(search, job))]
        turns.sort(key=lambda turn: turn.delay)
        yield from take_turns(turns, lambda: job.incumbent.closed, job.meter)


def _turn_of(search: Search, job: Job) -> Turn | None:
    """A search that lacks some of the request's features runs without them, on half its share."""
    if (role := search.role(job.incumbent)) is Role.NONE:
        return None
    if not (lacking := job.incumbent.features & ~search.features):
        return search.turn(job)
    simpler = _without(job, lacking)
    if not (turn := search.turn(simpler)):
        return None
    rounds = _passed_on(job, simpler, turn.rounds, role is Role.BOUNDS)
    return Turn(rounds, -(-turn.share // 2), turn.delay, turn.ends and not search.proves)


def _without(job: Job, features: Feature) -> Job:
    incumbent, given = job.incumbent, job.incumbent.given
    given = Target(given.cycle, given.workers) if Feature.COSTS in features else given
    own = LineIncumbent(incumbent.instance.without(features), incumbent.goal, given)
    return job.replace(incumbent=own)


def _passed_on(job: Job, simpler: Job, rounds: Rounds, is_relaxation: bool) -> Rounds:
    """Run the rounds of a simpler job. Pass on its lines, and its bounds if it is a relaxation."""
    incumbent, own = job.incumbent, simpler.incumbent
    scale = incumbent.instance.load_scale // own.instance.load_scale if own.goal == "cycle" else 1
    while True:
        # Only values between the request's own bound and its best line are of any use.
        own.bound = max(own.bound, incumbent.bound // scale)
        own.value = min(own.value, -(-incumbent.value // scale))
        with incumbent.learning_from(own, lines=True, bounds=is_relaxation):
            if own.closed or next(rounds, True):
                return
        yield
