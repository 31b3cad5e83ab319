"""A draft product from a CAD assembly."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import PurePath

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.errors import InputError, require_list
from cpplan.base.files import (
    EXAMPLE_PREFIX,
    PathLike,
    check_writable,
    extension,
    read_bytes,
    source_name,
    write_atomically,
)
from cpplan.base.notes import WarningNote
from cpplan.base.wording import option
from cpplan.cad.call import Options, call_on_cad, stage
from cpplan.domain.entities import spell_vector
from cpplan.domain.problem import unchecked_problem
from cpplan.formats.language.cad_file import example_cad
from cpplan.formats.text.decoding import decode
from cpplan.product.steps.gravity import read_up
from cpplan.results.cad import CadProduct


class CadStopped(OutOfTime, TimeoutError):
    """The time limit or Ctrl-C came before the assembly was measured."""


def from_cad(
    path: PathLike,
    output: PathLike | None = None,
    *,
    guesses: bool = True,
    tolerance: float | None = None,
    time_limit: float | None = None,
    up: str | Sequence[float] | None = None,
    base: str | None = None,
    unit: str | Iterable[str] = (),
    split: str | Iterable[str] = (),
    leave_out: str | Iterable[str] = (),
    encoding: str | None = None,
) -> CadProduct:
    """Measure a CAD assembly, and draft its product: parts, liaisons, blocking and rules.

    It needs the extra `cad`. Balance, tool access, and moves that turn or bend a part
    are not checked.

    Parameters
    ----------
    path : str or path
        A STEP, glTF, GLB, 3MF or 3DXML file, or a folder with an STL or OBJ file for each part.
        "example:bearing-unit" is a small assembly that comes with cpplan.
    output : str or path, optional
        The product file to write. It refers to `path` by a relative path. If it is an earlier
        draft, its edits are carried over, and so are the options below that are not given again.
    guesses : bool, default True
        Whether to bridge clearances, find the product's own axes and units, free threads and snap
        fits, and add a base and rules. If false, the draft is the measured geometry alone.
    tolerance : float, optional
        Parts this close touch. It is in millimetres for STEP, and else in the file's unit. The
        default is 0.03% of the assembly's diagonal.
    time_limit : float, optional
        The seconds after which to give up.
    up : str or three numbers, optional
        Which way is up in the file, such as "+z". By default it is how the product stands best.
    base : str, optional
        The part that comes first. By default it is one that the product stands on.
    unit : str or list of str, optional
        Patterns, with `*` and `?`, of the nodes of the CAD tree that arrive assembled. A pattern
        that fits no node may list parts, with commas, to make one unit of them.
    split : str or list of str, optional
        Patterns of the nodes that are not to be guessed to be units.
    leave_out : str or list of str, optional
        Patterns of the parts or nodes to leave out.
    encoding : str, optional
        The encoding of the names in a STEP or glTF file that is not UTF-8, such as "gbk".

    Returns
    -------
    CadProduct
        The product as `problem` and as `text`, and the guesses that it rests on.

    Raises
    ------
    InputError
        If the extra is missing, or the file is damaged, holds one part alone, only points to
        other files, or has parts that are not in place, or if a pattern fits nothing.
        `LimitError` if it is too large.
    TimeoutError
        At the time limit, or on Ctrl-C. Nothing is written then.

    Examples
    --------
    >>> import trimesh
    >>> base = trimesh.creation.box(bounds=[(0, 0, 0), (4, 4, 1)])
    >>> block = trimesh.creation.box(bounds=[(1, 1, 1), (3, 3, 2)])
    >>> _ = trimesh.Scene({"base": base, "block": block}).export("stack.glb")
    >>> cpplan.from_cad("stack.glb", "stack.cpplan").problem.blocking
    (Blocking(moved='base', by='block', directions=('+z',)),)
    """
    source_name(path)  # refuses what is no path
    given = os.fspath(path)
    cad = example_cad(given) or given
    if cad.startswith(EXAMPLE_PREFIX) and not os.path.exists(cad):
        hint = "The example that has one is example:bearing-unit."
        raise InputError("this example has no CAD file", source=cad, hint=hint)
    if output is not None:
        check_writable(output, [cad])
        if extension(output) not in (".cpplan", ".txt", ""):
            hint = "Use .cpplan; `cpplan convert` makes other formats from that."
            raise InputError("cannot write this format", source=os.fspath(output), hint=hint)
    if tolerance is not None and not (
        isinstance(tolerance, int | float) and 0 < tolerance < math.inf
    ):
        raise InputError(f"the tolerance must be a number above 0, not {tolerance!r}")
    for keyword, text in (("base", base), ("encoding", encoding)):
        if text is not None and not isinstance(text, str):
            raise InputError(f"{option(keyword)} must be text, not {text!r}")
    decode(b"", "", encoding)  # refuses an encoding that is unknown
    options = Options(
        bool(guesses),
        tolerance,
        None if up is None else spell_vector(read_up(up, option("up"))),
        base,
        _patterns("unit", unit),
        _patterns("split", split),
        _patterns("leave_out", leave_out),
        encoding,
    )
    source = "" if output is None else os.fspath(output)
    old = read_bytes(source) if os.path.isfile(source) else b""
    named = _seen_from(source, cad) if cad == given else given
    earlier = _earlier_draft(old, source)
    with Budget(time_limit) as budget:
        try:
            draft: CadProduct = call_on_cad("product:draft_product", cad, named, options, earlier)
        except OutOfTime:
            cause = "Ctrl-C" if budget.stopped == "interrupt" else "the time limit"
            raise CadStopped(f"{cause} came while {stage(budget)}; nothing was written") from None
    if old.strip() and not (earlier and "\n#~ " in earlier[0]):
        draft = draft.replace(notes=(*draft.notes, _set_aside(old, source, bool(earlier))))
    if output is not None:
        write_atomically(output, draft.text, [cad])
    return draft.replace(problem=draft.problem and unchecked_problem(draft.problem, source=source))


def _patterns(keyword: str, given: str | Iterable[str] | None) -> tuple[str, ...]:
    patterns = [given] if isinstance(given, str) else require_list(keyword, given or ())
    if not all(isinstance(pattern, str) and pattern.strip() for pattern in patterns):
        raise InputError(f"{option(keyword)} takes names or patterns as text, not {given!r}")
    return tuple(patterns)


def _earlier_draft(data: bytes, source: str) -> tuple[str, str] | None:
    """Give the text and the name of the file that is to be replaced, if it is a draft."""
    try:
        text = decode(data, source).text
    except InputError:
        return None
    return (text, source) if re.search(r'(?m)^(cad "|#~ )', text) else None


def _set_aside(data: bytes, source: str, is_draft: bool) -> str:
    """Keep a copy of a file in which not every edit can be told, and say so."""
    copies = (f"{source}.{number}.bak" if number else f"{source}.bak" for number in count())
    copy = next(name for name in copies if not os.path.lexists(name))
    write_atomically(copy, data)
    why = (
        "had no record of what from-cad wrote, so lines that you deleted or unblocked are back"
        if is_draft
        else "was no draft from CAD, so nothing of it is carried over"
    )
    return WarningNote(f"{source} {why}. It is kept as {copy}")


def _seen_from(product_file: str, cad: str) -> str:
    folder = os.path.realpath(os.path.dirname(product_file))
    target = os.path.join(os.path.realpath(os.path.dirname(cad)), os.path.basename(cad))
    try:
        return PurePath(os.path.relpath(target, folder)).as_posix()
    except ValueError:  # on another drive
        return PurePath(target).as_posix()
