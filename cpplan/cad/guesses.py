"""From an assembly to the geometry of a draft, with all that must be guessed on the way."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cpplan.base.budget import Budget
from cpplan.base.errors import InputError
from cpplan.base.graphs import bits, connected_groups
from cpplan.base.wording import join_names
from cpplan.cad.blocking import Blocker
from cpplan.cad.call import Options
from cpplan.cad.contacts import Gaps, bridges
from cpplan.cad.fasteners import Joint, find_joints, named_kind, roles_of
from cpplan.cad.frame import own_frame
from cpplan.cad.interference import Interference
from cpplan.cad.solids import Array, Assembly, Pair, Solid, pairs_within
from cpplan.cad.standing import Stance, likely_up, stance
from cpplan.cad.survey import TOLERANCE, Survey, refuse_heap, survey
from cpplan.cad.tree import (
    Branch,
    branches,
    main_group,
    matches,
    near_the_rest,
    node_names,
    with_units,
)
from cpplan.cad.unlocking import Unlocker

#: The range of tolerances, as shares of the diagonal, that single precision and sense allow.
_FINEST, _COARSEST = 1e-5, 0.05


BOUGHT = "its name is that of a bought part"


class Geometry:
    """A product as measured. Its solids lie along the product's own axes, the rows of `frame`."""

    def __init__(self, assembly: Assembly, options: Options, source: str) -> None:
        self.options = options
        #: The groups of parts that are left out, as they are far from the others.
        self.strays: list[list[Solid]] = []
        #: Why each unit that was guessed is one.
        self.reasons: dict[Solid, str] = {}
        near = near_the_rest(assembly.solids) if options.guesses else []
        if 1 < len(near) < len(assembly.solids):
            self.strays += [[s] for at, s in enumerate(assembly.solids) if at not in near]
            assembly = assembly.narrowed([assembly.solids[part] for part in near])
        self.assembly = assembly
        self.blocker = Blocker(_tolerance(assembly, options.tolerance, source))
        Budget.current().report("finding the product's axes")
        found = own_frame(assembly.solids) if options.guesses else None
        self.is_askew, self.frame = found is not None, np.eye(3) if found is None else found
        solids = (
            [s.turned(self.frame) for s in assembly.solids] if self.is_askew else assembly.solids
        )
        refuse_heap(solids, self.frame @ assembly.origin, self.blocker, source)
        self.survey = survey(solids, self.blocker, source)
        self.joints: list[Joint] = []
        if options.guesses:
            self._bridge()
            self._form_units()
        self.solids = self.survey.solids
        self.table = Interference(self.blocker, self.solids)
        self.unlocker = Unlocker(self.table)
        if options.guesses:
            self.joints = find_joints(Gaps(self.solids), self.survey.liaisons)
            for joint in self.joints:
                self.survey.bridged.update(joint.clearances)
            self.unlocker.unlock()
        else:
            self.unlocker.clashes += [1 << a | 1 << b for a, b in self.table.locked_pairs()]
        self.roles = roles_of(self.joints, self.solids) if options.guesses else {}

    @property
    def liaisons(self) -> list[Pair]:
        """A pair that is freed rubs or snaps on the way, so it has a liaison to bear that guess."""
        return sorted({*self.survey.liaisons, *self.unlocker.freed})

    @property
    def locked(self) -> list[Pair]:
        """The pairs that were measured to be blocked in all directions, freed or not."""
        table, freed = self.table, self.unlocker.freed
        ways = {pair: {*table.blocked[pair], *freed[pair].ways} for pair in freed}
        return sorted(
            [*table.locked_pairs(), *[p for p in ways if len(ways[p]) == len(table.ways)]]
        )

    @property
    def loose(self) -> list[list[int]]:
        """The groups of parts that nothing joins to the main one. There are none after guesses."""
        main = main_group(self.solids, self.liaisons)
        groups = connected_groups(range(len(self.solids)), self.liaisons)
        return [sorted(group) for group in groups if main[0] not in group]

    def up(self, usual: Sequence[tuple[Array, float]]) -> Array:
        """Guess which way is up, in the file's axes, given the ways that are usual there."""
        shafts = [joint.shaft for joint in self.joints if joint.is_fastener]
        heads = [shaft.axis for shaft in shafts if shaft and shaft.has_head]
        own = likely_up(self.solids, self.roles, heads, [(self.frame @ way, n) for way, n in usual])
        up: Array = own @ self.frame
        return up

    def standing(self, up: Array) -> Stance:
        """Find the parts that the product stands on."""
        if not self.options.guesses:
            return Stance([], [], 0.0)
        return stance(self.solids, self.roles, self.frame @ up)

    def join_within(self, reach: float) -> bool:
        """Join all parts that are this near, and tell whether any were not joined yet."""
        joined = set(self.liaisons)
        apart = [pair for pair in pairs_within(self.solids, reach) if pair not in joined]
        found = Gaps(self.solids).within(reach, apart, "looking for clearances")
        self.survey.bridged.update(found)
        return bool(found)

    def _bridge(self) -> None:
        """Join parts across clearances, and leave out those that are still joined to nothing."""
        found = self.survey
        found.bridged.update(bridges(Gaps(found.solids), found.contacts, self.blocker.tolerance))
        main = main_group(found.solids, found.liaisons)
        for group in connected_groups(range(len(found.solids)), found.liaisons):
            if main[0] not in group:
                self.strays.append([found.solids[part] for part in sorted(group)])
        self.survey = found.among([found.solids[part] for part in main])

    def _form_units(self) -> None:
        """A node is a unit if its name is that of a bought part, or its parts lock each other."""
        tried = set()
        while True:
            found = self.survey
            waiting = [b for b in branches(found.solids) if b.node.key not in tried]
            for branch in waiting:
                tried.add(branch.node.key)
                is_split = any(matches(p, node_names(branch.node)) for p in self.options.split)
                if not is_split and (reason := self._why_a_unit(found, branch)):
                    solids = with_units(found.solids, [branch], self.blocker.pieces.__setitem__)
                    (unit,) = set(solids) - set(found.solids)
                    self.reasons[unit], self.survey = reason, found.among(solids)
                    break
            else:
                return

    def _why_a_unit(self, found: Survey, branch: Branch) -> str:
        own = found.among([found.solids[part] for part in branch.parts])
        if branch.is_bought:
            return BOUGHT
        if len(connected_groups(range(len(own.solids)), own.liaisons)) > 1:
            return ""
        # A screw in its thread is no reason, or every subassembly with one would be a unit.
        others = [s for s in own.solids if s.identity.pieces or not named_kind(s.title)]
        if len(others) < 2:
            return ""
        trial = Unlocker(Interference(self.blocker, others))
        trial.unlock(guesses=False)
        locked = [others[part].name for clash in trial.clashes[:1] for part in bits(clash)]
        return f"{join_names(locked, 3)} in it lock each other" if locked else ""


def _tolerance(assembly: Assembly, given: float | None, source: str) -> float:
    scaled = TOLERANCE if given is None else given / assembly.diagonal
    if not _FINEST <= scaled <= _COARSEST:
        allowed = f"from {assembly.length(1.05 * _FINEST)} to {assembly.length(0.95 * _COARSEST)}"
        message = f"for an assembly {assembly.length(1)} across, the tolerance must be {allowed}"
        raise InputError(message, source=source)
    return scaled
