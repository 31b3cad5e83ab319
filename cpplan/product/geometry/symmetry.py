"""Parts, and small groups of parts, that can change places without changing the product.

Names are not consulted: two screws of one type are alike only if they touch the same parts for
the same times. Blocking differs from place to place even then, so a swap is first found on the
liaisons, and then tested on the blocking that a relaxation keeps.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import TypeAlias

from cpplan.base.bitsets import reach
from cpplan.base.graphs import bits
from cpplan.domain.formula import Before, leaves
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.relaxation import Relaxation

#: Parts in an order in which they match those of each group that is like it.
Group: TypeAlias = tuple[int, ...]
#: Each part that moves, with the part whose place it takes.
Swap: TypeAlias = Mapping[int, int]

_LARGEST_GROUP = 12


def named_parts(product: Product) -> int:
    """Give the parts that a condition or a unary task tells from all others."""
    named = 0
    for task in product.unary:
        named |= product.needs[task]
    for condition in product.problem.conditions:
        for leaf, _ in leaves(condition.formula):
            if isinstance(leaf, Before) or leaf.kind != "base":
                for name in (leaf.first, leaf.then) if isinstance(leaf, Before) else leaf.names:
                    part = product.named_part(name)
                    named |= product.needs[product.task[name]] if part is None else 1 << part
            else:
                named |= 1 << product.part[leaf.names[0]]
    return named


def components(product: Product, parts: int) -> Iterator[int]:
    """Split these parts into the sets that their liaisons connect."""
    while parts:
        component = reach(parts & -parts, product.neighbours, parts)
        parts ^= component
        yield component


def lookalikes(product: Product, fixed: int) -> list[list[Group]]:
    """Find the families of groups that the liaisons and their times do not tell apart.

    A group is one part, or all that hangs together once the `fixed` parts are taken away.
    """
    fixed |= named_parts(product)
    times = product.contact_times

    def outline(part: int) -> tuple[object, ...]:
        anchors = sorted([item for item in times[part].items() if fixed >> item[0] & 1])
        return tuple(anchors), tuple(sorted(times[part].values()))

    families: dict[object, list[Group]] = {}
    for part in bits(product.parts & ~fixed):
        families.setdefault(frozenset(times[part].items()), []).append((part,))
    for component in components(product, product.parts & ~fixed):
        if 1 < component.bit_count() <= _LARGEST_GROUP:
            group = tuple(sorted(bits(component), key=outline))
            inner = [tuple([times[a].get(b) for b in group]) for a in group]
            families.setdefault((*map(outline, group), *inner), []).append(group)
    return [family for family in families.values() if len(family) > 1]


def keep_shared_blocking(
    relaxation: Relaxation, families: list[list[Group]], near: list[int]
) -> None:
    """Keep the blocking between parts that are `near`, but of a family's only what all share."""
    places = {
        part: (family, group)
        for family in sorted(families, key=lambda family: len(family[0]))
        for group in family
        for part in group
    }

    def shared(blockers: list[int], part: int, other: int) -> bool:
        family, group = places.get(part, ([(part,)], (part,)))
        swaps = [_swap(group, like) for like in family]
        return all(blockers[s.get(part, part)] >> s.get(other, other) & 1 for s in swaps)

    product = relaxation.product
    for direction in range(product.axes):
        forward, backward = product.blockers[direction], product.blockers[direction + product.axes]
        for part in range(product.size):
            relaxation.budget.check()
            for other in bits(forward[part] & near[part]):
                if shared(forward, part, other) and shared(backward, other, part):
                    relaxation.keep(direction, part, other)


def swaps(product: Product, families: list[list[Group]]) -> Iterator[Swap]:
    """Give swaps of lookalikes that keep the blocking too, so that they map process to process."""
    for family in families:
        kinds: list[list[Group]] = []
        for group in family:
            kind = next((k for k in kinds if _keeps_blocking(product, _swap(k[0], group))), None)
            if kind is None:
                kinds.append([group])
            else:
                kind.append(group)
        for kind in kinds:
            yield from [_swap(one, other) for one, other in pairwise(kind)]


def _swap(one: Group, other: Group) -> Swap:
    return dict(zip(one + other, other + one))


def _keeps_blocking(product: Product, swap: Swap) -> bool:
    moving = sum([1 << part for part in swap])

    def image(parts: int) -> int:
        return parts & ~moving | sum([1 << swap[part] for part in bits(parts & moving)])

    return all(image(hit[a]) == hit[b] for hit in product.blockers for a, b in swap.items())
