"""The best process of a forest, by dynamic programming from the parts up.

Each measure is a sum or a fold; see `recurrences`. A partial process is dropped only for
another of the same vertex whose sums are no worse in rank order and whose every fold is no worse.
"""

from __future__ import annotations

from fractions import Fraction
from operator import add, itemgetter, le, mul
from typing import Any, TypeAlias

from cpplan.base.numbers import Number, common_scale, ratio
from cpplan.base.search.memory import MemoryBudget
from cpplan.measures.measure import is_stated_by
from cpplan.measures.objective import Cost, Objective
from cpplan.measures.registry import as_multiple
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.names import Tree
from cpplan.product.search.forest import Forest
from cpplan.product.search.recurrences import Fold, Recurrence, Sum, recurrence_of

#: A partial process: its sums, its folds, its node, and the labels of its inputs.
Label: TypeAlias = tuple[tuple[int, ...], tuple[int, ...], int, Any, Any]


def has_recurrences(objective: Objective) -> bool:
    """Tell whether an `Optimiser` can take this objective."""
    return all(is_stated_by(measure, "product") for measure in objective.measures)


class Optimiser:
    """For measures that have recurrences. It works in whole numbers: costs times `scale`."""

    def __init__(self, product: Product, objective: Objective) -> None:
        self.product = product
        recurrences: dict[str, Recurrence] = {}
        weights: dict[str, list[Number]] = {}
        for rank, level in enumerate(objective.levels):
            for weight, term in level.terms:
                measure, factor = as_multiple(term, len(product.task))
                recurrence = recurrences[measure.name] = recurrence_of(measure, product)
                row = weights.setdefault(measure.name, [0] * len(objective.levels))
                row[rank] += ratio(weight * factor, recurrence.scale)
        self.scale = common_scale(weight for row in weights.values() for weight in row)
        self._zero = (0,) * len(objective.levels)
        self._sums: list[tuple[Sum, list[int]]] = []
        self._folds: list[Fold] = []
        self._fold_weights: list[list[int]] = []
        self._starts: list[int] = []
        #: For each fold: 1 if less is better, -1 if more is, 0 if that depends on the rank.
        self._signs: list[int] = []
        self._arcs: list[tuple[int, list[int]]] = []
        for name, row in weights.items():
            if any(row):
                self._include(recurrences[name], [int(weight * self.scale) for weight in row])

    def _include(self, recurrence: Recurrence, row: list[int]) -> None:
        if recurrence.sum:
            self._sums.append((recurrence.sum, row))
        if recurrence.fold:
            self._signs.append((max(row) > 0) - (min(row) < 0))
            self._starts.append(recurrence.start)
            self._folds.append(recurrence.fold)
            if recurrence.counts_arcs:
                self._arcs.append((len(self._folds) - 1, row))
            self._fold_weights.append(list(self._zero) if recurrence.counts_arcs else row)

    def best(self, forest: Forest, memory: MemoryBudget) -> tuple[Cost, Tree]:
        nodes = forest.nodes
        labels: list[list[Label]] = []
        for node, ways in zip(nodes, forest.ways):
            if not len(labels) & 4095:
                memory.budget.report(f"{len(labels):,} of {len(nodes):,} subassemblies weighed")
            found: dict[tuple[int, ...], Label] = {}
            for a, b in ways:
                self._combine(labels[a], labels[b], found, memory)
            bare: Label = (self._zero, tuple(self._starts), node, None, None)
            labels.append(self._undominated(list(found.values()), memory) if ways else [bare])
            memory.take(300 * len(labels[-1]))
        winner = min(labels[-1], key=self._cost)
        tree, pending = {}, [winner]
        while pending:
            _, _, node, first, second = pending.pop()
            if first:
                tree[node] = first[2]
                pending += first, second
        return tuple([Fraction(cost, self.scale) for cost in self._cost(winner)]), tree

    def _combine(
        self,
        firsts: list[Label],
        seconds: list[Label],
        found: dict[Any, Label],
        memory: MemoryBudget,
    ) -> None:
        left, right = firsts[0][2], seconds[0][2]
        own = self._zero
        for term, row in self._sums:
            if amount := term(left, right):
                own = tuple([cost + amount * weight for cost, weight in zip(own, row)])
        for first in firsts:
            memory.budget.check()
            for second in seconds:
                xs, ys = first[1], second[1]
                folds = tuple([f(left, right, x, y) for f, x, y in zip(self._folds, xs, ys)])
                sums = own
                if self._sums or self._arcs:
                    sums = tuple(map(add, own, map(add, first[0], second[0])))
                for at, row in self._arcs:
                    arcs = folds[at] * (xs[at] + ys[at])
                    sums = tuple([cost + arcs * weight for cost, weight in zip(sums, row)])
                if folds not in found or sums < found[folds][0]:
                    found[folds] = (sums, folds, left | right, first, second)

    def _undominated(self, labels: list[Label], memory: MemoryBudget) -> list[Label]:
        if len(labels) == 1:
            return labels
        signs = self._signs
        rivals: dict[tuple[int, ...], list[tuple[int, ...]]] = {}
        kept = []
        ranked = [((label[0], tuple(map(mul, signs, label[1]))), label) for label in labels]
        for (_, costs), label in sorted(ranked, key=itemgetter(0)):
            memory.budget.check()
            undecided = tuple([fold for fold, sign in zip(label[1], signs) if not sign])
            better = rivals.setdefault(undecided, [])
            if not any(all(map(le, other, costs)) for other in better):
                better.append(costs)
                kept.append(label)
        return kept

    def _cost(self, label: Label) -> tuple[int, ...]:
        costs = label[0]
        for fold, row in zip(label[1], self._fold_weights):
            costs = tuple([cost + fold * weight for cost, weight in zip(costs, row)])
        return costs
