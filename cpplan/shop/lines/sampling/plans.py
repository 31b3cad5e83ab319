"""The limits of a pass of the sampling beam, and its priorities, which are drawn at random."""

from __future__ import annotations

import os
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
_GOALS = {"headcount": tables.HEADS, "moves": tables.MOVES}
T = eval(os.environ.get("TUNE", "{}"))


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
        ranking = Preferences(
            draw(T.get("urgent", (0, 0.003, 0.01, 0.03, 0.1))),
            draw(T.get("long", (0, 0.03, 0.1, 0.3))),
            draw(T.get("move", (0.02, 0.05, 0.1, 0.2))) if target.moves is not None else 0,
            draw(T.get("focus", (1, 3, 8))),
            _spare_time(blocks, plan) * draw(T.get("spare", (1, 1.5))),
            _GOALS.get(self.job.incumbent.goal, tables.SIZE),
        )
        options = len(plan.options) // 3
        stages = 1 + sum([width >= least for least in T.get("stages", (8, 64, 512))])
        samples = max(1, draw(T.get("samples", (4, 8, 16))) // options)
        effort = Effort(max(1, width * 16 // (options * samples * stages)), samples, stages)
        return Pass(blocks, plan, ranking, effort, kernel, self.chance.getrandbits(30)).run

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
        stations = min(target.workers, instance.most_stations)
        lasts = [stations + 1 - a if blocks.graph.mirrored else b for a, b in windows]
        cycle, staff = max(1, int(target.cycle * blocks.factor)), details.staff or ()
        people = most_people(instance, target)
        weights = [FULL] * len(details.tables)
        if (
            people == details.people
            and least_headcount(instance, target) >= people - 1
            or (people == details.people and self.job.incumbent.goal == "cycle")
        ):
            weights = [max(1, weight * FULL // FULL_WEIGHT) for weight in details.weights.of]
        counts_heads = people < target.workers * details.width or weights != [FULL] * len(weights)
        counts_heads |= self.job.incumbent.goal == "headcount"
        urgency = self._urgency(blocks, stations)
        reach = 2 + max([last for each in staff for _, last in each.stations], default=-2)
        return Plan(
            last=[min([lasts[task] for task in own]) for own in blocks.members],
            urgency=urgency,
            by_urgency=sorted(range(len(urgency)), key=lambda block: -urgency[block]),
            options=self._options(blocks, counts_heads or bool(staff)),
            weight=weights,
            cheapest=blocks.cheapest(weights, cycle * instance.parallel) if staff else [],
            may_work=[
                int(each.may_work_at(at))
                for each in staff
                for at in range(min(reach, stations + 2))
            ],
            noise=[
                int(min(2**16, 16 * ((at + 0.5) / 64) ** -power))
                for power in T.get("noise", (0.5, 1, 2))
                for at in range(64)
            ],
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
            most_ready=draw(T.get("ready", (24, 48, 200))),
            haste=draw(T.get("haste", (0, 1, 4, 16))),
            doubt=draw(T.get("doubt", (128,))),
            risk=draw(T.get("risk", (0,))),
            greed=draw(T.get("greed", (0, 256, 1024))),
        )

    def _options(self, blocks: Blocks, may_use_one_side: bool) -> list[int]:
        """List each way to staff a station, as its sides, its workers a side and a worker type."""
        instance, details = self.instance, blocks.details
        shapes = [(LEFT, n) for n in range(1, min(instance.parallel, tables.MOST_CREW) + 1)]
        if details.width == 2:
            shapes = (
                [(EITHER, 1)] * 2 + [(LEFT, 1), (RIGHT, 1)] if may_use_one_side else [(EITHER, 1)]
            )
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
        graph, details, instance = blocks.graph, blocks.details, self.instance
        urgency, running = list(graph.positional_weight), details.unattended or {}
        length = min(
            stations, max([last for _, last in instance.limits.ranges.values()], default=1)
        )
        for task, (_, last) in instance.limits.ranges.items():
            urgency[task] = max(urgency[task], instance.total * (length - last + 1) // (length + 1))
        for task in reversed(graph.order):
            own = details.width * (graph.times[task] + running.get(task, 0))
            urgency[task] = max([urgency[task], *[urgency[b] + own for b in graph.after[task]]])
        return [blocks.steps(max([urgency[task] for task in own])) for own in blocks.members]


def _spare_time(blocks: Blocks, plan: Plan) -> float:
    """Share out among the workers the time that the target has beyond the work."""
    if not plan.counts_heads:
        return 0
    weights = [w for w, each in zip(plan.weight, blocks.details.staff or ()) for _ in each.people]
    capacity = plan.cycle * sum(weights or [FULL]) / FULL / len(weights or [FULL])
    return max(0, capacity - sum(blocks.tasks.least) / max(1, plan.most_heads)) + plan.cycle / 100
