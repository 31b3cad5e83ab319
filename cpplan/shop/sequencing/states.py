"""The states of the search over sets of placed items, a whole layer at a time.

A state is the set, the last item, the value of each key, the directions that the current run
could have, and what is left of each choice. A product is taken apart, from its last part on,
since a removable part stays so as others go.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cpplan.base.budget import Budget
from cpplan.shop.sequencing import bounds
from cpplan.shop.sequencing.bounds import Array, Priced
from cpplan.shop.sequencing.crossings import Crossings
from cpplan.shop.sequencing.instance import Instance, waiting_for
from cpplan.shop.sequencing.residuals import BROKEN, Lists, Residuals

_PLACED = -1
#: The cells of all tables of runs.
_RUN_CELLS = 4_000_000


class Layer(NamedTuple):
    """A row for each state. `waiting` counts each item's predecessors that are not placed."""

    waiting: Array
    residuals: Array
    cost: Array
    last: Array
    held: Array
    directions: Array
    #: Two sums of random 64-bit numbers, which stand for the set and the residuals.
    signature: Array
    progress: Array
    #: The cuts that are still to be crossed, as the bytes of a bitset, and their price.
    uncrossed: Array
    owed: Array


class Steps(NamedTuple):
    """A row for each way to place one more item. No order that starts so is below `bound`."""

    state: Array
    item: Array
    cost: Array
    bound: Array
    directions: Array

    def only(self, rows: Array) -> Steps:
        return Steps(*[column[rows] for column in self])


