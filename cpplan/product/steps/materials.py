"""The bill of materials: which parts are alike, and what they are called."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from cpplan.domain.entities import Part
from cpplan.domain.problem import Problem
from cpplan.results.instructions import Material

#: The keys under which a part may have its part number, once all but their letters are dropped.
_NUMBER_KEYS = ("number", "partnumber", "partno", "pn", "sku", "article", "articlenumber")
#: The titles that CAD programs give to parts of any shape.
_NO_TITLE = re.compile(r"(solid|compound|body|mesh|part)[\W\d_]*", re.IGNORECASE)
#: What CAD programs add to tell copies apart: `bolt-2`, `bolt:2`, `bolt (2)`, `bolt002`.
_COPY = re.compile(r"(?<=\S)(?:[\s_.:#-]+\d+|\s*[(<]\d+[)>]|(?<=[^\W\d_]{2})\d+)$")


def part_number(part: Part) -> str:
    keyed = {re.sub(r"[\W_]", "", key).lower(): text for key, text in part.attributes.items()}
    return next((keyed[key] for key in _NUMBER_KEYS if key in keyed), "")


def bill_of_materials(problem: Problem) -> list[Material]:
    """Give a row for each shape and part number. Without a `form`, the title tells the shape."""
    kinds: dict[tuple[str, ...], list[Part]] = {}
    for part in problem.parts:
        form = part.attributes.get("form") if problem.cad else None
        is_titled = part.title and not _NO_TITLE.fullmatch(part.title)
        shape = ("form", form) if form else ("title", part.title) if is_titled else (part.name,)
        kinds.setdefault((*shape, part_number(part)), []).append(part)
    return [
        Material(
            item, shared_title(parts), len(parts), tuple([part.name for part in parts]), key[-1]
        )
        for item, (key, parts) in enumerate(kinds.items(), 1)
    ]


def shared_title(parts: Sequence[Part]) -> str:
    """Give the title of like parts, without the numbers that only tell copies apart."""
    titles = list(dict.fromkeys([part.title or part.name for part in parts]))
    stems = {title: _COPY.sub("", title) for title in titles}
    shared = Counter([*stems.values(), *[t for t in titles if stems[t] != t]])
    copies = [t for t in titles if shared[stems[t]] > 1 and shared[t] < 2]
    titles = list(dict.fromkeys([stems[title] if title in copies else title for title in titles]))
    return " / ".join(titles[:3]) + " / …" * (len(titles) > 3)
