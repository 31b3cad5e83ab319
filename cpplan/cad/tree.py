"""What the CAD tree tells: the units that arrive assembled, the subassemblies, and the strays."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from fnmatch import fnmatchcase
from itertools import count
from typing import NamedTuple

from cpplan.base.graphs import connected_groups
from cpplan.cad.contacts import MOST_CLEARANCE
from cpplan.cad.files.names import natural_key, node_title, unique_names
from cpplan.cad.solids import Identity, Node, Solid, joined, pairs_within

#: The names of what is bought ready assembled, unless a further word makes it something else.
_BOUGHT = re.compile(
    r"(?<![a-z])(nema|stepper|servo|motor|bearing|skf|kugellager|potentiometer|encoder|switch"
    r"|relay|solenoid|battery)(?![a-z])",
    re.IGNORECASE,
)
_BUILT = re.compile(r"mount|bracket|holder|housing|block|plate|frame|assem|asm|unit|module", re.I)


class Branch(NamedTuple):
    """A node of the tree, with the places of its solids in the list of all."""

    node: Node
    parts: tuple[int, ...]

    @property
    def title(self) -> str:
        return node_title(self.node)

    @property
    def is_bought(self) -> bool:
        return bool(_BOUGHT.search(self.title) and not _BUILT.search(self.title))


def branches(solids: Sequence[Solid]) -> list[Branch]:
    """List the nodes that hold several solids but not all, the smallest first."""
    below: dict[Hashable, tuple[Node, list[int]]] = {}
    for part, solid in enumerate(solids):
        for node in solid.identity.path:
            below.setdefault(node.key, (node, []))[1].append(part)
    # Of nodes that hold the same solids, the lowest with a name stands for all.
    found: dict[tuple[int, ...], Branch] = {}
    for node, parts in below.values():
        if 1 < len(parts) < len(solids) and (tuple(parts) not in found or node_title(node)):
            found[tuple(parts)] = Branch(node, tuple(parts))
    return sorted(found.values(), key=lambda branch: (len(branch.parts), branch.parts))


def matches(pattern: str, names: Iterable[str]) -> bool:
    """Tell whether a pattern with `*` and `?` fits one of the names, in any letter case."""
    wanted = pattern.strip().casefold()
    return any(wanted == n or fnmatchcase(n, wanted) for n in map(str.casefold, names) if n)


def own_names(solid: Solid) -> tuple[str, ...]:
    return solid.name, solid.title


def node_names(node: Node) -> tuple[str, ...]:
    return *node.labels, node_title(node), unique_names([node_title(node) or "part"])[0]


def named_parts(pattern: str, solids: Sequence[Solid]) -> list[int]:
    """List the solids that fit a pattern, or lie in a node that does and that holds not all."""
    inside = {p for b in branches(solids) if matches(pattern, node_names(b.node)) for p in b.parts}
    return [
        p for p, solid in enumerate(solids) if p in inside or matches(pattern, own_names(solid))
    ]


def named_units(pattern: str, solids: Sequence[Solid]) -> list[Branch]:
    """Give each node that fits a pattern. Failing that, the parts that it lists make one unit."""
    if nodes := [b for b in branches(solids) if matches(pattern, node_names(b.node))]:
        return nodes
    listed = [named_parts(each, solids) for each in pattern.split(",")]
    parts = tuple(sorted({part for each in listed for part in each}))
    return [Branch(Node(pattern, ()), parts)] if all(listed) and len(parts) > 1 else []


def with_units(
    solids: Sequence[Solid],
    units: Iterable[Branch],
    formed: Callable[[Solid, list[Solid]], None] = lambda unit, pieces: None,
) -> list[Solid]:
    """Make one solid of each unit. One that overlaps a larger one is passed over."""
    left, chosen = dict(enumerate(solids)), []
    for branch in sorted(units, key=lambda branch: -len(branch.parts)):
        if all(part in left for part in branch.parts):
            chosen.append((branch, [left.pop(part) for part in branch.parts]))
    titles = [b.title or f"{max(own, key=lambda s: s.bulk).title} unit" for b, own in chosen]
    taken = {name for solid in solids for name in (solid.name, *solid.shapes)}
    made = []
    for stem, title, (branch, pieces) in zip(unique_names(titles), titles, chosen):
        name = next(
            n for n in (stem if k == 1 else f"{stem}-{k}" for k in count(1)) if n not in taken
        )
        taken.add(name)
        shared = [n for n in pieces[0].identity.path if all(n in s.identity.path for s in pieces)]
        path = tuple([node for node in shared if node != branch.node])
        shapes = tuple([shape for piece in pieces for shape in piece.shapes])
        mesh = joined([(piece.vertices, piece.faces) for piece in pieces])
        made.append(Solid(Identity(name, title, path, pieces=shapes), *mesh))
        formed(made[-1], pieces)
    return sorted([*left.values(), *made], key=lambda solid: natural_key(solid.name))


def main_group(solids: Sequence[Solid], links: Iterable[Sequence[int]]) -> list[int]:
    """Give the group of linked parts that has the most, or else the bulkiest."""
    groups = connected_groups(range(len(solids)), links)
    return sorted(max(groups, key=lambda own: (len(own), sum([solids[p].bulk for p in own]))))


def near_the_rest(solids: Sequence[Solid]) -> list[int]:
    """Give the parts that are left without those whose very boxes are far from the others'."""
    return main_group(solids, pairs_within(solids, MOST_CLEARANCE))
