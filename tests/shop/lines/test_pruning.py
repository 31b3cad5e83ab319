"""No pruning loses the last line: each end alone finds a planted line that has no idle time."""

from fractions import Fraction
from random import Random

import pytest

import cpplan
from cpplan.base.budget import Budget
from cpplan.shop.kernels import HUGE
from cpplan.shop.lines.beam import look_ahead
from cpplan.shop.lines.beam.loads import list_loads
from cpplan.shop.lines.beam.network import build_network, build_workspace, rank_tasks, words_of
from cpplan.shop.lines.beam.nodes import move_to
from cpplan.shop.lines.beam.passes import INTERPRETED, run_pass
from cpplan.shop.lines.beam.tables import LoadRequest
from cpplan.shop.lines.beam.target_bounds import Priorities, build_bounds
from cpplan.shop.lines.best_first.station_search import StationSearch
from cpplan.shop.lines.instance import Target
from cpplan.shop.packing.weights import dual_feasible_weights, lifted
from tests.shop.lines.long_lines import RULES, LongLine
from tests.shop.lines.searches import job_of

MIXES = [(), *[(rule,) for rule in RULES], RULES]


def planted(seed, rules=(), cycle=None, idle=0, **kind):
    chance = Random(f"{seed}{rules}")
    cycle = cycle or chance.choice([12, 40, 200])
    line = LongLine(chance, chance.randint(70, 130), rules, cycle, idle, **kind)
    return line, cpplan.parse(line.text), Target(cycle, line.stations)


def tables(ruled, target, by_time=False):
    ranked, windows = rank_tasks(ruled, by_time, False), ruled.windows(target)
    assert windows
    bounds = build_bounds(ruled, ranked, target, windows, None, Priorities(4, 5, 5, 8, 0.1))
    return ranked, build_network(ruled, ranked, False), bounds


@pytest.mark.parametrize("rules", MIXES)
@pytest.mark.parametrize("options", [{}, {"parallel": 2}, {"speed": 2}])
def test_a_full_pass_from_either_end_finds_the_planted_line(rules, options):
    for seed in range(4):
        line, problem, target = planted(seed, rules, or_groups=seed == 3)
        parallel = options.get("parallel", 1)
        target = Target(Fraction(target.cycle, parallel), target.workers * parallel)
        job = job_of(problem, "workers", target, parallel=parallel, **line.options)
        instance, target = job.incumbent.instance, job.incumbent.given
        kernel = INTERPRETED._replace(speed=options.get("speed", 1))
        for ruled in job.relaxed_graphs[: 1 if parallel > 1 and "pin" in rules else 2]:
            ranked, net, bounds = tables(ruled, target, by_time=seed % 2)
            found = run_pass(instance, net, bounds, target.workers, 400, kernel, Budget())
            assert sorted(task for load in found.loads for task in load) == sorted(ranked)


@pytest.mark.parametrize("cycle", [12, 200, 10**6])
def test_the_best_first_search_from_either_end_finds_the_planted_line(cycle):
    for seed in range(6):
        line, problem, target = planted(seed, cycle=cycle, or_groups=seed % 3 == 2)
        job = job_of(problem, "workers", target)
        cycle_in_units = job.incumbent.given.cycle
        times = lifted(job.conditions.times, cycle_in_units)
        weights = dual_feasible_weights(times, cycle_in_units)[:3]
        for graph in job.conditions.exact:
            search = StationSearch(graph, times, cycle_in_units, line.stations, weights, seed % 2)
            search.run(10**8, Budget())
            assert len(search.line) == line.stations


@pytest.mark.parametrize("rules", [(), ("apart", "limit")])
def test_looking_ahead_lists_just_the_same_loads(monkeypatch, rules):
    monkeypatch.setattr(look_ahead, "_TIGHT", 0)
    for seed in range(4):
        line, problem, target = planted(seed, rules, cycle=300, idle=1, reach=9)
        job = job_of(problem, "workers", target, **line.options)
        ranked, net, bounds = tables(job.relaxed_graphs[0], job.incumbent.given)
        planted_at = [line.station[int(problem.names[task][1:])] for task in ranked]
        spaces = [
            build_workspace(job.incumbent.instance, net, bounds, 10**5, n) for n in (0, 10**4)
        ]
        for station in range(1, line.stations + 1):
            done = words_of(
                sum(1 << t for t, at in enumerate(planted_at) if at < station), len(ranked)
            )
            listed = []
            for work in spaces:
                ready = move_to(net, bounds, work, done, 0)
                place = station, ready, 1, line.stations - station
                end = list_loads(net, bounds, work, LoadRequest(*place, False, -1, -HUGE, 10**7))
                listed.append(loads_in(work.found[:end]))
            assert listed[0] == listed[1] != set()
        assert any(spaces[1].subset_sums)


def loads_in(found):
    loads = set()
    while found:
        loads.add(frozenset(found[2 : 2 + found[0]]))
        found = found[2 + found[0] :]
    return loads
