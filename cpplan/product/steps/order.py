"""A process that is easy to follow, by a beam search that takes the product apart.

One move takes off all like parts that can leave along one direction, and so undoes one step. The
search weighs turns of the assembly, parts that must be held, and steps that split a kind of part.
It proves nothing: where it finds no process, there may still be one.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from cpplan.base.bitsets import reach
from cpplan.base.budget import Budget
from cpplan.base.graphs import bits
from cpplan.base.search.memory import MemoryBudget
from cpplan.checkers.process import violated
from cpplan.domain.entities import Condition
from cpplan.domain.formula import Formula, Term, conjuncts, negation_normal
from cpplan.domain.process import Process
from cpplan.product.geometry.cuts import Cuts
from cpplan.product.geometry.names import ProcessBuilder
from cpplan.product.geometry.subassemblies import Nesting
from cpplan.product.search.strategy import PartNeeds, Strategy
from cpplan.product.steps.gravity import TURN, Gravity
from cpplan.product.steps.materials import bill_of_materials

#: The cost of a step that leaves parts of its kind for another, and of a subassembly that no
#: condition asks for.
_SPLIT, _UNASKED = 4.0, 50.0
#: The cost of adding a piece to something that is less than half as large.
_TOP_HEAVY = 12.0
#: A part costs up to so much if it comes after parts that lie higher.
_OUT_OF_HEIGHT = 3.0
_MOST_CUTS = 200
#: The kinds of part that are tried in a move, times the parts of the product, are at most this.
_KINDS_TIMES_PARTS = 2000


class _Move(NamedTuple):
    """The pieces leave along `side`, in this order. It is -1 for a unary task."""

    pieces: tuple[int, ...]
    side: int
    rest: int
    cost: float


class _State(NamedTuple):
    cost: float
    rest: int
    #: Which way is up in the step that was undone last, or -1 before the first.
    up: int
    move: _Move | None = None
    earlier: _State | None = None


class StepOrder:
    """Finds a process under some of a product's conditions, which `first` may begin with."""

    def __init__(
        self,
        gravity: Gravity,
        conditions: Sequence[Condition],
        budget: Budget,
        first: str | None = None,
    ) -> None:
        self.gravity, self.conditions, self.budget = gravity, conditions, budget
        product = self.product = gravity.product
        self.nesting = Nesting(product, conditions)
        self.base = 0 if first is None else 1 << product.part[first]
        self._needs = PartNeeds(product)
        self._linear = False
        formulas = [f for each in conditions for f in conjuncts(negation_normal(each.formula))]
        others = [formula for formula in formulas if not self._take(formula)]
        self._strategy = Strategy(product, others, MemoryBudget(budget))
        self._kinds = [
            sum([1 << product.part[name] for name in row.parts])
            for row in bill_of_materials(product.problem)
        ]
        heights, bodies = gravity.heights, list(bits(product.parts & ~gravity.fasteners))
        self._higher = [sum([1 << p for p in bodies if heights[p] > own]) for own in heights]
        if len(self._kinds) * product.size > _KINDS_TIMES_PARTS:
            self._kinds.sort(
                key=lambda k: (not k & gravity.fasteners, -heights[k.bit_length() - 1])
            )
        self._moves: dict[int, list[_Move]] = {}

    def _take(self, formula: Formula) -> bool:
        """Take over a condition that is quick to test ahead. Tell whether this is one."""
        if isinstance(formula, Term):
            if formula.kind == "base":
                self.base = self.base or 1 << self.product.part[formula.names[0]]
            self._linear |= formula.kind in ("base", "linear")
            return formula.kind == "linear" or formula in self.nesting.terms
        return self._needs.take(formula)

    def find(self, width: int = 4) -> Process | None:
        """Give an unchecked process that meets the conditions, if one turns up."""
        tree: dict[int, int] = {}
        sides: dict[int, int] = {}
        pending = [self.product.whole]
        for node in pending:
            state = self._best(node, width)
            if state is None:
                return None
            while state.move and state.earlier:
                built = state.rest
                for piece in reversed(state.move.pieces):
                    tree[built | piece], sides[built | piece] = built, state.move.side
                    built |= piece
                    pending += [piece] * (piece.bit_count() > 1)
                state = state.earlier
        builder = ProcessBuilder(self.product)
        process = builder.unchecked(tree, staying=True)
        names = self.product.directions
        chosen = {builder.subassembly(node): names[d] for node, d in sides.items() if d >= 0}
        operations = [
            each.replace(direction=chosen.get(each.output)) for each in process.operations
        ]
        process = process.replace(operations=tuple(operations))
        return None if violated(self.conditions, process) else process

    def find_any(self) -> Process | None:
        """Try the narrowest beam, and a wider one if that runs into a dead end."""
        return self.find(1) or (self.find(4) if self.product.size <= 150 else None)

    def _best(self, node: int, width: int) -> _State | None:
        """States are compared only with those that have as much left, and the same way up."""
        gravity = self.gravity
        layers: list[dict[tuple[int, int], _State]] = [{} for _ in range(node.bit_count() + 1)]
        layers[-1][node, -1] = _State(0.0, node, -1)
        for layer in layers[:1:-1]:
            for state in _leading(list(layer.values()), width):
                self.budget.check()
                for move in self._moves_from(state.rest):
                    for up, cost in self._ways_up(state, move):
                        later = layers[move.rest.bit_count()]
                        old = later.get((move.rest, up))
                        if old is None or cost < old.cost:
                            later[move.rest, up] = _State(cost, move.rest, up, move, state)
        # A subassembly may be laid down any way up, but the product starts as it will stand.
        turn = TURN if node == self.product.whole else 0.5
        ends = layers[1].values()
        return min(ends, key=lambda s: s.cost + turn * (s.up != gravity.home), default=None)

    def _ways_up(self, state: _State, move: _Move) -> Iterator[tuple[int, float]]:
        if move.side < 0:
            yield state.up, state.cost
            return
        gravity, piece = self.gravity, move.pieces[-1]
        for up in dict.fromkeys([state.up, *gravity.ups(move.side)]):
            if up >= 0 and (cost := gravity.cost(piece, move.rest, move.side, up)) < math.inf:
                cost += TURN * (state.up not in (up, -1))
                if up == gravity.home and not piece & gravity.fasteners:
                    higher = self._higher[(piece & self.product.parts).bit_length() - 1]
                    cost += _OUT_OF_HEIGHT * (higher & move.rest).bit_count() / self.product.size
                yield up, state.cost + move.cost + cost

    def _moves_from(self, node: int) -> list[_Move]:
        if node not in self._moves:
            moves, volume = list(self._steps(node)) or list(self._cuts(node)), self.gravity.volume
            heavy = 2 / 3 * volume(node)
            self._moves[node] = [
                move._replace(cost=move.cost + _TOP_HEAVY * (volume(move.pieces[-1]) > heavy))
                for move in moves
            ]
        return self._moves[node]

    def _steps(self, node: int) -> Iterator[_Move]:
        product, free = self.product, self.gravity.free
        inner = [each for each in self.nesting.labels if each != node and not each & ~node]
        single = node
        for piece in reversed(inner):
            if piece & single:
                single ^= piece
                if self._allows(node ^ piece, piece):
                    yield from [
                        _Move((piece,), d, node ^ piece, 0) for d in free(piece, node ^ piece)
                    ]
        for element in bits(single & ~product.parts):
            if self._allows(node ^ 1 << element, 1 << element):
                yield _Move((1 << element,), -1, node ^ 1 << element, 0)
        options = (
            list(self._like_parts(kind, single, node)) for kind in self._kinds if kind & single
        )
        for moves in islice(filter(None, options), max(4, _KINDS_TIMES_PARTS // product.size)):
            yield from moves

    def _like_parts(self, kind: int, single: int, node: int) -> Iterator[_Move]:
        """Give for each direction the move of all parts of a kind that can leave along it."""
        leaving: dict[int, list[int]] = {}
        for piece in [1 << part for part in bits(kind & single)][::-1]:
            sides = self.gravity.free(piece, node)
            if sides and self._allows(node ^ piece, piece):
                for side in sides:
                    leaving.setdefault(side, []).append(piece)
        for side, pieces in leaving.items():
            taken, rest = pieces[:1], node ^ pieces[0]
            for piece in pieces[1:]:
                if self._allows(rest ^ piece, piece):
                    taken.append(piece)
                    rest ^= piece
            yield _Move(tuple(taken), side, rest, _SPLIT * bool(rest & kind & ~self.base))

    def _cuts(self, node: int) -> Iterator[_Move]:
        """Where no single part can leave, several leave together. The fewest are tried first."""
        parts = node & self.product.parts
        if self._linear or not parts & parts - 1:
            return
        cuts = islice(Cuts(self.product, MemoryBudget(self.budget))(parts), _MOST_CUTS)
        pieces = sorted([side for cut in cuts for side in (cut, parts ^ cut)], key=int.bit_count)
        whole = [p for p in pieces if all(p & n in (0, n, p) for n in self.nesting.labels)]
        allowed = (p for p in whole if p & p - 1 and self._allows(node ^ p, p))
        for piece in islice(allowed, 4):
            for side in self.gravity.free(piece, node ^ piece):
                yield _Move((piece,), side, node ^ piece, _UNASKED + piece.bit_count())

    def _allows(self, rest: int, piece: int) -> bool:
        """Tell whether the piece may be added to the rest, as far as can be told yet."""
        product, parts = self.product, rest & self.product.parts
        if not parts or piece & self.base:
            return False
        for element in bits(rest >> product.size):
            if product.needs[product.unary[element]] & piece:
                return False
        needs, own = self._needs, piece & product.parts
        if not needs.are_met(own, own if own & own - 1 else parts):
            return False
        if not all(needs.are_met(needs.needed_by[part] & parts, parts) for part in bits(own)):
            return False
        if not self._strategy.empty and (
            not self._strategy.allows(rest) or self._strategy.judge(rest, piece) is None
        ):
            return False
        # A single part with one neighbour holds nothing together, which spares the search.
        is_leaf = (
            own.bit_count() == 1
            and (product.neighbours[own.bit_length() - 1] & parts).bit_count() == 1
        )
        return is_leaf or reach(parts & -parts, product.neighbours, parts) == parts


def _leading(states: list[_State], width: int) -> Iterator[_State]:
    """Give the cheapest few for each way up, unless they are two turns behind the best."""
    states.sort(key=lambda state: state.cost)
    taken: dict[int, int] = {}
    for state in states:
        taken[state.up] = taken.get(state.up, 0) + 1
        if taken[state.up] <= width and state.cost <= states[0].cost + 2 * TURN:
            yield state
