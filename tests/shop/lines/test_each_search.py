"""Each search on its own, on lines that are long enough for sets of several words."""

from functools import cache
from random import Random

import pytest

import cpplan
from cpplan.shop.lines import dispatch
from cpplan.shop.lines.beam import look_ahead
from cpplan.shop.lines.beam import search as beam
from cpplan.shop.lines.instance import Target
from cpplan.shop.lines.job import Role
from tests.shop.lines.long_lines import RULES, LongLine
from tests.shop.lines.searches import job_of, run_alone
from tests.shop.test_kernels import compiled

KINDS = {
    "plain": {},
    "tight": {"idle": 0, "cycle": 300},
    "or": {"or_groups": True},
    **{rule: {"rules": [rule]} for rule in RULES},
    "mixed": {"rules": RULES},
}
WORK = 30_000_000


@cache
def known(kind, seed, parallel=1):
    """A line, its problem, a cycle time near the planted one, and the fewest workers for that."""
    chance = Random(f"{kind}{seed}")
    line = LongLine(
        chance, 300 if seed == 0 and kind == "plain" else chance.randint(70, 140), **KINDS[kind]
    )
    cycle = (line.cycle + seed % 3 * 4 * (kind != "tight") + parallel - 1) // parallel
    return line, cpplan.parse(line.text), cycle, line.fewest_workers(cycle, parallel)


@pytest.fixture(params=["interpreted", "looking ahead", "compiled"])
def kernel(request, monkeypatch):
    """Make the beam run in one form from its first round. Only a fast one looks ahead."""
    if request.param == "looking ahead":
        monkeypatch.setattr(beam, "INTERPRETED", beam.INTERPRETED._replace(speed=2))
        monkeypatch.setattr(look_ahead, "_TIGHT", 0)
    if request.param == "compiled":
        monkeypatch.setattr(beam, "INTERPRETED", compiled(beam.KERNEL))
    return request.param


def proved(name, job):
    incumbent = run_alone(name, job, WORK)
    assert incumbent.closed
    return incumbent.value


def refutes_just_one_less(name, problem, cycle, workers, **options):
    """Ask for the optimum and for one less, as the search's very first questions."""
    for most in (workers, workers - 1):
        job = job_of(problem, "workers", Target(cycle, 0), **options)
        job.incumbent.value, job.incumbent.bound = most + 1, min(most, workers)
        assert proved(name, job) == workers
    return True


@pytest.mark.parametrize("kind", KINDS)
def test_the_beam_proves_the_fewest_stations(kind, kernel):
    for seed in range(6 if kernel == "compiled" else 3):
        line, problem, cycle, workers = known(kind, seed)
        assert (
            proved("beam", job_of(problem, "workers", Target(cycle, 0), **line.options)) == workers
        )
        assert refutes_just_one_less("beam", problem, cycle, workers, **line.options)


@pytest.mark.parametrize("kind", ["plain", "mixed"])
def test_the_beam_proves_the_fewest_parallel_workers(kind, kernel):
    line, problem, cycle, workers = known(kind, 1, 2)
    job = job_of(problem, "workers", Target(cycle, 0), parallel=2, **line.options)
    assert proved("beam", job) == workers


@pytest.mark.parametrize("kind", ["plain", "tight", "or"])
def test_the_best_first_search_proves_the_fewest_stations(kind):
    for seed in range(6):
        _, problem, cycle, workers = known(kind, seed)
        assert refutes_just_one_less("best-first", problem, cycle, workers)


@pytest.mark.parametrize("name", ["beam", "best-first"])
def test_the_least_cycle_time_is_the_first_at_which_the_stations_are_enough(name):
    for seed in (1, 2):
        line, problem, _, stations = known("plain", seed)
        least = proved(name, job_of(problem, "cycle", Target(0, stations)))
        assert line.fewest_workers(least) <= stations < line.fewest_workers(least - 1)


def test_cp_sat_proves_the_fewest_stations_under_all_rules():
    line, problem, cycle, workers = known("mixed", 1)
    assert proved("CP-SAT", job_of(problem, "workers", Target(cycle, 0), **line.options)) == workers


def test_a_search_without_the_rules_gives_a_true_bound():
    line, problem, cycle, workers = known("zone", 1)
    job = job_of(problem, "workers", Target(cycle, 0), **line.options)
    assert dispatch.SEARCHES["best-first"].role(job.incumbent) is Role.BOUNDS
    line = LongLine.__new__(LongLine)
    vars(line).update(vars(known("zone", 1)[0]), columns={})
    assert run_alone("best-first", job, WORK).bound == line.fewest_workers(cycle) <= workers


