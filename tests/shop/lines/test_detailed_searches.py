"""The searches for detailed lines and the search by windows, each on its own and at some size."""

from fractions import Fraction
from random import Random

import pytest

import cpplan
from cpplan.base.budget import Budget
from cpplan.base.search.turns import SECOND
from cpplan.checkers.line import violated_by_line
from cpplan.domain.line.given import GivenLine
from cpplan.domain.rules import rules_of
from cpplan.formats.line_terms.terms import read_terms
from cpplan.shop.lines import dispatch
from cpplan.shop.lines.conditions import conditions_for
from cpplan.shop.lines.detailed.worker_weights import best_weights
from cpplan.shop.lines.given.translation import instance_of, route_of
from cpplan.shop.lines.incumbent import LineIncumbent
from cpplan.shop.lines.instance import Assignment, Target
from cpplan.shop.lines.measuring import measured
from cpplan.shop.lines.result import blank_line, line_of
from cpplan.shop.lines.sampling import search as sampling
from cpplan.shop.lines.sampling.plans import Planner
from cpplan.shop.lines.windows import search as windows
from tests.shop.lines.long_lines import RULES, LongLine
from tests.shop.lines.plants import CYCLE, FEATURES, random_plant
from tests.shop.lines.searches import run_alone
from tests.shop.test_kernels import compiled

MIXES = [
    *[(feature,) for feature in FEATURES],
    ("sides", "unattended", "tools", "rules", "choices"),
    ("sides", "unattended", "staff", "peak", "rules"),
    ("setups", "tools", "staff", "parallel", "peak"),
]


class Request:
    """A job with no line yet, and the way from its lines to the checker."""

    def __init__(self, problem, goal="workers", old=None, stations=0, **options):
        self.problem, rules = problem, rules_of(problem, True)
        self.terms = read_terms(problem, cpplan.LineSettings(**options), "balance")
        self.instance, self.unit = instance_of(self.terms, rules, old)
        target = Target(Fraction(self.terms.cycle or 0) / self.unit, stations)
        self.incumbent = LineIncumbent(self.instance, goal, target)
        conditions = conditions_for(rules, self.instance, Budget())
        self.job = dispatch.job_for(conditions, self.incumbent, Budget(threads=1))

    def faults(self, line):
        cycle = self.incumbent.target(self.incumbent.value).cycle
        terms = self.terms.with_settings(cycle=cycle * self.unit)
        blank = blank_line(self.problem, terms, "stations")
        found = line_of(blank, terms, route_of(self.instance, line, cycle))
        return violated_by_line(self.problem, terms, found)


@pytest.mark.parametrize("features", MIXES, ids="+".join)
def test_a_pass_gives_the_same_true_line_compiled_and_interpreted(features, tmp_path):
    problem, options = random_plant(Random(1), 70, features, tmp_path)
    request = Request(problem, cycle=CYCLE, **options)
    target, lines = request.incumbent.target(request.incumbent.value - 1), []
    for kernel in (sampling.interpreted(sampling.load(sampling.KERNEL)), compiled(sampling.KERNEL)):
        request.job.conditions.chance.seed(0)
        planner, stations = Planner(request.job), request.job.windows(target)
        passes = [planner.prepare(lane, target, stations, 8, kernel) for lane in (0, 1)]
        lines.append([run(Budget()) for run in passes])
    assert lines[0] == lines[1] and any(lines[0])
    for line in filter(None, lines[0]):
        found, _ = measured(request.instance, line, target, False)
        assert request.faults(found) == ()


def in_disguise(line, kind, folder):
    """State a plain line as a detailed one that has just the same lines."""
    text, cycle = line.text, line.cycle
    if kind == "setups":
        tasks = range(len(line.times))
        text = "\n".join(row for row in text.splitlines() if not row.startswith("task"))
        text += "".join(f"\ntask t{t} time={line.times[t] - 1}" for t in tasks)
        pairs = [f"\nsetup t{a} t{b} {int(a != b)} back=1" for a in tasks for b in tasks]
        return cpplan.parse(text + "".join(pairs)), {"cycle": cycle}
    problem = cpplan.parse(text.replace(" time=", " side=L time="))
    if kind == "sides":
        return problem, {"cycle": cycle, "two_sided": "side"}
    (staff := folder / "staff.csv").write_text(
        "name,pace\n" + "".join(f"W{n},2\n" for n in range(40))
    )
    return problem, {"cycle": Fraction(cycle, 2), "staff": staff}


@pytest.mark.parametrize("kind", ["sides", "setups", "staff"])
def test_the_sampling_beam_and_cp_sat_reach_a_known_optimum(kind, tmp_path):
    line = LongLine(Random(kind), 28, idle=25)
    problem, options = in_disguise(line, kind, tmp_path)
    fewest = line.fewest_workers(line.cycle)
    compiled(sampling.KERNEL)
    found = run_alone("sampling", Request(problem, **options).job, 3 * SECOND, until=fewest)
    assert found.value == fewest
    proved = run_alone("CP-SAT", Request(problem, **options).job)
    assert (proved.closed, proved.value) == (True, fewest)


@pytest.mark.parametrize("or_groups", [False, True])
def test_the_program_for_setups_proves_a_known_optimum(or_groups, tmp_path):
    line = LongLine(Random(3), 70, idle=30, or_groups=or_groups)
    problem, options = in_disguise(line, "setups", tmp_path)
    found = run_alone("setups", Request(problem, **options).job)
    assert (found.closed, found.value) == (True, line.fewest_workers(line.cycle))


