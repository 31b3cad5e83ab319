"""Measured geometry as a product's parts, liaisons, directions and blocking."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import count

import numpy as np

from cpplan.base.graphs import bits
from cpplan.cad.draft.matching import Kept
from cpplan.cad.files.names import is_meaningless
from cpplan.cad.forms import forms_of
from cpplan.cad.frame import are_parallel
from cpplan.cad.guesses import BOUGHT, Geometry
from cpplan.cad.interference import Way
from cpplan.cad.solids import Array, Pair
from cpplan.domain.entities import (
    AXES,
    DIRECTIONS,
    GUESS,
    Blocking,
    Direction,
    Part,
    Task,
    spell_vector,
)
from cpplan.domain.problem import Problem, unchecked_problem


class Declarations:
    """`parts` are in the order of the geometry's solids. `kept` has the names to use again."""

    def __init__(self, geometry: Geometry, standing: Sequence[int], kept: Kept) -> None:
        self.geometry, self.assembly = geometry, geometry.assembly
        solids = geometry.solids
        forms = forms_of(solids, self.assembly.diagonal)
        described = [self._part(at, forms[at], at in standing) for at in range(len(solids))]
        self.parts = kept.renamed(described, self.assembly.diagonal)
        self.names = [part.name for part in self.parts]
        self.directions = list(self._directions(kept.directions))
        self.liaisons: dict[Pair, Task] = {}
        taken = {*self.names, *kept.task_names}
        for pair in sorted({*geometry.liaisons, *self._clashing_pairs()}):
            ends = self.names[pair[0]], self.names[pair[1]]
            if (name := kept.liaisons.get(frozenset(ends))) is None:
                name = ".".join(ends)
                while name in taken:
                    name += "_"
            taken.add(name)
            guess = self._guess(pair)
            self.liaisons[pair] = Task(name, attributes={GUESS: guess} if guess else {}, joins=ends)

    def problem(self, attributes: Mapping[str, str]) -> Problem:
        """Give the product without any condition."""
        return unchecked_problem(
            parts=tuple(self.parts),
            tasks=tuple(self.liaisons.values()),
            blocking=tuple([self.blocking(*each) for each in self.geometry.table.blocked.items()]),
            directions=tuple(self.directions),
            cad="the CAD file",
            cad_attributes=attributes,
        )

    def blocking(self, pair: Pair, ways: Iterable[Way]) -> Blocking:
        return Blocking(self.names[pair[0]], self.names[pair[1]], self.spelled(ways))

    def spelled(self, ways: Iterable[Way]) -> tuple[str, ...]:
        axes = [*AXES, *[direction.name for direction in self.directions]]
        return tuple(
            ["+-"[sense] + axes[axis] for axis, sense in sorted(ways, key=lambda w: w[::-1])]
        )

    def _part(self, at: int, form: str, stands: bool) -> Part:
        geometry, assembly = self.geometry, self.assembly
        solid = geometry.solids[at]
        place = (solid.centroid @ geometry.frame - assembly.origin) * assembly.diagonal
        digits = 3 - int(np.floor(np.log10(assembly.diagonal)))
        reason = geometry.reasons.get(solid, BOUGHT)
        attributes = {
            "number": solid.identity.number,
            "shape": ",".join(solid.identity.pieces),
            "form": form,
            "at": spell_vector(place.round(digits)),
            "volume": spell_vector([float(f"{solid.volume * assembly.diagonal**3:.2g}")]),
            "stands": "yes" * stands,
            "fastener": geometry.roles.get(at, ""),
            GUESS: f"it is taken to arrive assembled, since {reason}" * (reason != BOUGHT),
        }
        title = solid.title * (solid.title != solid.name)
        if at in geometry.roles and is_meaningless(solid.title):
            title = f"{geometry.roles[at]} ({solid.title})"
        return Part(solid.name, title, {key: text for key, text in attributes.items() if text})

    def _directions(self, earlier: Sequence[Direction]) -> Iterable[Direction]:
        """A direction keeps its name from an earlier draft, and no other takes that name."""
        geometry, unused = self.geometry, list(earlier)
        fresh = (f"d{n}" for n in count(1) if all(f"d{n}" != old.name for old in earlier))
        for axis in geometry.table.axes[3:]:
            vector, shift = (np.array(axis.vector) @ geometry.frame).round(5), None
            if axis.shift:
                moved = np.array(axis.shift) @ geometry.frame * self.assembly.diagonal
                shift = moved.round(3 - int(np.floor(np.log10(np.linalg.norm(moved)))))
            same = [old for old in unused if _is_same(old, vector, shift)]
            unused = [old for old in unused if old not in same[:1]]
            yield Direction(same[0].name if same else next(fresh), vector, shift)

    def _clashing_pairs(self) -> list[Pair]:
        clashes = [list(bits(clash)) for clash in self.geometry.unlocker.clashes]
        return [(parts[0], parts[1]) for parts in clashes if len(parts) == 2]

    def _guess(self, pair: Pair) -> str:
        """Say what the step that joins these two must assume, if anything."""
        geometry = self.geometry
        if freeing := geometry.unlocker.freed.get(pair):
            if freeing.depth is None:
                return "they are in each other's way, and one is taken to be elastic"
            depth = self.assembly.length(freeing.depth)
            return f"they are in each other's way by under {depth}, taken for a thread or a snap"
        if geometry.table.is_locked(pair):
            return "they are taken to pass each other, though no straight way in was found"
        overlaps = pair in geometry.survey.overlaps
        return "they overlap in the model, taken for a thread or a press fit" * overlaps


def spell_up(up: Array) -> str:
    sides = np.concatenate([np.eye(3), -np.eye(3)]) @ up
    return DIRECTIONS[sides.argmax()] if sides.max() > 1 - 1e-9 else spell_vector(up.round(5))


def _is_same(old: Direction, vector: Array, shift: Array | None) -> bool:
    along = np.array(old.vector) / np.linalg.norm(old.vector)
    is_alike = (old.shift is None) == (shift is None)
    return is_alike and are_parallel(along, vector / np.linalg.norm(vector)) and along @ vector > 0
