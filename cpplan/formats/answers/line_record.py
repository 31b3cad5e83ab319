"""What a saved table or graph records of its line beside the tasks, as the text of one cell.

The text is like `cycle 60; zone side=Left,Right; checksum 5f1c09aa-03d2e871`. The checksum tells
whether the stations, or the order within them, have been edited since.
"""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping
from typing import NamedTuple
from zlib import crc32

from cpplan.base import limits
from cpplan.base.errors import InputError
from cpplan.base.numbers import Number, spell_number
from cpplan.domain.line.given import OrderKind
from cpplan.domain.line.station_names import natural_key
from cpplan.domain.settings import Setting, checked_settings
from cpplan.results.line import Line, label_of

#: These are the headings of a saved line's column of order, and of the cell with its record.
ORDER, MADE_UNDER = "order in station", "made under"


class LineRecord(NamedTuple):
    """`names` lists the stations if their tasks and their natural order do not tell them all.

    `length` is the number of stations, if the last one is empty.
    """

    settings: tuple[Setting, ...] = ()
    names: tuple[str, ...] = ()
    checksum: str = ""
    length: int = 0

    def order_kind(self, labels: Mapping[str, str], rank: Mapping[str, Number]) -> OrderKind:
        """Tell by each task's station and rank whether only the stations were edited."""
        saved, now = self.checksum.partition("-"), _checksum(labels, rank).partition("-")
        return "edited" if saved[0] != now[0] and saved[2] == now[2] else "stated"


def order_numbers(line: Line) -> dict[str, Number]:
    """Number the tasks of each station from 1, in their order of work."""
    return {name: at for names in line.stations for at, name in enumerate(names, 1)}


def record_text(line: Line, settings: Iterable[Setting]) -> str:
    """Spell the record of a line with these of its settings."""
    entries = [f"{each.name} {each.value}" for each in settings]
    names = list(line.station_names)
    if not all(line.stations) or names != sorted(names, key=natural_key):
        entries += [f"station {name}" for name in names]
    entries += [f"length {len(line.stations)}"] * (not line.stations[-1])
    labels = {each.task: label_of(line, each.station) for each in line.placements}
    entries.append(f"checksum {_checksum(labels, order_numbers(line))}")
    return "; ".join(['"' + e.replace('"', '""') + '"' if ";" in e else e for e in entries])


def read_record(text: str, source: str) -> LineRecord:
    """Read what `record_text` wrote. Raises InputError for a setting that is not known."""
    rows = csv.reader(
        io.StringIO(text[: csv.field_size_limit()]), delimiter=";", skipinitialspace=True
    )
    entries = [entry.partition(" ")[::2] for row in rows for entry in row if entry]
    stated = [
        Setting(*entry, place=MADE_UNDER)
        for entry in entries
        if entry[0] not in ("station", "length", "checksum")
    ]
    names = tuple([value for name, value in entries if name == "station"])
    checksum, length = dict(entries).get("checksum", ""), dict(entries).get("length", "0")
    if not (length.isdecimal() and len(length) < 9 and int(length) <= limits.TASKS):
        raise InputError(
            f"`{length[:40]}` is no number of stations", source=source, place=MADE_UNDER
        )
    return LineRecord(saved_settings(stated, source), names, checksum, int(length))


def saved_settings(stated: Iterable[Setting], source: str) -> tuple[Setting, ...]:
    """Check the settings of a saved line. An error names its file."""
    try:
        return checked_settings(stated)
    except InputError as error:
        error.source = source
        raise


def _checksum(labels: Mapping[str, str], rank: Mapping[str, Number]) -> str:
    tasks = sorted(labels)
    texts = [[labels[t] for t in tasks], [spell_number(rank.get(t, 0)) for t in tasks]]
    return "-".join([f"{crc32(chr(0).join(own).encode(errors='replace')):08x}" for own in texts])