@pytest.mark.parametrize("goal", ["workers", "cycle"])
def test_the_program_for_setups_agrees_with_cp_sat(goal, tmp_path):
    for seed in range(4):
        problem, options = random_plant(Random(seed), 8, ("setups", "tools"), tmp_path)
        options |= {"cycle": 25 + seed} if goal == "workers" else {"stations": 3}
        ends = [
            run_alone(name, Request(problem, goal, **options).job) for name in ("setups", "CP-SAT")
        ]
        assert ends[0].closed and ends[1].closed and ends[0].value == ends[1].value


def improved_by_windows(request, start, until):
    compiled(sampling.KERNEL)
    request.incumbent.offer(start)
    first, job = request.incumbent.value, request.job
    assert request.incumbent.answer and first > until
    for count, _ in enumerate(windows.rounds(job)):
        if request.incumbent.value <= until or count > 60:
            break
    assert request.faults(request.incumbent.answer) == ()
    return request.incumbent.value


@pytest.mark.parametrize(
    "features",
    [*MIXES[-3:], ("rules", "parallel"), ("u", "choices")],
    ids="+".join,
)
def test_windows_alone_shorten_a_line_that_was_made_for_a_quicker_cycle(features, tmp_path):
    problem, options = random_plant(Random(2), 60, features, tmp_path)
    old = Request(problem, cycle=CYCLE - 8, **options)
    next((True for _ in dispatch.solve(old.job) if old.incumbent.answer), None)
    quicker = old.incumbent.answer
    request = Request(problem, cycle=CYCLE + 8, **options)
    size = measured(request.instance, quicker, request.incumbent.given, False)[1].workers
    assert improved_by_windows(request, quicker, size - 1) < size


def test_windows_alone_come_near_the_optimum_of_a_long_line_with_rules():
    line = LongLine(Random(4), 140, rules=[rule for rule in RULES if rule != "pin"])
    request = Request(cpplan.parse(line.text), cycle=2 * line.cycle, **line.options)
    fewest = line.fewest_workers(2 * line.cycle)
    assert improved_by_windows(request, planted(line, request), fewest + 1) <= fewest + 1


def planted(line, request):
    stations = [[] for _ in range(line.stations)]
    for task, station in enumerate(line.station):
        stations[station - 1].append(request.instance.limits.number[f"t{task}"])
    return Assignment(stations)


def test_windows_alone_take_back_needless_moves():
    line = LongLine(Random(5), 70, idle=50)
    old = [min(at + (task % 3 == 0), line.stations) for task, at in enumerate(line.station)]
    given = GivenLine({f"t{task}": at for task, at in enumerate(old)})
    request = Request(cpplan.parse(line.text), "moves", given, line.stations, cycle=line.cycle)
    fewest = line.fewest_moves(old, line.cycle, line.stations)
    assert improved_by_windows(request, planted(line, request), fewest) == fewest


def test_the_weights_of_workers_bound_the_cycle_time_and_know_a_pace():
    assert 11.999 < best_weights([[6, 6, 6], [12, 12, 12]], [1, 1]).least_cycle(2) <= 12
    weights = best_weights([[1, 9, None], [9, 1, 4]], [1, 1])
    assert 3 < weights.least_cycle(2) <= 5
    assert (weights.fewest_workers(2), weights.fewest_workers(100)) == (3, 1)


def test_an_unattended_time_can_make_the_least_cycle_time_a_fraction():
    problem = cpplan.parse("task a time=1 test=9\ntask b time=1\na -> b")
    line = cpplan.balance(problem, stations=3, unattended="test")
    assert (line.status, line.value, line.workers) == ("optimal", Fraction(11, 3), (1, 0, 1))
    cure = cpplan.balance(cpplan.parse("task a time=0 test=10"), stations=50, unattended="test")
    assert (cure.status, cure.value) == ("optimal", Fraction(1, 5))


def test_a_cycle_time_that_needs_an_overlap_is_not_called_optimal():
    problem = cpplan.parse(
        "task a time=4 side=L\ntask b time=4 side=R\ntask c time=4 side=R\nb -> c\na || b\na || c"
        "\ntask d time=4 side=L\nd -> a"
    )
    line = cpplan.balance(problem, stations=1, two_sided="side")
    assert (line.status, line.bound) == ("feasible", 8) and 8 < line.value < Fraction(801, 100)
    assert any("overlap" in note for note in line.notes)


def test_paces_that_share_no_factor_give_an_exact_least_cycle_time(tmp_path):
    paces = [Fraction(n, 100) for n in (97, 89, 83, 79, 73, 71, 67, 61, 59, 53, 47, 43)]
    rows = [f"W{at},{float(pace)}" for at, pace in enumerate(paces)]
    (staff := tmp_path / "staff.csv").write_text("\n".join(["name,pace", *rows]))
    problem = cpplan.Problem([cpplan.Task(f"t{at}", time=10) for at in range(4)], ["t0 -> t1"])
    line = cpplan.balance(problem, staff=staff)
    assert (line.status, line.value) == ("optimal", 10 / paces[3])


def test_rebalancing_for_those_present_keeps_people_with_their_tasks(tmp_path):
    (staff := tmp_path / "staff.csv").write_text("name\nW1\nW2\nW3\nW4")
    problem = cpplan.parse("a -> b -> c -> d -> e -> f")
    old = cpplan.balance(problem, staff=staff, absent="W1")
    new = cpplan.balance(problem, staff=staff, from_line=old)
    assert (new.status, new.cycle, new.value, new.staff) == ("optimal", 2, 0, old.staff)
