"""Branch and bound on the choices that arcs and OR-predecessor groups cannot express.

A node keeps plain arcs only. If its best line breaks a condition, each alternative of that
condition makes a child. Unlike CP-SAT, it is no slower if the times have many digits.
"""

from __future__ import annotations

from heapq import heappop, heappush
from itertools import count

from cpplan.base.search.turns import Rounds, Turn
from cpplan.domain.formula import Before, Formula, Or, conjuncts
from cpplan.domain.rules import Rules
from cpplan.shop.lines.conditions import LineConditions
from cpplan.shop.lines.greedy import offer_sequence
from cpplan.shop.lines.instance import Feature
from cpplan.shop.lines.job import MOST_TASKS, Job, Search


def _turn(job: Job) -> Turn | None:
    is_needed = not job.has_exact_graph and len(job.conditions.times) <= MOST_TASKS
    return Turn(_rounds(job), 2) if is_needed else None


def _rounds(job: Job) -> Rounds:
    """Search the node of the least bound first, and of those the newest."""
    conditions, incumbent, tasks = job.conditions, job.incumbent, job.conditions.rules.tasks
    names = list(tasks)
    fixed = [Before(names[a], names[b]) for a, b in conditions.arcs]
    made = count()
    # A node has its bound, its age, the arcs that its branches added, and the choices still open.
    nodes: list[tuple[int, int, list[Formula], list[Formula]]] = [(0, 0, [], conditions.choices)]
    while nodes and nodes[0][0] < incumbent.value:
        bound, _, arcs, choices = heappop(nodes)
        job.meter.spend(30 * len(names) + 10 * (len(fixed) + len(choices)))
        own = incumbent.copy()
        own.answer, own.bound = None, max(bound, incumbent.bound)
        plain = LineConditions(Rules(tasks, (*fixed, *arcs)), conditions.times, job.meter)
        if plain.sequence:
            offer_sequence(own, plain.sequence)
            for _pause in job.solve(job.replace(conditions=plain, incumbent=own, is_branch=True)):
                yield
                if incumbent.value < own.value:
                    own.answer, own.value = None, incumbent.value
        if own.answer and own.value < incumbent.value:
            if (broken := conditions.first_broken(choices, own.answer.sequence)) is None:
                incumbent.offer(own.answer)
            rest = [choice for choice in choices if choice is not broken]
            for alternative in broken.parts if isinstance(broken, Or) else ():
                parts = list(conjuncts(alternative))
                more = [*arcs, *[part for part in parts if isinstance(part, Before)]]
                others = [*[part for part in parts if not isinstance(part, Before)], *rest]
                heappush(nodes, (own.value, -next(made) - 1, more, others))
        if nodes and nodes[0][0]:
            incumbent.refute(nodes[0][0] - 1)
        yield
    incumbent.refute(incumbent.value - 1)


SEARCH = Search(_turn, Feature.RULES | Feature.COSTS | Feature.PARALLEL | Feature.U_SHAPE)
