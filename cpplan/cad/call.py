"""The door to the geometry code: its formats and limits, and the call of a child process."""

from __future__ import annotations

import os
from contextlib import nullcontext
from importlib.util import find_spec
from typing import Any, NamedTuple

from cpplan.base.budget import Budget
from cpplan.base.child import ChildFailed, call_in_child
from cpplan.base.errors import InputError, LimitError
from cpplan.base.files import extension
from cpplan.base.lazy import load
from cpplan.base.wording import did_you_mean, naming_flags, option
from cpplan.domain.entities import Vector
from cpplan.formats.language.cad_file import MESHES, MOST_BYTES

STEP, GLTF, ARCHIVES = (".step", ".stp", ".p21"), (".glb", ".gltf"), (".3mf", ".3dxml")
MOST_PARTS = 2000
MOST_TRIANGLES = 10_000_000
#: The logger whose warnings become the notes of a draft.
READERS_LOG = "trimesh"

_LIBRARIES = ("cascadio", "trimesh", "embreex", "fcl", "lxml")
_FORMATS = "Give a STEP, glTF, GLB, 3MF or 3DXML file, or a folder of STL or OBJ files."


def call_on_cad(function: str, path: str, *arguments: Any) -> Any:
    """Call `"module:function"` of this folder on a CAD file, within `Budget.current()`."""
    if missing := [name for name in _LIBRARIES if not find_spec(name)]:
        hint = 'Install cpplan again with `[cad]` after its path, as in: pip install ".[cad]"'
        raise InputError(f"reading CAD needs more libraries: {', '.join(missing)}", hint=hint)
    _check_path(path)
    budget = Budget.current()
    budget.report("starting the CAD libraries")
    try:
        flags = option("any").startswith("--")
        return call_in_child(f"{__name__}:_run", function, flags, path, *arguments, budget=budget)
    except ChildFailed as error:
        message = f"the geometry library failed while {stage(budget)}: {error}"
        hint = "The file may be damaged. Export it again, perhaps in another format."
        raise InputError(message, source=path, hint=hint) from None


def _run(function: str, flags: bool, *arguments: Any) -> Any:
    """Run in the child, whose messages must name options as the parent's do."""
    with naming_flags() if flags else nullcontext():
        return load(f"cpplan.cad.{function}")(*arguments)


def report_progress(stage: str, done: int, total: int) -> None:
    """Show a bar for one stage of the work."""
    filled = 20 * done // max(1, total)
    Budget.current().report(f"{stage}  [{'#' * filled:-<20}] {done:,}/{total:,}")


def stage(budget: Budget) -> str:
    """Say what the child was last doing, without the bar."""
    return budget.progress.split("  ")[0]


def check_size(size: int, source: str, what: str = "the file is") -> None:
    if size > MOST_BYTES:
        raise LimitError(f"{what} larger than the limit of {MOST_BYTES >> 20} MB", source=source)


def check_counts(parts: int, triangles: int, source: str) -> None:
    hint = "Export each module as an assembly of its own."
    if parts > MOST_PARTS:
        message = f"{parts:,} parts are more than the limit of {MOST_PARTS:,}"
        raise LimitError(message, source=source, hint=hint)
    if triangles > MOST_TRIANGLES:
        message = f"{triangles:,} triangles are more than the limit of {MOST_TRIANGLES:,}"
        raise LimitError(message, source=source, hint=hint)


def _check_path(path: str) -> None:
    if os.path.isdir(path):
        return
    if not os.path.isfile(path):
        folder = os.path.dirname(path) or "."
        beside = os.listdir(folder) if os.path.isdir(folder) else []
        hint = did_you_mean(os.path.basename(path), beside)
        raise InputError("no such file or folder", source=path, hint=hint)
    if extension(path) in MESHES:
        message = "a mesh file is one part alone, and an assembly needs two or more"
        raise InputError(
            message, source=path, hint="Give the folder that has a file for each part."
        )
    if extension(path) not in (*STEP, *GLTF, *ARCHIVES):
        raise InputError("cannot read this format as CAD", source=path, hint=_FORMATS)
    if not os.path.getsize(path):
        raise InputError("the file is empty", source=path)
    check_size(os.path.getsize(path), path)


class Options(NamedTuple):
    """What the user has said. `up` is in the file's axes, and the tolerance in its unit."""

    guesses: bool = True
    tolerance: float | None = None
    up: str | None = None
    base: str | None = None
    unit: tuple[str, ...] = ()
    split: tuple[str, ...] = ()
    leave_out: tuple[str, ...] = ()
    encoding: str | None = None


class StepScene(NamedTuple):
    """What one picture shows: the `new` parts on those `in_place`, in the file's axes."""

    in_place: tuple[str, ...]
    new: tuple[str, ...]
    up: Vector
    #: The side from which the new parts come, and the second of their moves if they take two.
    direction: Vector | None = None
    then: Vector | None = None
    #: "in" for parts that come one by one, "together" for a subassembly, and "clash" for a part
    #: that cannot go in.
    kind: str = "in"


class Model(NamedTuple):
    """What a product says of its CAD file. `shapes` has the solids that each part stands for."""

    shapes: dict[str, list[str]]
    axes: tuple[Vector, ...]
    encoding: str | None = None
    #: Whether the solids have the names that drafts without a digest gave them.
    has_former_names: bool = False
