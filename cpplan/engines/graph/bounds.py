"""Lower bounds on the cost of every plan below a node of the tree (Part II, sections 5.2, 5.3)."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Literal

from cpplan.base.budget import Budget
from cpplan.base.numbers import Number
from cpplan.base.record import Record
from cpplan.domain.formula import Arc
from cpplan.domain.method import Method, uses
from cpplan.domain.order import CycleError
from cpplan.domain.plan import Plan, order_of
from cpplan.domain.rules import Rules
from cpplan.engines.graph.hitting_set import Choices, Cover, Covers, disconnected
from cpplan.engines.graph.look_ahead import LookAhead
from cpplan.engines.graph.partition import Partition
from cpplan.engines.graph.tas_bound import MOST_TASKS
from cpplan.measures.bounds import grows_away, level_bound, registered_bound
from cpplan.measures.measure import RISES, Measure, depends_on_order_alone, statement_of
from cpplan.measures.objective import Cost, LowerBound, Objective, minimising
from cpplan.measures.registry import ARCS

SPARSITY = minimising(ARCS)


def may_beat(lower_bound: LowerBound | None, best: Cost | None) -> bool:
    """Could a plan with this lower bound cost less than the best?"""
    if lower_bound is None or best is None:
        return True
    for low, cost in zip(lower_bound, best):
        if low is None or low != cost:
            return low is None or low < cost
    return False


class NodeRule(Record):
    """The engine's own statement of a measure.

    `bound` gives a lower (if told True) or upper bound at a node, or None if it has no better
    than any measure has. `branching` says which arcs are best tried first: those of the
    "cover", those that order the fewest "pairs", or those on the shortest "path".
    """

    bound: Callable[[NodeBounds, Measure, bool], Number | None]
    branching: Literal["cover", "pairs", "path"]


class ObjectiveTraits:
    """What a search needs to know about its objective."""

    def __init__(self, rules: Rules, objective: Objective, method: Method, budget: Budget) -> None:
        self.rules, self.tasks, self.objective, self.method = rules, rules.tasks, objective, method
        self.covers = Covers(budget)
        self.regular = objective.regular
        self.sparsity = objective.levels == SPARSITY.levels and not objective.caps
        #: Do two plans with the same closure always cost the same?
        self.by_order = all(map(depends_on_order_alone, objective.measures))
        self.looking_ahead = uses(method, "look-ahead") and len(self.tasks) <= MOST_TASKS
        leading = objective.levels[0].terms
        #: Do more arcs tend to cost less? This only orders the branches.
        self.greedy = all(w * (m.trend or RISES) < 0 for w, m in leading)
        stated = [statement_of(m, "graph") for w, m in leading if w]
        self.branching = [rule and rule.branching for rule in stated]


class NodeBounds:
    """A node of the tree: the cost of its own graph, and a bound on all that extend it."""

    def __init__(
        self, traits: ObjectiveTraits, partition: Partition, unmet: Choices, root: bool
    ) -> None:
        self._traits, self._partition, self.unmet = traits, partition, unmet
        self._covering = uses(traits.method, "cover-bound")
        self._counting_subgraphs = root and uses(traits.method, "global-bound")
        self.arcs = len(partition.graph.fixed) + len(partition.chosen)
        self.arc, self.looking_ahead = partition.graph.arc, traits.looking_ahead

    @cached_property
    def plan(self) -> Plan:
        return Plan(self._traits.tasks, self._partition.arcs())

    @cached_property
    def cover(self) -> Cover:
        return self.cover_of(self.unmet)

    @cached_property
    def open(self) -> list[int]:
        return self._partition.open_arcs()

    @cached_property
    def implied(self) -> set[int]:
        """The open nodes whose arcs would not change the order."""
        arcs = {self.arc(node): node for node in self.open}
        return {arcs[arc] for arc in order_of(self.plan).holding(arcs)}

    @cached_property
    def choices(self) -> list[list[Arc]]:
        return [list(map(self.arc, nodes)) for nodes in self.unmet]

    @cached_property
    def ahead(self) -> LookAhead:
        return LookAhead(self.plan, self.choices)

    def cover_of(self, clauses: Choices) -> Cover:
        if self._covering:
            return self._traits.covers.of(clauses)
        return Cover(len(disconnected(clauses)) if self._counting_subgraphs else 0, ())

    def cost(self) -> Cost:
        return (self.arcs,) if self._traits.sparsity else self._traits.objective.cost(self.plan)

    def lower_bound(self) -> LowerBound:
        tasks, levels = len(self._traits.tasks), self._traits.objective.levels
        return tuple([level_bound(level, tasks, self._bound) for level in levels])

    def within_caps(self) -> bool:
        """Tell whether the node's own graph is within the objective's caps."""
        return not self._traits.objective.caps or self._traits.objective.admits(self.plan)

    def caps_out_of_reach(self) -> bool:
        """Tell whether a bound shows that every plan below the node breaks some cap."""
        for cap in self._traits.objective.caps:
            least = level_bound(cap.level, len(self._traits.tasks), self._bound)
            if least is not None and cap.excess(least):
                return True
        return False

    def advice(self) -> tuple[int | None, set[int]]:
        """A node that it pays to branch on, if one stands out, and the nodes to try first.

        Looking ahead, that is the cheapest arc of the clause that is dearest to meet.
        """
        traits = self._traits
        if (traits.branching == ["cover"] and not traits.greedy) or not self.unmet:
            return None, set(self.cover.nodes)
        if not traits.looking_ahead or not traits.objective.levels[0].regular:
            return None, set()
        # An arc that orders few pairs is a fair guess for any regular measure.
        price = self.ahead.path_through if "path" in traits.branching else self.ahead.pairs_through
        cheapest = [min([(price(self.arc(node)), node) for node in nodes]) for nodes in self.unmet]
        return max(cheapest)[1], {node for _, node in cheapest}

    def _bound(self, measure: Measure, lower: bool) -> Number | None:
        rule: NodeRule | None = statement_of(measure, "graph")
        if rule and (own := rule.bound(self, measure, lower)) is not None:
            return own
        if grows_away(measure, lower):
            return measure(self.plan)
        if measure.trend and self._fullest is not None:
            return measure(self._fullest)
        return registered_bound(measure, self._traits.rules, self.plan, lower)

    @cached_property
    def _fullest(self) -> Plan | None:
        """The graph with every open arc added, unless that closes a cycle."""
        try:
            return Plan(self._traits.tasks, [*self.plan.arcs, *map(self.arc, self.open)])
        except CycleError:
            return None
