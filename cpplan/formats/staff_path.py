"""Where the table of workers is. In a file's setting, its path is relative to that file."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress

from cpplan.base.errors import InputError
from cpplan.base.files import EXAMPLE_PREFIX, PathLike, extension, locate
from cpplan.domain.settings import Setting

_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def split_sheet(path: str) -> tuple[str, str]:
    """Split `book.xlsx#Staff` into the file and the sheet. Any other path has no sheet."""
    marks = (at for at, letter in enumerate(path) if letter == "#")
    at = next((at for at in marks if extension(path[:at]) in _WORKBOOKS), len(path))
    return (path, "") if os.path.exists(path) else (path[:at], path[at + 1 :])


def located(path: str) -> str:
    """Give the file that a path means. `example:NAME` is the staff that comes with that example."""
    if not path.startswith(EXAMPLE_PREFIX):
        return path
    folder, name = os.path.split(locate(path))
    if not os.path.isfile(found := os.path.join(folder, "staff", name)):
        raise InputError("this example has no staff", source=path)
    return found


def found_from(value: str, source: str) -> str:
    """Give the path, from the working folder, that the setting `staff` of this file means.

    In a workbook, a value with no extension is one of its own sheets. JSON that was printed and
    then stored has the path as it was typed, so that is tried second.
    """
    if value.startswith(EXAMPLE_PREFIX):
        return value
    beside = os.path.join(os.path.dirname(locate(source)), value)
    # A shorter path reads better, but where it passes a link it may lead to another file.
    if os.path.realpath(short := os.path.normpath(beside)) == os.path.realpath(beside):
        beside = short
    if os.path.isfile(split_sheet(beside)[0]):
        return beside
    if extension(source) in _WORKBOOKS and not extension(split_sheet(value)[0])[1:].isalpha():
        return f"{source}#{value}"
    return value if os.path.isfile(split_sheet(value)[0]) else beside


def as_read(settings: Iterable[Setting], source: str) -> tuple[Setting, ...]:
    """Return a file's settings, with the path of the staff as seen from the working folder."""
    return tuple(
        [s.replace(value=found_from(s.value, source)) if s.name == "staff" else s for s in settings]
    )


def seen_from(path: str, output: PathLike) -> str:
    """Give the path of the staff as a new file states it."""
    if path.startswith(EXAMPLE_PREFIX):
        return path
    with suppress(ValueError):  # The two are on different drives.
        folder = os.path.dirname(os.path.realpath(output))
        return os.path.relpath(os.path.realpath(path), folder).replace(os.sep, "/")
    return os.path.abspath(path)


def as_written(settings: Iterable[Setting], output: PathLike) -> tuple[Setting, ...]:
    """Return the settings for a new file, with the path of the staff as seen from that file."""
    return tuple(
        [s.replace(value=seen_from(s.value, output)) if s.name == "staff" else s for s in settings]
    )
