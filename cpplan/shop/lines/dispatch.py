"""The searches that balance a line, and running those that can take a request."""

from __future__ import annotations

from cpplan.base.budget import Budget
from cpplan.base.numbers import ratio
from cpplan.base.search.turns import ENDLESS, Rounds, Turn, run_to_end, take_turns
from cpplan.shop.lines import branching, greedy, setup_search
from cpplan.shop.lines.beam import search as beam
from cpplan.shop.lines.best_first import search as best_first
from cpplan.shop.lines.bounds import most_people
from cpplan.shop.lines.conditions import LineConditions
from cpplan.shop.lines.cpsat import search as cpsat
from cpplan.shop.lines.incumbent import Goal, LineIncumbent
from cpplan.shop.lines.instance import Feature, Target
from cpplan.shop.lines.job import Job, Role, Search
from cpplan.shop.lines.moves import renumbering, repair
from cpplan.shop.lines.sampling import search as sampling
from cpplan.shop.lines.windows import search as windows


def _straight_turn(job: Job) -> Turn:
    """A straight line is a U with nothing on its return leg, and is often far easier to find."""
    straight = _without(job, Feature.U_SHAPE)
    return Turn(_passed_on(job, straight, solve(straight), False), 2, ends=False)


def _sequential_turn(job: Job) -> Turn | None:
    """A condition that one task's order with another meets needs no overlap of the two."""
    if job.conditions.loosened is job.conditions:
        return None
    sequential = _without(job, Feature.OVERLAP)
    return Turn(_passed_on(job, sequential, solve(sequential), False), 4, ends=False)


_FINDING: tuple[Goal, ...] = ("workers", "cycle", "moves", "headcount")
#: Of searches that are equally far behind their share of the work, the first has the next round.
SEARCHES = {
    "greedy": greedy.SEARCH,
    "straight line": Search(_straight_turn, ~Feature(0), _FINDING, False, Feature.U_SHAPE),
    "no overlap": Search(_sequential_turn, ~Feature(0), _FINDING, False, Feature.OVERLAP),
    "repair": repair.SEARCH,
    "renumbering": renumbering.SEARCH,
    "sampling": sampling.SEARCH,
    "beam": beam.SEARCH,
    "best-first": best_first.SEARCH,
    "setups": setup_search.SEARCH,
    "branching": branching.SEARCH,
    "windows": windows.SEARCH,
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
    instance = incumbent.instance.without(features)
    if Feature.STAFF in features and incumbent.goal == "cycle" and given.moves is None:
        # Without its pins a line needs no empty stations, and so has a station for each person.
        given = given._replace(workers=most_people(incumbent.instance, incumbent.given))
        instance = instance.replace(rules=[r for r in instance.rules if r.kind != "station"])
    given = given if instance.details else given._replace(headcount=None)
    return job.replace(incumbent=LineIncumbent(instance, incumbent.goal, given))


def _passed_on(job: Job, simpler: Job, rounds: Rounds, is_relaxation: bool) -> Rounds:
    """Run the rounds of a simpler job. Pass on its lines, and its bounds if it is a relaxation."""
    incumbent, own = job.incumbent, simpler.incumbent
    scale = (
        ratio(incumbent.instance.load_scale, own.instance.load_scale) if own.goal == "cycle" else 1
    )
    while True:
        # Only values between the request's own bound and its best line are of any use.
        own.bound = max(own.bound, incumbent.bound // scale)
        own.value = min(own.value, -(-incumbent.value // scale))
        with incumbent.learning_from(own, lines=True, bounds=is_relaxation):
            if own.closed or next(rounds, True):
                return
        yield
