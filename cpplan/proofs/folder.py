"""The files of a proof: claim.json, and NAME.cnf with NAME.drat for each formula."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from cpplan.base import limits
from cpplan.base.errors import InputError
from cpplan.base.files import PathLike, check_writable, read_bytes, write_atomically
from cpplan.base.numbers import spell_exactly
from cpplan.base.wording import option
from cpplan.formats.text.json import check_version, dumps, loads
from cpplan.proofs.trusted.fields import Unsupported

CLAIM = "claim.json"
MARK = {"format": "cpplan-proof", "version": 1}
_FORMULA_FILE = re.compile(r"(level-\d+|no-plan|no-line)\.(cnf|drat)")


def folder_name(folder: PathLike) -> str:
    name = os.fspath(folder) if isinstance(folder, str | os.PathLike) else None
    if not isinstance(name, str) or name in ("", "-") or "\0" in name:
        raise InputError(f"{option('proof')} must be the path of a folder, not {folder!r}")
    return name


def require_writable(folder: PathLike) -> None:
    """Refuse a folder that cannot be written, or where a proof would replace anything else."""
    name = existing = folder_name(folder)
    while not os.path.lexists(existing):
        existing = os.path.dirname(os.path.abspath(existing))
    if not os.path.isdir(existing):
        raise InputError("this is a file, but a proof needs a folder", source=existing)
    if not os.access(existing, os.R_OK | os.W_OK | os.X_OK):
        raise InputError("cannot write here: permission denied", source=existing)
    for file in _own_files(name):
        if not holds_proof(name):
            message, hint = "this is no part of a proof, but one would replace it", "Choose another"
            raise InputError(message, source=os.path.join(name, file), hint=f"{hint} folder.")
        check_writable(os.path.join(name, file))


def _own_files(folder: str) -> list[str]:
    files = sorted(os.listdir(folder)) if os.path.isdir(folder) else []
    return [file for file in files if file == CLAIM or _FORMULA_FILE.fullmatch(file)]


def holds_proof(folder: str) -> bool:
    path = os.path.join(folder, CLAIM)
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return False
    with open(path, "rb") as file:
        return f'"{MARK["format"]}"'.encode() in file.read(200)


def claim_text(claim: Mapping[str, Any]) -> str:
    """Write a claim as JSON, with a line for each field. A number like 1/3 becomes a text."""
    fields = {**MARK, **claim}.items()
    lines = [f" {dumps(key)}: {dumps(_with_quotients(value))}" for key, value in fields]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _with_quotients(value: Any) -> Any:
    if type(value) is Fraction:
        spelled = spell_exactly(value)
        is_plain = "/" not in spelled and len(spelled) < limits.DIGITS
        return value if is_plain else f"{value.numerator}/{value.denominator}"
    if isinstance(value, dict):
        return {key: _with_quotients(each) for key, each in value.items()}
    return [_with_quotients(each) for each in value] if isinstance(value, list | tuple) else value


def write_proof(folder: str, claim: str, files: Mapping[str, bytes]) -> None:
    """Write the files in place of any earlier proof's."""
    files = {CLAIM: claim.encode(), **files}
    for name in [name for name, data in files.items() if len(data) > limits.FILE_BYTES]:
        raise Unsupported(f"{name} would be larger than {limits.FILE_BYTES >> 20} MB")
    require_writable(folder)
    try:
        os.makedirs(folder, exist_ok=True)
        for name, data in files.items():
            write_atomically(os.path.join(folder, name), data)
        for name in _own_files(folder):
            if name not in files:
                os.unlink(os.path.join(folder, name))
    except OSError as error:
        raise InputError(f"cannot write the proof: {error.strerror}", source=folder) from None


def read_file(folder: str, name: str) -> bytes:
    path = os.path.abspath(os.path.join(folder, name))
    if not os.path.isfile(path):  # Reading a pipe or a device might never end.
        fault = "this is no ordinary file" if os.path.exists(path) else "the proof lacks this file"
        hint = f"{option('proof')} of solve, check or balance writes a whole proof."
        raise InputError(fault, source=os.path.join(folder, name), hint=hint)
    return read_bytes(path)


def read_claim(folder: str) -> dict[str, Any]:
    if not os.path.isdir(folder):
        fault = "a proof is a folder, not a file" if os.path.exists(folder) else "no such folder"
        raise InputError(fault, source=folder)
    source = os.path.join(folder, CLAIM)
    claim = loads(read_file(folder, CLAIM).decode("utf-8-sig", "replace"), source)
    if not isinstance(claim, dict) or "format" not in claim:
        raise InputError("this is not the claim of a proof", source=source)
    check_version(claim, MARK, source)
    return claim
