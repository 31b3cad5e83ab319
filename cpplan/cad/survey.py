"""Which parts of an assembly touch, and which overlap."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from cpplan.base.errors import InputError
from cpplan.cad.blocking import SHARED, Blocker
from cpplan.cad.call import report_progress
from cpplan.cad.contacts import MOST_CLEARANCE, Gaps
from cpplan.cad.solids import Array, Pair, Solid, pair_of, pairs_within

#: The default tolerance, as a share of the diagonal: three times the error of a STEP file's mesh.
TOLERANCE = 3e-4

_IN_PLACE = "Export the parts from the assembly, in its coordinates, or export it as one STEP file."


class Survey(NamedTuple):
    """The `overlaps` are among the `contacts`. The `bridged` pairs, each with its gap, are not."""

    solids: list[Solid]
    contacts: set[Pair]
    overlaps: set[Pair]
    bridged: dict[Pair, float]

    @property
    def liaisons(self) -> list[Pair]:
        return sorted({*self.contacts, *self.bridged})

    def among(self, solids: list[Solid]) -> Survey:
        """Give the survey of some of these solids, or of units that are made of them."""
        place = {shape: at for at, solid in enumerate(solids) for shape in solid.shapes}
        new = [place.get(solid.shapes[0]) for solid in self.solids]

        def moved(pair: Pair) -> list[Pair]:
            a, b = new[pair[0]], new[pair[1]]
            return [] if a is None or b is None or a == b else [pair_of(a, b)]

        contacts, overlaps = ({p for old in each for p in moved(old)} for each in self[1:3])
        bridged = {p: gap for old, gap in self.bridged.items() for p in moved(old)}
        bridged = {pair: gap for pair, gap in bridged.items() if pair not in contacts}
        return Survey(solids, contacts, overlaps, bridged)


def survey(solids: list[Solid], blocker: Blocker, source: str) -> Survey:
    """Measure every pair that the bounding boxes do not rule out."""
    gaps, near = Gaps(solids), pairs_within(solids, blocker.tolerance)
    touching = gaps.within(blocker.tolerance, near, "finding contacts")
    overlaps = set()
    for at, (a, b) in enumerate(near):
        report_progress("finding overlaps", at, len(near))
        is_close = (a, b) in touching or _is_boxed_in(solids[a], solids[b])
        if is_close and blocker.sight(solids[a], solids[b]).overlap():
            overlaps.add((a, b))
    if not (touching or overlaps) and not gaps.within(
        MOST_CLEARANCE, pairs_within(solids, MOST_CLEARANCE), "looking for clearances"
    ):
        message = "the parts are not in place: no two of them touch"
        raise InputError(message, source=source, hint=_IN_PLACE)
    return Survey(solids, {*touching, *overlaps}, overlaps, {})


def _is_boxed_in(*pair: Solid) -> bool:
    """Only then can one part lie in the other's material without their surfaces meeting."""
    small, large = sorted(pair, key=lambda solid: solid.size)
    return bool((small.low >= large.low).all() and (small.high <= large.high).all())


def refuse_heap(solids: list[Solid], origin: Array, blocker: Blocker, source: str) -> None:
    """Parts that were each exported in their own coordinates run through each other at a point."""
    slack = blocker.tolerance
    lows, highs = np.array([s.low for s in solids]), np.array([s.high for s in solids])
    for point in (origin, np.median((lows + highs) / 2, axis=0)):
        there = np.flatnonzero(((lows <= point + slack) & (highs >= point - slack)).all(axis=1))
        if 3 * len(there) < 2 * len(solids):
            continue
        sample = [solids[part] for part in there[:: len(there) // 20 + 1]]
        # One such pair may be a screw whose hole was not modelled.
        share = 0.2 if len(sample) > 3 else 0.5
        sunk = {
            solid
            for a, b in combinations(sample, 2)
            if blocker.sight(a, b).total(SHARED) > share * min(a.volume, b.volume)
            for solid in (a, b)
        }
        if 3 * len(sunk) > 2 * len(sample):
            message = "the parts are not in place: most of them overlap, around one point"
            raise InputError(message, source=source, hint=_IN_PLACE)
