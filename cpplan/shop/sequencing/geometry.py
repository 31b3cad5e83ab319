"""What a product's contacts and blocking ask of the order of its parts, in bitsets."""

from __future__ import annotations

from collections.abc import Sequence

from cpplan.base.graphs import bits
from cpplan.base.record import Record


class Geometry(Record):
    """`neighbours[p]` holds the parts that p touches, and `blockers[d][p]` those it would hit."""

    neighbours: Sequence[int]
    blockers: Sequence[Sequence[int]]

    @property
    def size(self) -> int:
        return len(self.neighbours)

    @property
    def any_direction(self) -> int:
        """The set of all directions, which has a bit for each."""
        return (1 << len(self.blockers)) - 1

    def directions(self, order: Sequence[int]) -> list[int]:
        """Give each part but the first a free direction, with the fewest changes.

        A run goes on while any direction suits all its parts. A part that has none joins the run.
        """
        runs, placed = [[self.any_direction, 0]], 1 << order[0]
        for part in order[1:]:
            free = sum([1 << d for d, hits in enumerate(self.blockers) if not hits[part] & placed])
            if free and not free & runs[-1][0]:
                runs.append([free, 0])
            runs[-1][0] &= free or self.any_direction
            runs[-1][1] += 1
            placed |= 1 << part
        # Where several cost the same, parts come from +z, and last along a declared direction.
        axes = len(self.blockers) // 2
        preferred = sorted(range(2 * axes), key=lambda d: (d != 2, d % axes > 2))
        chosen = [(next(d for d in preferred if free >> d & 1), count) for free, count in runs]
        return [direction for direction, count in chosen for _ in range(count)]

    def holds_together(self, parts: int, removed: int) -> bool:
        """Do these connected parts stay connected without one of them?"""
        parts &= ~(1 << removed)
        wanted = self.neighbours[removed] & parts
        seen = front = wanted & -wanted
        while front and wanted & ~seen:
            near = 0
            for part in bits(front):
                near |= self.neighbours[part]
            front = near & parts & ~seen
            seen |= front
        return not wanted & ~seen

    def links_nothing(self, parts: int, part: int) -> bool:
        """Do all its neighbours among these parts touch each other, so that none needs it?"""
        near = self.neighbours[part] & parts
        return all(near & ~self.neighbours[other] == 1 << other for other in bits(near))
