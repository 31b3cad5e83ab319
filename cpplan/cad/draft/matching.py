"""Which part of a new revision is which part of an earlier draft.

Numbers that cpplan adds to names can swap, so a part is known by its title, shape and place.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cpplan.domain.entities import Direction, Part


class Kept(NamedTuple):
    """The names of an earlier draft, for the next one to use again."""

    #: Each part as it was drafted, under the name that it has now.
    parts: Sequence[Part] = ()
    #: What the CAD file called each of them.
    titles: Mapping[str, str] = {}
    #: The parts that keep their names even if the CAD file now calls them otherwise.
    edited: frozenset[str] = frozenset()
    liaisons: Mapping[frozenset[str], str] = {}
    task_names: Sequence[str] = ()
    directions: Sequence[Direction] = ()

    def matched(self, parts: Sequence[Part], diagonal: float) -> dict[int, str]:
        """Give the earlier name of each of these parts that has one, the best matches first."""
        titles = [part.title or part.name for part in parts]
        old_count, new_count = Counter(self.titles.values()), Counter(titles)
        places = [_place(part) for part in parts]
        words, costs = list(map(_words, titles)), []
        for old in self.parts:
            title, place = self.titles[old.name], _place(old)
            own_words = _words(title)
            is_unique = old_count[title] == new_count[title] == 1
            for at, new in enumerate(parts):
                is_named = titles[at] == title
                has_form = old.attributes.get("form") == new.attributes["form"]
                far = math.dist(place, places[at]) / diagonal if "at" in old.attributes else 0.1
                # A part that is changed and renamed at once mostly keeps a word of its name.
                is_akin = is_named or bool(words[at] & own_words)
                is_near = far < (0.11 if is_akin or has_form else 0.02)
                is_renamed = is_akin and not (new_count[title] or old_count[titles[at]])
                if is_near or is_renamed or (is_named and (has_form or is_unique)):
                    cost = 4 * far + 0.5 * (not has_form) + 0.3 * (2 - is_named - is_akin)
                    shape = old.attributes.get("shape", old.name)
                    cost -= 9 * (is_named and is_unique) + 1e-3 * (shape == new.name)
                    costs.append((cost, at, old.name))
        found: dict[int, str] = {}
        taken = set()
        for _, at, name in sorted(costs):
            if at not in found and name not in taken:
                found[at] = name
                taken.add(name)
        return found

    def renamed(self, parts: Sequence[Part], diagonal: float) -> list[Part]:
        """Give the parts their earlier names. A new part takes no name that an earlier one had."""
        names = {
            at: name
            for at, name in self.matched(parts, diagonal).items()
            if name in self.edited or self.titles[name] == (parts[at].title or parts[at].name)
        }
        taken = {*names.values(), *self.edited, *self.task_names}
        renamed = []
        for at, part in enumerate(parts):
            name, number = names.get(at, part.name), 1
            while at not in names and name in taken:
                number += 1
                name = f"{part.name}.{number}"
            taken.add(name)
            if name != part.name:
                shape = {"shape": part.name, **part.attributes}
                part = Part(name, part.title or part.name, shape)
            renamed.append(part)
        return renamed


def _words(title: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]{3,}", title.casefold()))


def _place(part: Part) -> tuple[float, ...]:
    try:
        x, y, z = map(float, part.attributes.get("at", "").split(","))
    except ValueError:
        return 0.0, 0.0, 0.0
    return x, y, z
