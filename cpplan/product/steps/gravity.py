"""Which way is up, what holds a part, and what a step costs the person who does it."""

from __future__ import annotations

import math
from collections.abc import Sequence

from cpplan.base.errors import InputError
from cpplan.base.files import extension
from cpplan.base.graphs import bits
from cpplan.domain.entities import DIRECTIONS, GUESS, Vector, checked_vector
from cpplan.domain.problem import Problem
from cpplan.product.geometry.bitsets import Product

#: What a turn of the assembly costs, beside the other troubles of a step below.
TURN = 30.0
_TWO_MOVES, _HOLD, _UNSEATED, _NOT_FROM_ABOVE = 20.0, 10.0, 2.0, 1.0
#: A part comes from below if its direction points down by more than this sine, of 15 degrees.
_BELOW = 0.26
_FILE_AXES: tuple[Vector, ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


def dot(a: Sequence[float], b: Sequence[float]) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def scaled(vector: Sequence[float], factor: float) -> Vector:
    return vector[0] * factor + 0.0, vector[1] * factor + 0.0, vector[2] * factor + 0.0


def _unit(vector: Sequence[float]) -> Vector:
    return scaled(vector, 1 / math.hypot(*vector))


def read_up(given: object, what: str) -> Vector:
    """Read a side such as `+z`, or a vector, as a unit vector in the CAD file's axes."""
    if isinstance(given, str):
        side = given.strip().lower().replace("−", "-")
        side = side if side in DIRECTIONS else f"+{side}"
        if side in DIRECTIONS:
            return scaled(_FILE_AXES["xyz".index(side[1])], -1 if side[0] == "-" else 1)
    try:
        return _unit(checked_vector(given, what))
    except InputError:
        sides = " ".join(DIRECTIONS)
        message = f"{what} must be one of {sides}, or a vector like 0,0.6,0.8, not {given}"
        raise InputError(message) from None


def product_axes(problem: Problem) -> tuple[Vector, ...]:
    """Give the product's x, y and z in the CAD file's axes. Older drafts have them on a part."""
    owners = [problem.cad_attributes, *[part.attributes for part in problem.parts]]
    given = next((owner["axes"] for owner in owners if "axes" in owner), None)
    if given is None or not problem.cad:
        return _FILE_AXES
    words = given.split(",")
    try:
        rows = [checked_vector(words[at : at + 3], "axes") for at in (0, 3, 6)]
    except InputError:
        rows = []
    if len(words) != 9 or not rows or any(abs(math.hypot(*row) - 1) > 0.01 for row in rows):
        message = f"`axes` must be three directions of length 1, as nine numbers, not {given}"
        raise InputError(message, source=problem.source)
    return tuple(map(_unit, rows))


class Gravity:
    """Directions are numbered as in `Product`, and `home` is the one that is up at the start."""

    def __init__(self, product: Product) -> None:
        self.product, problem = product, product.problem
        forwards = [*product_axes(problem), *[_unit(each.vector) for each in problem.directions]]
        self.vectors = forwards + [scaled(vector, -1) for vector in forwards]
        self.straight = [d for d in range(len(self.vectors)) if not product.takes_two_moves(d)]
        usual = "+y" if extension(problem.cad or "") in (".glb", ".gltf") else "+z"
        try:
            up = read_up(problem.cad_attributes.get("up", usual), "`up`")
        except InputError as error:
            error.source = problem.source
            raise
        self.home = max(self.straight, key=lambda d: dot(self.vectors[d], up))
        self.slopes = [[dot(a, b) for b in self.vectors] for a in self.vectors]
        self.heights = [dot(_place(part.attributes.get("at")), up) for part in problem.parts]
        self.volumes = [_volume(part.attributes.get("volume")) for part in problem.parts]
        self.fasteners, self._standing = self._having("fastener"), self._having("stands")
        #: For each part, the neighbours that hold it fast: by a thread, a snap or a press fit.
        self.fast = [0] * product.size
        gripping = self.fasteners & ~self._having("fastener", "washer")
        for task, ends in zip(problem.tasks, product.needs):
            if task.joins:
                for a, b in (tuple(bits(ends)), tuple(bits(ends))[::-1]):
                    # A product that was not measured may say nothing of what blocks what.
                    unknown = not (problem.cad or any(hit[a] >> b & 1 for hit in product.blockers))
                    if GUESS in task.attributes or gripping >> a & 1 or unknown:
                        self.fast[a] |= 1 << b

    def _having(self, key: str, value: str | None = None) -> int:
        given = [part.attributes.get(key) for part in self.product.problem.parts]
        return sum([1 << at for at, own in enumerate(given) if own and value in (None, own)])

    def volume(self, parts: int) -> float:
        return sum([self.volumes[part] for part in bits(parts & self.product.parts)])

    def free(self, piece: int, fixed: int) -> list[int]:
        parts = list(bits(piece & self.product.parts))
        hits = self.product.blockers
        if len(parts) == 1:
            return [d for d, hit in enumerate(hits) if not hit[parts[0]] & fixed]
        return [d for d, hit in enumerate(hits) if not any(hit[part] & fixed for part in parts)]

    def seats(self, piece: int, fixed: int, side: int) -> int:
        """Give the touching parts against which a piece comes to rest, if it comes from there."""
        product, found = self.product, 0
        for part in bits(piece & product.parts):
            found |= product.blockers[side - product.axes][part] & product.neighbours[part]
        return found & fixed

    def is_held(self, piece: int, fixed: int, up: int) -> bool:
        """Tell whether the bench or what is there holds a piece up, or holds it fast."""
        if up == self.home and piece & self._standing and fixed & self._standing:
            return True
        parts = bits(piece & self.product.parts)
        return bool(self.seats(piece, fixed, up)) or any(self.fast[part] & fixed for part in parts)

    def loose(self, built: int, base: int, up: int) -> int:
        """Give the parts to keep from falling if this direction were up, and the base were held.

        Those are the falling parts that lie next to what stays, and the bolts that lack their nuts.
        """
        product, held, before = self.product, base, 0
        missing = self._having("fastener", "nut") & ~built
        unsecured = sum([1 << p for p in bits(self.fasteners) if product.neighbours[p] & missing])
        while held != before:
            before = held
            for part in bits(built & ~held):
                is_fast = self.fast[part] & held and not unsecured >> part & 1
                if is_fast or product.blockers[up - product.axes][part] & held:
                    held |= 1 << part
        falling = built & ~held
        return falling & unsecured | sum(
            [1 << p for p in bits(falling) if product.neighbours[p] & held]
        )

    def ups(self, side: int) -> list[int]:
        """List the ways up to which the assembly might be turned for a part from this side."""
        upside_down = (self.home + self.product.axes) % len(self.vectors)
        own = max(self.straight, key=self.slopes[side].__getitem__)
        return list(dict.fromkeys([self.home, upside_down, own]))

    def cost(self, piece: int, fixed: int, side: int, up: int) -> float:
        """Weigh the trouble of adding a piece from a side. It is infinite from below."""
        slope = self.slopes[side][up]
        if slope < -_BELOW:
            return math.inf
        return (
            _HOLD * (not self.is_held(piece, fixed, up))
            + _UNSEATED * (not self.seats(piece, fixed, side))
            + _NOT_FROM_ABOVE * (slope < 0.99)
            + _TWO_MOVES * self.product.takes_two_moves(side)
        )


def _volume(text: str | None) -> float:
    try:
        return float(text or 0)
    except ValueError:
        return 0.0


def _place(text: str | None) -> Vector:
    try:
        return checked_vector(text, "at")
    except InputError:
        return 0.0, 0.0, 0.0
