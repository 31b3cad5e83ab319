"""Getting bytes from files and into them, with errors that name the file."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from typing import TypeAlias

from cpplan.base import limits
from cpplan.base.errors import InputError, LimitError
from cpplan.base.wording import did_you_mean

PathLike: TypeAlias = "str | os.PathLike[str]"

EXAMPLE_PREFIX = "example:"


def example_paths() -> dict[str, str]:
    """The path of each example that comes with cpplan, by its name."""
    package = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    folder = os.path.join(package, "instances")
    if not os.path.isdir(folder):  # a checkout keeps them beside the package
        folder = os.path.join(os.path.dirname(package), "instances")
    names = [name for name in sorted(os.listdir(folder)) if extension(name)]
    return {os.path.splitext(name)[0]: os.path.join(folder, name) for name in names}


def locate(path: PathLike) -> str:
    """The file that a path means: itself, or the example that `example:NAME` stands for."""
    name = os.fspath(path)
    if not name.startswith(EXAMPLE_PREFIX):
        return name
    known = example_paths()
    wanted = os.path.splitext(name.removeprefix(EXAMPLE_PREFIX))[0]
    if wanted not in known:
        hint = did_you_mean(wanted, known) or "`cpplan examples` lists them."
        raise InputError("there is no such example", source=name, hint=hint)
    return known[wanted]


def source_name(path: PathLike) -> str:
    """What messages call the file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    return "<stdin>" if os.fspath(path) == "-" else os.fspath(path)


def extension(path: PathLike) -> str:
    return os.path.splitext(os.fspath(path))[1].lower()


def read_bytes(path: PathLike) -> bytes:
    """The contents of a file, or of standard input for `-`."""
    source, name = source_name(path), locate(path)
    try:
        if name == "-":
            data = sys.stdin.buffer.read(limits.FILE_BYTES + 1) if sys.stdin else b""
        else:
            with open(name, "rb") as file:
                # Asking for the whole limit would allocate it, however small the file.
                size = os.fstat(file.fileno()).st_size or limits.FILE_BYTES
                data = file.read(min(size, limits.FILE_BYTES) + 1)
    except FileNotFoundError:
        raise InputError("no such file", source=source, hint=_similar_file(name)) from None
    except IsADirectoryError:
        raise InputError("this is a folder, not a file", source=source) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the file: {_reason(error)}", source=source) from None
    if len(data) > limits.FILE_BYTES:
        message = f"the file is larger than the limit of {limits.FILE_BYTES >> 20} MB"
        raise LimitError(message, source=source)
    return data


def check_writable(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse an output that is one of the inputs, or that has no folder to go in.

    Call it before long work too, so that no result is lost.
    """
    if "\0" in source_name(path):
        raise InputError("a path cannot hold a zero byte")
    name = os.fspath(path)
    if name == "-":
        hint = "Name a file; its extension tells the format."
        raise InputError("`-` stands for standard input, and cannot be written", hint=hint)
    for given in inputs:
        other = locate(given) if given else ""
        if os.path.exists(other) and os.path.exists(name) and os.path.samefile(other, name):
            hint = "Choose another name for the output."
            raise InputError("this would overwrite an input", source=name, hint=hint)
    if os.path.isdir(name):
        raise InputError("this is a folder; name a file to write", source=name)
    folder = os.path.dirname(os.path.realpath(name))
    if not os.path.isdir(folder):
        raise InputError(f"there is no folder {os.path.dirname(name)}", source=name)
    if os.path.isfile(name) and not (os.stat(name).st_mode & 0o222 and os.access(name, os.W_OK)):
        hint = "Choose another name for the output, or allow writing to this file."
        raise InputError("this file is write-protected", source=name, hint=hint)
    if not os.access(folder, os.W_OK):
        raise InputError("cannot write here: permission denied", source=name)


def write_atomically(
    path: PathLike, data: bytes | str, inputs: Iterable[PathLike | None] = ()
) -> None:
    """Write the whole file or leave it as it was. Text is written as UTF-8."""
    check_writable(path, inputs)
    payload = data.encode("utf-8", "replace") if isinstance(data, str) else data
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".cpplan-{os.urandom(6).hex()}.tmp")
    try:
        if os.path.exists(target) and not os.path.isfile(target):  # a device or a pipe
            with open(target, "wb") as file:
                file.write(payload)
            return
        with open(draft, "xb") as file:
            file.write(payload)
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(target):
            os.chmod(draft, os.stat(target).st_mode)
        os.replace(draft, target)
    except OSError as error:
        message = f"cannot write the file: {_reason(error)}"
        raise InputError(message, source=os.fspath(path)) from None
    finally:
        if os.path.exists(draft):
            os.unlink(draft)


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()


def _similar_file(name: str) -> str:
    if (stem := os.path.splitext(name)[0]) in example_paths():
        return f"For the example of that name, write example:{stem}."
    try:
        return did_you_mean(os.path.basename(name), os.listdir(os.path.dirname(name) or "."))
    except OSError:
        return ""
