"""Bolts, nuts and washers, known by their names or their shapes, and the rules for their order."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cpplan.cad.contacts import Gaps
from cpplan.cad.frame import axis_of_symmetry
from cpplan.cad.rays import Projection, Scene, frame_along
from cpplan.cad.solids import Array, Pair, Shaft, Solid, pair_of, pairs_within

_WORDS = {
    "bolt": r"bolt|screw|capscrew|setscrew|shcs|bhcs|fhcs|rivet|\w*schraube|niet|vis|boulon"
    r"|tornillo|perno|vite|bullone|parafuso|болт|винт"
    r"|(iso|en) (4014|4017|4762|7380|10642|1580)|din (912|931|933|7991)",
    "stud": r"stud|rod|threaded rod|gewindestange|goujon",
    "nut": r"nut|locknut|hexnut|\w*mutter|[ée]crou|tuerca|dado|porca|гайка"
    r"|(iso|en) (4032|4035|7040|10511)|din (439|934|985)",
    "washer": r"washer|lockwasher|unterlegscheibe|federring|rondelle|arandela|rondella|шайба"
    r"|(iso|en) (7089|7090)|din (125|127|9021)",
}
_IN_OTHER_SCRIPTS = {"bolt": "ボルト|ねじ|螺栓|螺钉", "nut": "ナット|螺母", "washer": "座金|垫圈"}
#: With one of these, the name is that of a part that only has to do with a fastener.
_OTHER_THINGS = r"plate|bracket|housing|cover|holder|block|flange|guide|link|connecting|lead|ball"


#: A threaded insert looks like a nut, but sits in its part before the screw comes.
_INSERT = r"insert|einsatz|rivnut|helicoil|standoff"
#: A size such as M3x30 names a screw, unless a word says otherwise.
_SIZE = r"\bm \d+( \d+)? [x×] \d+\b"
#: A headed shaft is a bolt by its shape only up to this radius, as a share of the diagonal.
THICKEST = 0.06


class Joint(NamedTuple):
    """A bolt, screw or shaft, the parts that it holds, and the washers and nuts that go on it."""

    part: int
    is_fastener: bool
    held: list[int]
    #: In the order in which they go on.
    followers: list[int]
    #: The followers that do not quite touch it, each with its gap.
    clearances: dict[Pair, float]
    shaft: Shaft | None


class Rule(NamedTuple):
    """A part comes after all the `others`, or with `either` after one of them."""

    part: int
    others: tuple[int, ...]
    #: The end of its label, and its reason, in which {part} and {others} stand for the names.
    ending: str
    reason: str
    either: bool = False


def named_kind(title: str) -> str:
    """Tell "bolt", "stud", "nut" or "washer" from a name; "" if it is none of these."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).casefold()
    words = " ".join(re.findall(r"[^\W\d_]+|\d+", spaced))
    if re.search(rf"\b({_OTHER_THINGS})\b", words):
        return ""
    # In "bolt washer", as in most compounds, the last word says what the thing is.
    found = [
        (match.end(), kind)
        for kind, pattern in _WORDS.items()
        for match in re.finditer(rf"\b({pattern})s?\b|{_IN_OTHER_SCRIPTS.get(kind, '$^')}", words)
        if match[0]
    ]
    return max(found)[1] if found else "bolt" if re.search(_SIZE, words) else ""


def shaft_of(solid: Solid) -> Shaft | None:
    """Find the axis of a part that is round, square or hexagonal, and solid along that axis."""
    axis = axis_of_symmetry(solid)
    if axis is None:
        return None
    along = Projection(solid, axis)
    middle = along.frame @ solid.centroid
    if not along.crossings(middle[None, :2] + 1e-3 * solid.size)[1].any():
        return None
    length = along.far - along.near
    stations = along.near + length * np.linspace(0.02, 0.98, 25)
    sideways = Projection(along.solid, (1.0, 0.0, 0.0))
    places, _ = sideways.crossings(np.stack([np.full(25, middle[1]), stations], 1))
    radii = np.where(np.isfinite(places), np.abs(places - middle[0]), 0).max(axis=1)
    radius = float(np.median(radii))
    ends = radii[:4].max(), radii[-4:].max()
    has_head = 1.3 * radius < max(ends) < 3.5 * radius and min(ends) < 1.15 * radius
    has_head = has_head and length > 3 * radius and radii[9:16].max() < 1.15 * radius
    return Shaft(solid.centroid, axis * (1 if ends[1] > ends[0] else -1), radius, bool(has_head))


