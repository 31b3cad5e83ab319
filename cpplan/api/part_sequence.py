"""The order in which a product's parts are added: the cheapest, or the verdict on a given one."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise

from cpplan.base.budget import Budget, OutOfTime
from cpplan.checkers.plan import violated_by_sequence
from cpplan.checkers.process import faults, violated
from cpplan.domain.entities import Condition, unknown_name
from cpplan.domain.formula import Arc, Term
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.domain.process import ProcessPlan
from cpplan.domain.tokens import spell_name
from cpplan.formats.answers.reader import PlanLike, read_plan
from cpplan.measures.measure import Measure
from cpplan.measures.values import measured
from cpplan.planning.verify import each_once
from cpplan.product.geometry.bitsets import Product
from cpplan.product.part_order import PartOrder
from cpplan.product.steps.gravity import Gravity
from cpplan.product.steps.order import StepOrder
from cpplan.results.sequence import Charge, Sequence, SequenceVerdict
from cpplan.shop.arguments import arc_conditions
from cpplan.shop.sequencing.cheapest import any_order, cheapest_order
from cpplan.shop.sequencing.geometry import Geometry


class PartSequences:
    """Joins what `product` knows of processes to the search for an order in `shop`."""

    def __init__(
        self, problem: Problem, charges: tuple[Charge, ...], base: str | None, budget: Budget
    ) -> None:
        self.problem, self.charges, self.base, self.budget = problem, charges, base, budget
        product = Product(problem)
        if base is not None and (not isinstance(base, str) or base not in product.part):
            raise unknown_name("part", base, product.part, source=problem.source)
        self._product = product
        self._number, self._names = product.part, product.directions
        self._geometry = Geometry(product.neighbours, product.blockers)

    def cheapest(self, plan: PlanLike | None) -> Sequence:
        """Search. The answer is not checked yet."""
        problem = self.problem
        if plan is not None:
            problem = _with_arcs(problem, read_plan(problem, plan).arcs)
        order = PartOrder(problem, self.base, self.budget.grace(0.2))
        found = cheapest_order(
            order.ordering,
            self.charges,
            self.budget,
            self._geometry,
            order.with_geometry,
            first=self._as_in_steps(order),
        )
        if conflict := found.conflict:
            cited = conflict.replace(conditions=order.as_written(conflict.conditions), cycle=None)
            reason = (
                "The parts cannot be added one at a time under these conditions. "
                "`cpplan solve` also allows subassemblies."
            )
            return found.replace(conflict=cited, reason=reason)
        if not found.sequence:
            return found
        parts = tuple([item for item in found.sequence if item in self._number])
        directions = self._directions(parts)
        process = order.process(found.sequence, directions)
        return found.replace(sequence=parts, directions=directions, process=process)

    def _as_in_steps(self, order: PartOrder) -> list[str]:
        """Give a first order for a product from CAD, whose contacts make for many dead ends."""
        if not self.problem.cad or len(order.ordering.names) != len(self._number):
            return []
        conditions = [*self.problem.conditions, Condition(Term("linear"), "linear", 0)]
        with suppress(OutOfTime):
            search = StepOrder(
                Gravity(self._product), conditions, self.budget.share(0.5), self.base
            )
            if (process := search.find_any()) and (
                joins := [o for o in process.operations if o.direction]
            ):
                parts = [*joins[0].inputs[0].parts, *[join.inputs[1].parts[0] for join in joins]]
                return [] if violated_by_sequence(order.ordering, parts) else parts
        return []

    def judged(self, names: list[str], measures: list[Measure]) -> SequenceVerdict:
        """Judge an order of the parts. Directions and the places of unary tasks are chosen."""
        parts = tuple(each_once("part", list(self._number), names))
        order, directions = PartOrder(self.problem, None, self.budget), self._directions(parts)
        items = list(parts)
        if len(order.ordering.names) > len(parts):
            placed = any_order(_with_arcs(order.ordering, pairwise(parts)), self.budget)
            items = [order.ordering.names[at] for at in placed] or items
        process = order.process(items, directions)
        found = faults(self.problem, process)
        broken = () if found else violated(self.problem.conditions, process)
        if self.base not in (None, parts[0]):
            found.append(f"{spell_name(parts[0])} comes first, and not the base")
        plan = None if found else ProcessPlan(self.problem.tasks, process)
        return SequenceVerdict(
            not (found or broken),
            broken,
            measured(plan, measures, self.budget) if plan else {},
            sequence=parts,
            directions=directions,
            process=process,
            faults=tuple(found),
        )

    def _directions(self, parts: tuple[str, ...]) -> dict[str, str]:
        chosen = self._geometry.directions([self._number[part] for part in parts])
        return {part: self._names[direction] for part, direction in zip(parts[1:], chosen)}


def _with_arcs(problem: Problem, arcs: Iterable[Arc]) -> Problem:
    return unchecked_problem(problem, conditions=(*problem.conditions, *arc_conditions(arcs)))
