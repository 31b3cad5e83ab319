"""An order whose arcs can be added and removed, and the changes taken back."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from heapq import heappop, heappush
from operator import or_

from cpplan.base import limits
from cpplan.base.budget import OutOfMemory
from cpplan.domain.formula import Arc
from cpplan.domain.order import Order

#: With more tasks than this, they share the bits of a bitset, so that memory stays linear. Then
#: `pairs` is a little low, and `may_precede` may see a path that is not there, but misses none.
BITS = 2048


class Closure:
    """Tasks are known by their `number`. `work` counts the tasks that updates have visited.

    The `watched` tasks never share a bit, so that each new path from one of them is seen.
    """

    def __init__(self, names: Sequence[str], arcs: Iterable[Arc], watched: Sequence[str]) -> None:
        order = Order(names, arcs)
        self.names, self.number, self.before = order.sequence, order.position, order.direct
        self.after: list[list[int]] = [[] for _ in names]
        self.is_exact = len(names) <= BITS
        self._bit = bit = [1 << at for at in range(min(BITS, len(names)))] * (
            len(names) // BITS + 1
        )
        if not self.is_exact:
            if len(names) * len(watched) > 4 * limits.MEMORY_BYTES:
                raise OutOfMemory
            for at, name in enumerate(watched, BITS):
                bit[self.number[name]] = 1 << at
        #: Each task and all that precede it.
        self._reach: list[int] = []
        reach, after = self._reach, self.after
        for task, sources in enumerate(self.before):
            mask = bit[task]
            for source in sources:
                mask |= reach[source]
                after[source].append(task)
            reach.append(mask)
        self._size = list(map(int.bit_count, reach))
        self.pairs = self._kept_pairs = sum(self._size) - len(names)
        self.work = 0
        #: Since the last `keep`: what each update overwrote, and the arcs (a, b, whether added).
        self._overwritten: list[tuple[int, int, int]] = []
        self.changed_arcs: list[tuple[int, int, bool]] = []

    def may_precede(self, a: int, b: int) -> bool:
        return self._reach[b] & self._bit[a] != 0

    def bits_of(self, tasks: Iterable[int]) -> int:
        return reduce(or_, [self._bit[task] for task in tasks], 0)

    def may_follow_any(self, task: int, others: int) -> bool:
        """Tell whether a task other than this one, among those with these bits, may precede it."""
        return not self.is_exact or self._reach[task] & others & ~self._bit[task] != 0

    def depth(self, task: int) -> int:
        """Give a number that is no less than that of any task before this one."""
        return self._size[task]

    def price(self, a: int, b: int, most: float) -> int:
        """Count the pairs that an arc would order, but stop once they are more than `most`."""
        reach, size, after = self._reach, self._size, self.after
        gained, total = reach[a], 0
        queue, seen = [b], {b}
        for task in queue:
            if more := (gained | reach[task]).bit_count() - size[task]:
                total += more
                if total > most:
                    break
                for other in after[task]:
                    if other not in seen:
                        seen.add(other)
                        queue.append(other)
        self.work += len(queue)
        return total

    def add(self, a: int, b: int) -> None:
        """Add an arc that closes no cycle."""
        self._link(a, b, True)
        self.changed_arcs.append((a, b, True))
        reach, size, log = self._reach, self._size, self._overwritten
        gained, queue = reach[a], [b]
        for task in queue:
            mask = gained | reach[task]
            if (count := mask.bit_count()) != size[task]:
                log.append((task, reach[task], size[task]))
                self.pairs += count - size[task]
                reach[task], size[task] = mask, count
                queue += self.after[task]
        self.work += len(queue)

    def remove(self, a: int, b: int) -> None:
        self._link(a, b, False)
        self.changed_arcs.append((a, b, False))
        reach, size, log = self._reach, self._size, self._overwritten
        before, after, bit = self.before, self.after, self._bit
        # A task reaches more than any before it, so this visits each after all of those.
        heap, waiting, visits = [(0, b)], {b}, 0
        while heap:
            task = heappop(heap)[1]
            waiting.remove(task)
            visits += 1
            mask = bit[task]
            for source in before[task]:
                mask |= reach[source]
            if mask != reach[task]:
                log.append((task, reach[task], size[task]))
                count = mask.bit_count()
                self.pairs += count - size[task]
                reach[task], size[task] = mask, count
                for other in after[task]:
                    if other not in waiting:
                        waiting.add(other)
                        heappush(heap, (size[other], other))
        self.work += 2 * visits

    def changed_tasks(self) -> list[int]:
        """List, with repeats, the tasks whose ancestors have changed since the last `keep`."""
        return [task for task, _, _ in self._overwritten]

    def keep(self) -> None:
        """Make the changes final."""
        self._overwritten.clear()
        self.changed_arcs.clear()
        self._kept_pairs = self.pairs

    def undo(self) -> None:
        """Take back all changes since the last `keep`."""
        reach, size = self._reach, self._size
        for task, mask, count in reversed(self._overwritten):
            reach[task], size[task] = mask, count
        for a, b, added in reversed(self.changed_arcs):
            self._link(a, b, not added)
        self.pairs = self._kept_pairs
        self.keep()

    def _link(self, a: int, b: int, linked: bool) -> None:
        change = list.append if linked else list.remove
        change(self.before[b], a)
        change(self.after[a], b)