def find_joints(gaps: Gaps, contacts: list[Pair]) -> list[Joint]:
    """Find each bolt or screw, and each other round part that carries a nut."""
    finder = _JointFinder(gaps, contacts)
    return list(filter(None, map(finder.joint_of, range(len(gaps.solids)))))


class _JointFinder:
    def __init__(self, gaps: Gaps, contacts: list[Pair]) -> None:
        self.gaps, self.solids = gaps, gaps.solids
        self.kinds = ["" if s.identity.pieces else named_kind(s.title) for s in self.solids]
        self.touching = _neighbours(len(self.solids), contacts)
        self.near = _neighbours(len(self.solids), pairs_within(self.solids, 1e-3))
        self._scene = cache(lambda solid: Scene([(solid.vertices, solid.faces)]))

    def joint_of(self, part: int) -> Joint | None:
        kind, solid = self.kinds[part], self.solids[part]
        if kind in ("nut", "washer") or solid.identity.pieces:
            return None
        shaft = shaft_of(solid)
        by_shape = bool(shaft and shaft.has_head and shaft.radius < THICKEST)
        if not (kind or by_shape or (shaft and self._of_kind("nut", self.near[part]))):
            return None
        held, followers = self._stack(part, shaft)
        apart = {pair_of(part, other) for other in followers if other not in self.touching[part]}
        reach = shaft.radius if shaft else 0
        clearances = self.gaps.within(reach, sorted(apart), "looking for fasteners")
        followers = [o for o in followers if pair_of(part, o) not in apart - clearances.keys()]
        # A headed pin is taken for a bolt by its shape alone only if it joins two parts.
        joins = by_shape and len(held) + len(followers) > 1
        is_fastener = kind == "bolt" or joins or bool(followers and kind)
        joint = Joint(part, is_fastener, held, followers, clearances, shaft)
        return joint if is_fastener or followers else None

    def _of_kind(self, kind: str, parts: Iterable[int]) -> list[int]:
        return sorted([part for part in parts if self.kinds[part] == kind])

    def _stack(self, part: int, shaft: Shaft | None) -> tuple[list[int], list[int]]:
        """Share out the parts around a shaft: those that it holds, and those that follow it."""
        solids, kinds = self.solids, self.kinds
        if shaft is None:
            held = [other for other in self.touching[part] if kinds[other] not in ("nut", "bolt")]
            return sorted(held), self._of_kind("nut", self.touching[part])
        rings = {o for o in self.near[part] if _is_ring_on(solids[o], solids[part], shaft)}
        depth = self._depths(part, shaft, rings)
        around = sorted([o for o in depth if kinds[o] != "bolt"], key=lambda o: (depth[o], o))
        if shaft.has_head:
            followers = self._beyond_all(around, rings, depth)
        else:
            nuts = sorted(self._of_kind("nut", rings), key=lambda nut: abs(depth[nut]))
            followers = self._of_kind("washer", rings) + nuts if nuts else []
        return [other for other in around if other not in followers], followers

    def _beyond_all(self, around: list[int], rings: set[int], depth: dict[int, float]) -> list[int]:
        """Whatever they are called, small rings beyond all else that a bolt holds follow it."""
        last = max([depth[other] for other in around if other not in rings], default=np.inf)
        return [
            other
            for other in around
            if other in rings
            and (depth[other] > last or self.kinds[other] == "nut")
            and not re.search(_INSERT, self.solids[other].title, re.IGNORECASE)
        ]

    def _depths(self, part: int, shaft: Shaft, rings: set[int]) -> dict[int, float]:
        """Give how far along the shaft, from its centre to its tip, each part around it lies."""
        solid, found = self.solids[part], {}
        head = solid.vertices[_from_axis(solid.vertices, shaft) > 1.25 * shaft.radius]
        for other in self.near[part]:
            scene = self._scene(self.solids[other])
            if other in rings:
                found[other] = float((shaft.centre - self.solids[other].centroid) @ shaft.axis)
            elif (depth := _depth(scene, solid, shaft)) is not None:
                found[other] = depth
            elif shaft.has_head and len(head) and other in self.touching[part]:
                # What the head rests on is held even where its hole is wide, or is a slot.
                under = float((head @ shaft.axis).min())
                if _lies_under(scene, head, under, shaft):
                    found[other] = float(shaft.centre @ shaft.axis) - under
        return found


