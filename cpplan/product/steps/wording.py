"""A step in words."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable

from cpplan.base.graphs import bits
from cpplan.base.wording import join_names
from cpplan.domain.entities import GUESS, Part, Vector
from cpplan.product.steps.gravity import Gravity, dot, scaled
from cpplan.product.steps.materials import bill_of_materials, shared_title
from cpplan.results.instructions import Material


class Wording:
    """Calls parts by their titles, and adds the item's number where a title is not enough."""

    def __init__(self, gravity: Gravity) -> None:
        self.gravity, self.product = gravity, gravity.product
        self.bom = bill_of_materials(self.product.problem)
        self.row = {self.product.part[name]: row for row in self.bom for name in row.parts}
        self._titles = Counter(row.title for row in self.bom)

    def counted(self, parts: int, most: int = 3, numbers: bool = False) -> str:
        """Name some parts, like `6 × M5x30, cover`."""
        named = []
        kinds: dict[Material, list[Part]] = {}
        for part in bits(parts & self.product.parts):
            kinds.setdefault(self.row[part], []).append(self.product.problem.parts[part])
        for row, own in kinds.items():
            # Like parts with different names go by the names of those that are meant.
            count, title = len(own), shared_title(own) if " / " in row.title else row.title
            marks = [f"item {row.item}"] * (self._titles[row.title] > 1)
            marks += [row.number] * bool(numbers and row.number)
            title = f"{title} ({', '.join(marks)})" if marks else title
            named.append(f"{count} × {title}" if count > 1 else title)
        return join_names(named, most)

    def side(self, side: int, up: int) -> str:
        slope = self.gravity.slopes[side][up]
        words = "above" if slope > 0.99 else "above, at a slant" if slope > 0.26 else "the side"
        return f"{'below' if slope < -0.26 else words} ({self.product.directions[side]})"

    def way_out(self, side: int, up: int) -> str:
        slope = self.gravity.slopes[side][up]
        words = "Upwards" if slope > 0.26 else "Downwards" if slope < -0.26 else "Sideways"
        return f"{words}, along {self.product.directions[side]}."

    def turn(self, built: int, base: int, old: int, new: int) -> str:
        over = " over" * (self.gravity.slopes[old][new] < -0.99)
        words = f"First turn the assembly{over}, so that {self.product.directions[new]} is up."
        if loose := self.gravity.loose(built, base, new):
            words += f" Keep {self.counted(loose)} from falling off."
        return words

    def touched(self, piece: int, fixed: int) -> int:
        near = 0
        for part in bits(piece & self.product.parts):
            near |= self.product.neighbours[part]
        return near & fixed

    def vector(self, side: int) -> Vector:
        x, y, z = [round(value, 6) + 0.0 for value in self.gravity.vectors[side]]
        return x, y, z

    def last_move(self, side: int) -> Vector | None:
        """Give the second move by which a part goes in from this side, if it takes two."""
        product = self.product
        if not product.takes_two_moves(side):
            return None
        shift = product.problem.directions[side % product.axes - 3].shift
        return shift and scaled(shift, -1 if side < product.axes else 1)

    def move(self, vector: Vector) -> str:
        gravity = self.gravity
        nearest = max(gravity.straight, key=lambda d: dot(gravity.vectors[d], vector))
        return f"{math.hypot(*vector):.3g} along {self.product.directions[nearest]}"

    def guess(self, parts: int, tasks: Iterable[str], side: int) -> str | None:
        problem = self.product.problem
        product, about = self.product, dict[str, int]()
        for name in tasks:
            text = problem.task(name).attributes.get(GUESS, "")
            about[text] = about.get(text, 0) | product.needs[product.task[name]]
        for part in bits(parts & product.parts):
            text = problem.parts[part].attributes.get(GUESS, "")
            about[text] = about.get(text, 0) | 1 << part
        said = []
        # A guess about few parts comes first, or a common one would hide it.
        for text, named in sorted(about.items(), key=lambda item: item[1].bit_count()):
            sides = [self.counted(each) for each in (named & parts, named & ~parts) if each]
            said += [f"{' with '.join(sides)}: {text}" if sides else text] * bool(text)
        if side >= 0 and self.product.takes_two_moves(side):
            said.append("there is no straight way in, so it takes two moves")
        return join_names(said, 3, str, "; ") if said else None

    def remarks(self, parts: int, tasks: Iterable[str]) -> list[str]:
        """Give what the user wrote about these tasks and parts: titles, tools and the like."""
        problem = self.product.problem
        said = [problem.task(name).title for name in tasks]
        for part in bits(parts & self.product.parts):
            own = problem.parts[part].attributes
            pieces = own.get("shape", "").count(",") + 1
            said += [f"It arrives assembled, from {pieces} pieces"] * (pieces > 1)
            said += [f"Tool: {own['tool']}"] if "tool" in own else []
            said += [own["note"]] if "note" in own else []
        return [f"{text[0].upper()}{text[1:].rstrip('.')}." for text in dict.fromkeys(said) if text]