class States:
    """The tables of one instance, and the steps from a layer to the next."""

    def __init__(
        self, instance: Instance, pairs: Priced | None, backwards: bool, budget: Budget
    ) -> None:
        self.instance = instance = instance.mirrored() if backwards else instance
        self.backwards, size = backwards, instance.size
        self._successors = Lists.of(instance.successors)
        self._residuals = Residuals(instance) if instance.choices else None
        self._values = np.array(instance.values, np.int16).reshape(-1, size).T.copy()
        most = _RUN_CELLS // size // max(1, len(instance.values))
        self._runs = [bounds.runs_of(instance, own, most, budget) for own in self._values.T]
        pairs = pairs.mirrored() if pairs and backwards else pairs
        self._paid, self._pairs, cuts, self.scale = pairs or Priced(0, None)
        self._crossings = Crossings(cuts, budget) if cuts else None
        self._weights = _weights(instance)
        if geometry := instance.geometry:
            length = -(-size // 64) * 8
            hits = [own.to_bytes(length, "little") for row in geometry.blockers for own in row]
            self._blockers = np.frombuffer(b"".join(hits), np.uint64).reshape(
                -1, geometry.size, length // 8
            )
        #: About how many numbers one step takes to work out.
        self.step_size = 8 + sum(runs.fresh.shape[1] // 2 for runs in self._runs)
        self.step_size += size // 8 if geometry else 0
        self.state_bytes = 2 * size + 4 * len(instance.choices) + 2 * len(self._runs) + 56
        self.state_bytes += self._crossings.all.size if self._crossings else 0

    def start(self) -> Layer:
        instance = self.instance
        any_direction = instance.geometry.any_direction if instance.geometry else 0
        return Layer(
            np.array([waiting_for(instance.successors)], np.int16),
            (self._residuals.start() if self._residuals else np.zeros(0, np.int32))[None],
            np.array([self._paid]),
            np.array([instance.size], np.int16),
            np.zeros((1, len(self._runs)), np.int16),
            np.array([any_direction], np.min_scalar_type(any_direction)),
            np.zeros((1, 2), np.uint64),
            np.zeros(1),
            self._crossings.all if self._crossings else np.zeros((1, 0), np.uint8),
            np.array([self._crossings.total if self._crossings else 0]),
        )

    def steps(self, layer: Layer, rows: slice, is_last: bool, cutoff: int, budget: Budget) -> Steps:
        """List the steps from these states that keep the conditions, and may lead to a gain."""
        state, item = np.divmod(np.flatnonzero(layer.waiting[rows] == 0), self.instance.size)
        firsts = np.flatnonzero(np.diff(state, prepend=-1)) if self._runs else state
        local, state = state, state + rows.start
        cost, ahead = layer.cost[state], 0
        is_free = np.full(len(item), self._pairs is None)
        if self._pairs is not None:
            cost += self._pairs[layer.last[state], item] * (item < self.instance.visible)
            cost += self._pairs[item, -1] if is_last else 0
        for key, (runs, price) in enumerate(zip(self._runs, self.instance.prices)):
            price *= self.scale
            old, new = layer.held[state, key], self._values[item, key]
            differs = (new != old) & (new > 0)
            is_free &= ~differs
            cost += price * (differs & (old > 0))
            fresh = np.maximum.reduceat(runs.fresh[item], firsts)
            kept = np.maximum.reduceat(runs.kept[item], firsts)
            now = np.where(differs, new, old)
            column, needed = runs.column[now], fresh.sum(axis=1, dtype=np.int64)[local]
            spared = np.where(now, fresh[local, column] - kept[local, column], needed > 0)
            ahead += price * (needed - spared)
        steps = Steps(state, item, cost, cost + ahead, layer.directions[state])
        allowed = np.ones(len(item), bool)
        if self.instance.geometry:
            self._take_off(layer, rows, steps, allowed, is_free)
        if self._residuals:
            moves = self._residuals.moves(layer.residuals, state, item, budget)
            allowed[moves.row[moves.new == BROKEN]] = False
            is_free[moves.row[moves.at_risk]] = False
        budget.spend(60 + len(item) * self.step_size // 200)
        if self._pairs is None:
            allowed &= self._undominated(
                layer, rows, steps, np.flatnonzero(is_free & allowed), budget
            )
        if self._crossings and not is_last:
            # Most steps fail even if every cut that they cross is still to be crossed.
            charges = self._crossings.charges[layer.last[state], item]
            allowed &= steps.bound + layer.owed[state] - charges < cutoff
            steps = steps.only(np.flatnonzero(allowed))
            steps.bound[:] += self._crossings.price(self._uncrossed(layer, steps), budget)
            return steps.only(np.flatnonzero(steps.bound < cutoff))
        return steps.only(np.flatnonzero(allowed & (steps.bound < cutoff)))

    def _take_off(
        self, layer: Layer, rows: slice, steps: Steps, allowed: Array, is_free: Array
    ) -> None:
        """Rule out the parts that are blocked, and charge those that start a new run."""
        parts = np.flatnonzero(steps.item < self.instance.visible)
        left = self._left(layer, rows).view(np.uint64)[steps.state[parts] - rows.start]
        free = np.zeros(len(parts), steps.directions.dtype)
        for direction, blockers in enumerate(self._blockers):
            free |= (~(blockers[steps.item[parts]] & left).any(axis=1)).astype(
                free.dtype
            ) << direction
        allowed[parts] = free > 0
        if price := self.instance.direction_price * self.scale:
            old = steps.directions[parts]
            steps.directions[parts] = np.where(old & free, old & free, free)
            is_free[parts] &= (old & free) == old
            for column in (steps.cost, steps.bound):
                column[parts] += price * ((old & free) == 0)

    def _left(self, layer: Layer, rows: Array) -> Array:
        """Give the parts that are not placed, as the bytes of a bitset for each state."""
        left = layer.waiting[rows, : self.instance.visible] != _PLACED
        packed = np.zeros((len(left), 8 * self._blockers.shape[2]), np.uint8)
        packed[:, : -(-left.shape[1] // 8)] = np.packbits(left, axis=1, bitorder="little")
        return packed

    def _left_as_numbers(self, layer: Layer, rows: slice) -> list[int]:
        """Give them as Python's bitsets."""
        packed = self._left(layer, rows)
        data, size = packed.tobytes(), packed.shape[1]
        return [int.from_bytes(data[at : at + size], "little") for at in range(0, len(data), size)]

    def _undominated(
        self, layer: Layer, rows: slice, steps: Steps, free: Array, budget: Budget
    ) -> Array:
        """An item that needs no change and can break no choice is best placed at once."""
        free = free[::-1] if self.backwards else free  # so that ties keep the order of the file
        if geometry := self.instance.geometry:
            found: dict[int, int] = {}
            left = self._left_as_numbers(layer, rows)
            budget.spend(len(free) // 4)
            listed = (free.tolist(), steps.state[free].tolist(), steps.item[free].tolist())
            for row, state, item in zip(*listed):
                if state not in found:
                    budget.spend(4)
                    if item >= geometry.size or geometry.links_nothing(
                        left[state - rows.start], item
                    ):
                        found[state] = row
            free = np.array(list(found.values()), np.int64)
        free = free[np.diff(steps.state[free], prepend=-1) != 0]
        settled = np.zeros(len(layer.cost), bool)
        settled[steps.state[free]] = True
        kept = ~settled[steps.state]
        kept[free] = True
        return kept

    def connected(
        self, layer: Layer, steps: Steps, rows: Array, most: int, budget: Budget
    ) -> Array:
        """Give the first of these rows, so many at most, that leave the product in one piece."""
        geometry, kept = self.instance.geometry, list[int]()
        assert geometry
        left = self._left_as_numbers(layer, slice(None))
        listed = (rows.tolist(), steps.state[rows].tolist(), steps.item[rows].tolist())
        for row, state, item in zip(*listed):
            budget.spend(8)
            if item >= geometry.size or geometry.holds_together(left[state], item):
                kept.append(row)
                if len(kept) == most:
                    break
        return np.array(kept, np.int64)

    def ranks(self, layer: Layer, steps: Steps) -> Array:
        """Rank steps by their bound, and then by how much of the long chains they have done."""
        return steps.bound - (layer.progress[steps.state] + self._weights[steps.item])

    def identities(self, layer: Layer, steps: Steps, budget: Budget) -> Array:
        """Give two 64-bit numbers for the state that each step leads to."""
        identity = self._signatures(layer, steps, budget)
        if self._pairs is not None:
            identity += _ITEMS[1].take(self._last(layer, steps), axis=0)
        for key, held in enumerate(self._held(layer, steps).T):
            identity += _scattered(held.astype(np.int64) + ((key + 3) << 40))
        if self.instance.direction_price:
            identity += _scattered(
                _scattered(steps.directions.astype(np.int64))[:, 0].view(np.int64)
            )
        return identity

    def after(self, layer: Layer, steps: Steps, budget: Budget) -> Layer:
        """Make the layer of the states that these steps lead to."""
        waiting, residuals = layer.waiting[steps.state], layer.residuals[steps.state]
        waiting[self._successors.gather(steps.item)] -= 1
        waiting[np.arange(len(waiting)), steps.item] = _PLACED
        if self._residuals:
            moves = self._residuals.moves(layer.residuals, steps.state, steps.item, budget)
            residuals[moves.row, moves.choice] = moves.new
        uncrossed = self._uncrossed(layer, steps)
        owed = self._crossings.price(uncrossed, budget) if self._crossings else layer.owed
        return Layer(
            waiting,
            residuals,
            steps.cost,
            self._last(layer, steps),
            self._held(layer, steps),
            steps.directions,
            self._signatures(layer, steps, budget),
            layer.progress[steps.state] + self._weights[steps.item],
            uncrossed,
            owed,
        )

    def _uncrossed(self, layer: Layer, steps: Steps) -> Array:
        uncrossed = layer.uncrossed.take(steps.state, axis=0)
        if self._crossings:
            uncrossed &= ~self._crossings.of(layer.last[steps.state], steps.item)
        return uncrossed

    def _last(self, layer: Layer, steps: Steps) -> Array:
        if self.instance.visible == self.instance.size:
            return steps.item
        return np.where(steps.item < self.instance.visible, steps.item, layer.last[steps.state])

    def _held(self, layer: Layer, steps: Steps) -> Array:
        if not self._runs:
            return np.zeros((len(steps.item), 0), np.int16)
        new = self._values[steps.item]
        return np.where(new, new, layer.held[steps.state])

    def _signatures(self, layer: Layer, steps: Steps, budget: Budget) -> Array:
        signature = layer.signature.take(steps.state, axis=0) + _ITEMS[0].take(steps.item, axis=0)
        if self._residuals:
            moves = self._residuals.moves(layer.residuals, steps.state, steps.item, budget)
            new, old = (_scattered(own.astype(np.int64) - 2**40) for own in (moves.new, moves.old))
            np.add.at(signature, moves.row, new - old)
        return signature


def _weights(instance: Instance) -> Array:
    """Weigh each item by the changes on the costliest chain from it. All add up to less than 1."""
    setups, tails = list(zip(*instance.values)), [1.0] * instance.size
    for item in reversed(instance.topological if setups else ()):
        for later in instance.successors[item]:
            tails[item] = max(tails[item], tails[later] + (setups[item] != setups[later]))
    return np.array(tails) / (sum(tails) + 1)


def _scattered(numbers: Array) -> Array:
    """Turn each number into two that look random, by the finaliser of SplitMix64."""
    mixed = (2 * numbers[:, None] + np.array([1, 2])).view(np.uint64) * np.uint64(
        0x9E3779B97F4A7C15
    )
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
    return mixed ^ mixed >> np.uint64(31)


#: The random numbers of an item that is placed, and of the last item.
_ITEMS = [_scattered(np.arange(2**13) + (role << 40)) for role in range(2)]
