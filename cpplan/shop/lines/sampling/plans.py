"""The limits of a pass of the sampling beam, and its priorities, which are drawn at random."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from random import Random

from cpplan.base.budget import Budget
from cpplan.shop.kernels import Kernel
from cpplan.shop.lines.bounds import least_headcount, most_people
from cpplan.shop.lines.detailed.details import Pair
from cpplan.shop.lines.detailed.worker_weights import FULL_WEIGHT
from cpplan.shop.lines.instance import Assignment, Target
from cpplan.shop.lines.job import Job
from cpplan.shop.lines.sampling import tables
from cpplan.shop.lines.sampling.blocks import Blocks
from cpplan.shop.lines.sampling.passes import Effort, Pass
from cpplan.shop.lines.sampling.ranking import Preferences
from cpplan.shop.lines.sampling.tables import EITHER, FULL, LEFT, RIGHT, Plan

#: With more types of worker than this, a station tries so many that are drawn at random.
_MOST_TYPES = 20
#: From each of these widths on, a station is sampled in one stage more.
_STAGES = (8, 64, 512)
#: These are three runs of random factors, from nearly even to very uneven.
_NOISE = [int(16 * ((at + 0.5) / 64) ** -power) for power in (0.5, 1, 1.5) for at in range(64)]
_GOALS = {"headcount": tables.HEADS, "moves": tables.MOVES}


class Planner:
    """Prepares the passes of one job."""

    def __init__(self, job: Job) -> None:
        self.job, self.instance = job, job.incumbent.instance
        self.chance = Random(job.conditions.chance.random())
        self._blocks: dict[bool, tuple[object, Blocks]] = {}

    def prepare(
        self, lane: int, target: Target, windows: Sequence[Pair], width: int, kernel: Kernel
    ) -> Callable[[Budget], Assignment | None]:
        """Give a pass. That of lane 1 begins at the far end, unless stations' numbers matter."""
        mirrored = bool(lane) and not (self.instance.is_numbered or target.moves is not None)
        blocks, draw = self._blocks_for(mirrored, target), self.chance.choice
        plan = self._plan(blocks, target, windows)
        preferences = Preferences(
            urgent=draw((0, 0.01, 0.03, 0.1)),
            long=draw((0.03, 0.1, 0.3, 1)),
            move=0 if target.moves is None else draw((0.02, 0.05, 0.1, 0.2)),
            focus=draw((0.5, 1, 3)),
            spare=_spare_time(blocks, plan) * draw((1, 1.5)) if plan.counts_heads else 0,
            goal=_GOALS.get(self.job.incumbent.goal, tables.SIZE),
        )
        options, stages = len(plan.options) // 3, 1 + sum([width >= least for least in _STAGES])
        if kernel.speed == width == 1:
            plan = plan._replace(most_ready=12)
        samples = 1 if kernel.speed == width == 1 else max(1, draw((4, 8, 16)) // options)
        effort = Effort(max(1, (width - 1) * 16 // (options * samples * stages)), samples, stages)
        return Pass(blocks, plan, preferences, effort, kernel, self.chance.getrandbits(30)).run

    def _blocks_for(self, mirrored: bool, target: Target) -> Blocks:
        """Alternatives that no graph can hold are fixed each time as the best line has them."""
        exact = [graph for graph in self.job.conditions.exact if graph.mirrored == mirrored]
        graph = exact[0] if exact else self.job.restricted_graph(mirrored)
        key = graph, Blocks.factor_for(target.cycle)
        if self._blocks.get(mirrored, (None,))[0] != key:
            self.job.meter.spend(60 * len(graph.times))
            self._blocks[mirrored] = key, Blocks(graph, self.instance, key[1])
        return self._blocks[mirrored][1]

    def _plan(self, blocks: Blocks, target: Target, windows: Sequence[Pair]) -> Plan:
        instance, details, draw = self.instance, blocks.details, self.chance.choice
        stations, staff = min(target.workers, instance.most_stations), details.staff or ()
        lasts = [stations + 1 - a if blocks.graph.mirrored else b for a, b in windows]
        cycle, people = max(1, int(target.cycle * blocks.factor)), most_people(instance, target)
        weights, urgency = self._weights(blocks, target), self._urgency(blocks, stations)
        counts_heads = people < target.workers * details.width or min(weights) < FULL
        counts_heads |= self.job.incumbent.goal == "headcount"
        pinned = [min(each.stations[-1][1], stations) + 2 for each in staff if each.stations]
        return Plan(
            last=[min([lasts[task] for task in own]) for own in blocks.members],
            urgency=urgency,
            by_urgency=sorted(range(len(urgency)), key=lambda block: -urgency[block]),
            options=self._options(blocks, counts_heads or bool(staff)),
            weight=weights,
            cheapest=blocks.cheapest(weights, cycle * instance.parallel) if staff else [],
            may_work=[
                int(e.may_work_at(at)) for e in staff for at in range(max(pinned, default=0))
            ],
            noise=_NOISE,
            blocks=len(blocks.members),
            nodes=len(blocks.waiting),
            types=len(staff),
            width=details.width,
            is_timed=details.is_timed,
            counts_heads=counts_heads,
            cycle=cycle,
            most_size=target.workers,
            most_heads=people,
            most_moves=-1 if target.moves is None else target.moves,
            most_ready=draw((24, 48, 200)),
            haste=draw((0, 1, 4)),
            greed=draw((0, 256, 512)),
        )

    def _weights(self, blocks: Blocks, target: Target) -> list[int]:
        """Where nearly everyone is needed, half of the passes weigh the workers by their worth."""
        details, instance = blocks.details, self.instance
        if details.people == most_people(instance, target) and self.chance.random() < 0.5:
            is_tight = least_headcount(instance, target) + 1 >= details.people
            if is_tight or self.job.incumbent.goal == "cycle":
                return [max(1, weight * FULL // FULL_WEIGHT) for weight in details.weights.of]
        return [FULL] * len(details.tables)

    def _options(self, blocks: Blocks, may_use_one_side: bool) -> list[int]:
        """List each way to staff a station, as its sides, its workers a side and a worker type."""
        instance, details = self.instance, blocks.details
        shapes = [(LEFT, n) for n in range(1, min(instance.parallel, tables.MOST_CREW) + 1)]
        if details.width == 2:
            shapes = [(EITHER, 1)] + [(EITHER, 1), (LEFT, 1), (RIGHT, 1)] * may_use_one_side
        types = len(details.staff or ())
        kinds = [-1] * _MOST_TYPES if types > _MOST_TYPES else range(types or 1)
        options = [(sides, workers, kind) for sides, workers in shapes for kind in kinds]
        if instance.is_numbered or details.unattended or instance.old_station:
            options.append((0, 0, -1))
        return [field for option in options for field in option]

    def _urgency(self, blocks: Blocks, stations: int) -> list[int]:
        """Give each block the capacity of the line that must still come when it begins.

        That is the work that follows it, or more if it heads a long chain or a pin holds it early.
        """
        graph, details, pins = blocks.graph, blocks.details, self.instance.limits.ranges
        urgency, running = list(graph.positional_weight), details.unattended or {}
        length = min(stations, max([last for _, last in pins.values()], default=1))
        for task, (_, last) in pins.items():
            rest = self.instance.total * (length - last + 1) // (length + 1)
            urgency[task] = max(urgency[task], rest)
        for task in reversed(graph.order):
            own = details.width * (graph.times[task] + running.get(task, 0))
            urgency[task] = max([urgency[task], *[urgency[b] + own for b in graph.after[task]]])
        return [blocks.steps(max([urgency[task] for task in own])) for own in blocks.members]


def _spare_time(blocks: Blocks, plan: Plan) -> float:
    """Share out among the workers the time that the target has beyond the work."""
    weights = [w for w, each in zip(plan.weight, blocks.details.staff or ()) for _ in each.people]
    capacity = plan.cycle * (sum(weights) / len(weights) / FULL if weights else 1)
    return max(0, capacity - sum(blocks.tasks.least) / max(1, plan.most_heads)) + plan.cycle / 100
