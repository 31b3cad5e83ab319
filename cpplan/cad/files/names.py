"""Readable, unique names for parts, from whatever a CAD file calls them."""

from __future__ import annotations

import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from cpplan.base.wording import option, printable
from cpplan.cad.call import READERS_LOG
from cpplan.cad.solids import Instance, Node
from cpplan.domain.tokens import RESERVED
from cpplan.formats.text.decoding import decode

_MOST_LETTERS = 36
#: What exporters write where the designer gave no name.
_MEANINGLESS = re.compile(
    r"(solid|compound|compsolid|shell|(part)?body|mesh|node|geometry|object|shape|nauo|unnamed"
    r"|none|world|root|scene|open cascade step translator)?[\W\d_]*",
    re.IGNORECASE,
)

_NO_NODE_NAME = re.compile(
    r"((sub)?assem(bly)?|group|product|component|part|document)[\W\d_]*", re.IGNORECASE
)
_FILE_ENDING = re.compile(r"\.(ste?p|sldprt|sldasm|ipt|iam|prt|catpart)(-\d+)?$", re.IGNORECASE)


def warn(text: str) -> None:
    """Add a warning to the notes of the file that is being read."""
    logging.getLogger(READERS_LOG).warning(text, extra={"whole": True})


def decoded(data: bytes, source: str, encoding: str | None) -> bytes:
    """Give a text file as UTF-8. Only names can be misread, so a doubt is a warning."""
    if encoding is None and data.isascii() and b"\0" not in data[:100]:
        return data
    text, notes, doubt = decode(data, source, encoding)
    if doubt:
        readings = "; ".join(doubt.hint.splitlines()[1:4])
        advice = f"give the file's encoding with {option('encoding')}"
        notes = (f"the names are not UTF-8, and may be garbled; {advice}. {readings}".strip(" ."),)
    for note in notes:
        warn(note)
    return text.encode()


def is_meaningless(title: str) -> bool:
    return bool(_MEANINGLESS.fullmatch(title) or _NO_NODE_NAME.fullmatch(title))


def node_title(node: Node) -> str:
    """Give a node's name, or "" if it has none that means something."""
    title = re.sub(r"\s*<\d+>$", "", _FILE_ENDING.sub("", title_of(node.labels)))
    return "" if is_meaningless(title) else title


def titles_of(instances: Sequence[Instance]) -> list[str]:
    """Title each part after the nearest node that has a name, but for one that holds them all."""
    sizes = Counter(node.key for each in instances for node in each.path)
    titles = []
    for each in instances:
        title = _FILE_ENDING.sub("", title_of(each.labels)) or "part"
        above = [n for n in reversed(each.path) if sizes[n.key] < len(instances) and node_title(n)]
        if above and (title == "part" or _MEANINGLESS.fullmatch(title)):
            # A number tells it from the others in that node.
            numbered = sizes[above[0].key] > 1 and title[-1].isdigit() and "NAUO" not in title
            title = node_title(above[0]) + f" {title}" * numbered
        titles.append(title)
    return titles


def title_of(labels: Sequence[str]) -> str:
    """Pick the nearest label that means something, or else the nearest."""
    cleaned = [" ".join(printable(label).split()) for label in labels]
    meaningful = [label for label in cleaned if not _MEANINGLESS.fullmatch(label)]
    worded = [label for label in cleaned if re.search(r"[^\W_]", label) and "=>" not in label]
    return (meaningful or worded or ["part"])[0]


def unique_names(titles: Sequence[str]) -> list[str]:
    """Make a name of each title. Those that repeat are numbered: bolt-1, bolt-2."""
    stems = [_stem(title) for title in titles]
    counts = Counter(stems)
    taken = {stem for stem in stems if counts[stem] == 1}
    last: Counter[str] = Counter()
    names = []
    for stem in stems:
        name = stem
        while counts[stem] > 1 and (name == stem or name in taken):
            last[stem] += 1
            name = f"{stem}-{last[stem]}"
        taken.add(name)
        names.append(name)
    return names


def natural_key(text: str) -> list[tuple[int, str]]:
    """Sort bolt-2 before bolt-10."""
    runs = re.findall(r"([0-9]{1,18})|([^0-9]+)", text)
    return [(int(digits or -1), letters.casefold()) for digits, letters in runs]


def _stem(title: str) -> str:
    title = unicodedata.normalize("NFC", title)
    if len(title) > _MOST_LETTERS:
        title = re.sub(r"(?<=.{12})[\s_-]+[^\s_-]*$", "", title[: _MOST_LETTERS + 1])
    kept = [c if c in "_." or unicodedata.category(c)[0] in "LMN" else " " for c in title]
    stem = "-".join("".join(kept).split()).strip("._-") or "part"
    return f"{stem}-part" if stem.lower() in RESERVED else stem
