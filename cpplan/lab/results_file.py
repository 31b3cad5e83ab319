"""The CSV file of a study: locked while it runs, and a row longer after each run."""

from __future__ import annotations

import codecs
import csv
import io
import os
from collections.abc import Iterable, Sequence
from typing import Self

from cpplan.base.errors import InputError
from cpplan.base.files import PathLike, write_atomically
from cpplan.lab.columns import (
    COLUMNS,
    FORMAT_NAME,
    FORMATS,
    NEWEST,
    OWN,
    TIES,
    Row,
    from_cell,
    to_cell,
)
from cpplan.lab.system import lock

_ELSEWHERE = "Choose another name for the output."


class ResultsFile:
    """`rows` holds each run's row by its identity. Without a path, they are kept only there.

    `needed` are the columns that the runs cannot do without, even in a file of an older version.
    """

    def __init__(
        self, path: PathLike | None, header: Sequence[str], needed: Iterable[str] = ()
    ) -> None:
        self.rows: dict[str, Row] = {}
        self._path = "" if path is None else os.fspath(path)
        self._header, self._format, self._needed = list(header), NEWEST, set(needed)
        self._file: io.BufferedRandom | None = None

    def __enter__(self) -> Self:
        if not self._path:
            return self
        if os.path.exists(self._path) and not os.path.isfile(self._path):
            raise self._refusal("this is not a regular file", _ELSEWHERE)
        try:
            self._file = open(self._path, "a+b")
            lock(self._file)
            self._load(self._file)
        except BaseException as error:
            self.__exit__()
            if isinstance(error, BlockingIOError):
                hint = "Wait for it to end, or choose another name for the output."
                raise self._refusal("another study is writing this file", hint) from None
            if isinstance(error, OSError):
                raise self._unwritable(error) from None
            raise
        if not self._needed.issubset(self._header):
            self._rewrite_as_newest(self._file)
            return self.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        if self._file:
            # Each write was flushed; closing the buffer would only repeat one that failed.
            self._file.raw.close()

    def _rewrite_as_newest(self, file: io.BufferedRandom) -> None:
        """Add the columns of the later versions, all at once or not at all, and close the file."""
        file.seek(0)
        rows = [_cells(line) for line in file if line.strip()][1:]
        had = FORMATS[self._format]
        at, new = len(COLUMNS) + len(had), FORMATS[NEWEST][len(had) :]
        blank = ["any" if column == TIES else "" for column in new]
        lines = [[*self._header[:at], *new, *self._header[at:]]]
        lines += [[*row[:at], *blank, *row[at:-1], NEWEST] for row in rows]
        self.__exit__()
        write_atomically(self._path, b"".join(map(_line, lines)))

    def add(self, fields: Row) -> None:
        """The row is on the disk when this returns, and in `rows` as it would be read back."""
        cells = [*(to_cell(fields.get(column)) for column in self._header[:-1]), self._format]
        self._append(_line(cells))
        self._keep(cells)

    def _append(self, data: bytes) -> None:
        if self._file:
            try:
                self._file.write(data)
                self._file.flush()
                os.fsync(self._file.fileno())
            except OSError as error:
                raise self._unwritable(error) from None

    def _keep(self, cells: list[str]) -> None:
        row = {column: from_cell(column, cell) for column, cell in zip(self._header[:-1], cells)}
        row = dict.fromkeys([*COLUMNS, *FORMATS[NEWEST]]) | row
        self.rows.setdefault(row["run"], {**row, TIES: row[TIES] or "any"})

    def _load(self, file: io.BufferedRandom) -> None:
        """Nothing is changed until all of the file is known to be ours."""
        file.seek(0)
        first, own = file.readline(2**20), [c for c in self._header if c.startswith(OWN)]
        headers = [_line([*COLUMNS, *more, *own, "format"]) for more in FORMATS.values()]
        if any(whole.startswith(first) and first != whole for whole in headers):
            file.truncate(0)  # it is new, or torn within the header
            self._append(_line(self._header))
            return
        self._take_header(first, file)
        whole, line = len(first), first
        for number, line in enumerate(file, 2):
            if not line.endswith((b"\n", b"," + self._format.encode())):
                file.truncate(whole)
                return
            if line.strip():
                self._take_row(line, number)
            whole += len(line)
        if not line.endswith(b"\n"):
            self._append(b"\n")

    def _take_header(self, line: bytes, file: io.BufferedRandom) -> None:
        found = _cells(line.removeprefix(codecs.BOM_UTF8))
        if found[:1] == ["run"] and found[-1:] == ["format"]:
            self._check_version(_cells(file.readline(2**20)))
            file.seek(len(line))
        version = [name for name, more in FORMATS.items() if set(more) <= set(found)][-1]
        fixed = [*COLUMNS, *FORMATS[version]]
        own = found[len(fixed) : -1]
        if found != [*fixed, *own, "format"] or not all(c.startswith(OWN) for c in own):
            hint = f"It was left as it is. {_ELSEWHERE}"
            raise self._refusal("this file exists, and is not the results of a study", hint)
        if missing := [
            column for column in self._header if column not in (*found, *FORMATS[NEWEST])
        ]:
            message = f"these results have no column for {missing[0].removeprefix(OWN)}"
            raise self._refusal(message, f"They are from another model. {_ELSEWHERE}")
        self._header, self._format = found, version

    def _check_version(self, cells: list[str]) -> None:
        mark = cells[-1] if cells else ""
        version = mark.removeprefix(FORMAT_NAME)
        if mark.startswith(FORMAT_NAME) and version.isdigit() and mark not in FORMATS:
            message = f"this file has the format {mark}; this cpplan reads up to {NEWEST}"
            raise self._refusal(message, "Upgrade cpplan.")

    def _take_row(self, line: bytes, number: int) -> None:
        cells = _cells(line)
        self._check_version(cells)
        try:
            if len(cells) != len(self._header) or cells[-1] != self._format:
                raise ValueError
            self._keep(cells)
        except ValueError:
            hint = "Delete the line, and its run will be done again."
            raise self._refusal("this row is damaged", hint, number) from None

    def _refusal(self, message: str, hint: str, line: int | None = None) -> InputError:
        return InputError(message, source=self._path, line=line, hint=hint)

    def _unwritable(self, error: OSError) -> InputError:
        reason = str(error.strerror or error).lower()
        return self._refusal(f"cannot write the file: {reason}", "The rows saved so far are kept.")


def _line(cells: Sequence[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _cells(line: bytes) -> list[str]:
    try:
        return next(csv.reader([line.decode()]), [])
    except (UnicodeDecodeError, csv.Error):
        return []