def test_branching_proves_the_fewest_stations_where_no_graph_holds_the_choices():
    line, problem, cycle, _ = known("plain", 1)
    pairs, values = [((10, 8), (21, 20)), ((32, 30), (52, 50))], []
    choices = [" or ".join(f"(t{a} -> t{b})" for a, b in pair) for pair in pairs]
    for arcs in [(one, other) for one in pairs[0] for other in pairs[1]]:
        fixed = problem.replace(
            conditions=[*problem.conditions, *[f"t{a} -> t{b}" for a, b in arcs]]
        )
        values.append(cpplan.balance(fixed, cycle=cycle, ties="any").value or len(line.times))
    job = job_of(
        problem.replace(conditions=[*problem.conditions, *choices]), "workers", Target(cycle, 0)
    )
    assert proved("branching", job) == min(values) < len(line.times)


@pytest.mark.parametrize("name", ["beam", "straight line"])
def test_a_u_is_never_worse_than_the_straight_line(name):
    line, problem, cycle, workers = known("zone", 2)
    job = job_of(problem, "workers", Target(cycle, 0), shape="u", **line.options)
    incumbent = run_alone(name, job, WORK // 10, until=workers)
    assert incumbent.bound <= incumbent.value <= workers


@pytest.mark.parametrize("kind", ["plain", "or", "zone", "limit", "apart"])
def test_the_greedy_line_is_feasible_and_within_half_of_the_best(kind):
    line, problem, cycle, workers = known(kind, 1)
    found = run_alone("greedy", job_of(problem, "workers", Target(cycle, 0), **line.options))
    stations = [[problem.names[task] for task in tasks] for tasks in found.answer.stations]
    assert cpplan.verify(problem, line=stations, cycle=cycle, **line.options).valid
    assert workers <= found.value <= 1.5 * workers


@cache
def disturbed(kind, seed):
    """A planted line with five tasks shifted, and the fewest moves that mend it."""
    line, problem, *_ = known(kind, seed)
    chance, old = Random(seed), list(line.station)
    for task in chance.sample(range(len(old)), 5):
        old[task] = min(line.stations, max(1, old[task] + chance.choice([-1, 1])))
    named = {f"t{task}": at for task, at in enumerate(old)}
    return line, problem, named, line.fewest_moves(old, line.cycle, line.stations)


@pytest.mark.parametrize("kind", ["plain", "mixed"])
@pytest.mark.parametrize("name", ["beam", "CP-SAT"])
def test_the_fewest_moves_are_proved(name, kind):
    line, problem, old, moves = disturbed(kind, 1)
    job = job_of(problem, "moves", Target(line.cycle, line.stations), old, **line.options)
    assert proved(name, job) == moves > 0


@pytest.mark.parametrize("kind", ["plain", "zone", "limit"])
def test_chains_of_moves_mend_a_line_nearly_as_well_as_can_be(kind):
    line, problem, old, moves = disturbed(kind, 1)
    job = job_of(problem, "moves", Target(line.cycle, line.stations), old, **line.options)
    assert moves <= run_alone("repair", job, WORK, until=moves).value <= moves + 2


def test_a_line_too_long_for_the_other_searches_is_mended_by_chains_of_moves(monkeypatch):
    for module in ("beam.search", "best_first.search", "cpsat.search"):
        monkeypatch.setattr(f"cpplan.shop.lines.{module}.MOST_TASKS", 0)
    line, problem, old, moves = disturbed("plain", 1)
    assert cpplan.balance(problem, from_line=old, cycle=line.cycle, ties="any").value <= moves + 2


@pytest.mark.parametrize("name", ["renumbering", "CP-SAT"])
def test_two_stations_that_were_joined_are_parted_again_without_moving_the_rest(name):
    line, problem, *_ = known("plain", 1)
    old = {f"t{task}": at - (at > 9) for task, at in enumerate(line.station)}
    job = job_of(problem, "moves", Target(line.cycle, line.stations), old, renumber=True)
    planted = min(line.station.count(9), line.station.count(10))
    found = run_alone(name, job, WORK, until=planted)
    assert 1 <= found.bound <= found.value <= planted


def test_arc83_keeps_its_optimum_under_a_rule_that_costs_nothing(shared):
    problem = cpplan.read(shared / "data/scholl/ARC83.IN2").replace(rules=["apart(1, 2)"])
    line = cpplan.balance(problem, cycle=5048, ties="any")
    assert (line.status, line.value) == ("optimal", 16)