def _depth(scene: Scene, solid: Solid, shaft: Shaft) -> float | None:
    """Give how far from its centre, towards its tip, a shaft enters a part that surrounds it."""
    along = (solid.vertices - shaft.centre) @ -shaft.axis
    stations = along.min() + np.ptp(along) * np.linspace(0.01, 0.99, 50)
    origins = shaft.centre - np.outer(stations, shaft.axis)
    first, second, _ = frame_along(tuple(shaft.axis))
    hits = np.zeros(len(stations))
    for turn in np.arange(6) * np.pi / 3 + 0.2:
        found = scene.cast(origins, np.cos(turn) * first + np.sin(turn) * second)
        hits += (found["primID"] >= 0) & (found["tfar"] < 1.7 * shaft.radius)
    return float(stations[hits >= 4][0]) if (hits >= 4).any() else None


def _lies_under(scene: Scene, head: Array, under: float, shaft: Shaft) -> bool:
    rim = head[head @ shaft.axis < under + 0.1 * shaft.radius][:200]
    found = scene.cast(rim + 0.2 * shaft.radius * shaft.axis, -shaft.axis)
    return bool(((found["primID"] >= 0) & (found["tfar"] < 0.5 * shaft.radius)).any())


def _neighbours(size: int, pairs: list[Pair]) -> list[set[int]]:
    around: list[set[int]] = [set() for _ in range(size)]
    for a, b in pairs:
        around[a].add(b)
        around[b].add(a)
    return around


def _from_axis(points: Array, shaft: Shaft) -> Array:
    distances: Array = np.linalg.norm(np.cross(points - shaft.centre, shaft.axis), axis=-1)
    return distances


def _is_ring_on(ring: Solid, solid: Solid, shaft: Shaft) -> bool:
    """Tell whether a small part lies around the shaft, as a nut or a washer does."""
    if _from_axis(ring.centroid, shaft) > 0.5 * shaft.radius:
        return False
    if _from_axis(ring.vertices, shaft).max() > 3.4 * shaft.radius:
        return False
    along = solid.vertices @ shaft.axis
    own = ring.vertices @ shaft.axis
    overlaps = min(along.max(), own.max()) - max(along.min(), own.min()) > 0.05 * shaft.radius
    is_short = np.ptp(own) < 5 * shaft.radius
    return bool(
        overlaps and is_short and _from_axis(ring.vertices, shaft).min() > 0.6 * shaft.radius
    )


def _is_washer(solid: Solid, shaft: Shaft) -> bool:
    width = _from_axis(solid.vertices, shaft).max()
    is_thin = np.ptp(solid.vertices @ shaft.axis) < 0.4 * width
    is_centred = _from_axis(solid.centroid, shaft) < 0.5 * shaft.radius
    return bool(is_thin and is_centred and width < 6 * shaft.radius)


def roles_of(joints: list[Joint], solids: list[Solid]) -> dict[int, str]:
    """Tell "bolt", "nut" or "washer" for each part that only fastens others."""
    named = {part: named_kind(s.title) for part, s in enumerate(solids) if not s.identity.pieces}
    roles = {part: kind for part, kind in named.items() if kind in ("nut", "washer")}
    for joint in joints:
        if (
            joint.is_fastener
            and joint.shaft
            and (joint.shaft.has_head or not joint.followers)
            or named[joint.part] == "bolt"
        ):
            roles[joint.part] = "bolt"
        if joint.is_fastener and joint.shaft and joint.shaft.has_head:
            roles |= {p: "washer" for p in joint.held[:-1] if _is_washer(solids[p], joint.shaft)}
        for at, part in enumerate(reversed(joint.followers)):
            roles.setdefault(part, "washer" if at else "nut")
    return roles


def rules_of(joints: list[Joint], roles: dict[int, str]) -> list[Rule]:
    """A fastener follows all that it holds, and its washers and nuts follow it."""
    followers = {part for joint in joints for part in joint.followers}
    rules = []
    for joint in joints:
        held = tuple([part for part in joint.held if part not in followers])
        if joint.is_fastener and held:
            reason = "{part} goes in after what it holds: {others}."
            rules.append(Rule(joint.part, held, "holds", reason))
        for part, below in pairwise(held[:2] if joint.is_fastener else ()):
            if roles.get(part) == "washer" and below not in roles:
                rules.append(Rule(part, (below,), "follows", "{part} goes on after {others}."))
        for part in joint.followers:
            earlier = (joint.part,) if joint.is_fastener else (joint.part, *held)
            rules.append(Rule(part, earlier, "follows", "{part} goes on after {others}."))
    return rules
