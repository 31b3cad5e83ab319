"""The CAD file that a product names, and the warnings that go with every answer on a draft."""

from __future__ import annotations

import os
import re
from contextlib import suppress

from cpplan.base.files import EXAMPLE_PREFIX, example_paths, extension, locate
from cpplan.base.notes import WarningNote
from cpplan.base.wording import join_names
from cpplan.domain.entities import GUESS
from cpplan.domain.problem import Problem, unchecked_problem

MESHES = (".stl", ".obj")
MOST_BYTES = 500 * 2**20


def cad_path(problem: Problem) -> str:
    """Give the path of the CAD file, which counts from the product file's folder."""
    return example_cad(problem.cad or "") or os.path.join(
        os.path.dirname(locate(problem.source)), problem.cad or ""
    )


def example_cad(name: str) -> str | None:
    """Give the CAD file that `example:NAME` stands for, if that example comes with one."""
    stem = name.removeprefix(EXAMPLE_PREFIX)
    if stem == name or stem not in example_paths():
        return None
    path = os.path.join(os.path.dirname(example_paths()[stem]), "cad", f"{stem}.glb")
    return path if os.path.exists(path) else None


def digest(path: str) -> str:
    """Sum up a CAD file with the files that it names, or a folder's meshes. Line ends aside."""
    import hashlib
    from urllib.parse import unquote

    summed, files = hashlib.sha256(), [path]
    if os.path.isdir(path):
        names = sorted([n for n in os.listdir(path) if extension(n) in MESHES and n[0] != "."])
        summed.update(os.fsencode("/".join(names)))
        files = [os.path.join(path, name) for name in names]
    for name in filter(os.path.isfile, files):
        with suppress(OSError), open(name, "rb") as file:
            data = file.read(min(os.path.getsize(name), MOST_BYTES))
            summed.update(data.replace(b"\r\n", b"\n"))
            if name == path and extension(path) == ".gltf":
                buffers = re.findall(rb'"uri"\s*:\s*"([^":]+\.bin)"', data)
                beside = [unquote(uri.decode(errors="replace")) for uri in buffers]
                own = [each for each in beside if ".." not in each and not os.path.isabs(each)]
                files += [os.path.join(os.path.dirname(path), each) for each in own]
    return summed.hexdigest()[:16]


def cad_warnings(problem: Problem) -> tuple[str, ...]:
    """Warn of a CAD file that has changed, of parts that were left out, and of guessed moves."""
    if not problem.cad:
        return ()
    warnings = []
    recorded, path = problem.cad_attributes.get("digest"), cad_path(problem)
    with suppress(OSError, ValueError):
        if recorded and problem.source and os.path.exists(path) and digest(path) != recorded:
            warnings.append(
                f"the CAD file {problem.cad} has changed since this draft was made, so its parts "
                "may go together otherwise now. Run from-cad again; it keeps your edits"
            )
    if stray := problem.cad_attributes.get("stray"):
        warnings.append(f"left out, as far from all other parts: {join_names(stray.split(','), 6)}")
    # While a pair is blocked in all directions, nothing rests on the guess that would free it.
    ways = 6 + 2 * len(problem.directions)
    locked = [{b.moved, b.by} for b in problem.blocking if len(b.directions) == ways]
    guessed = [t for t in problem.tasks if GUESS in t.attributes and {*t.joins} not in locked]
    marked = [" with ".join(task.joins) or task.name for task in guessed]
    marked += [part.name for part in problem.parts if GUESS in part.attributes]
    if marked:
        count = "a guess" if len(marked) == 1 else f"{len(marked):,} guesses"
        named = join_names(marked, 2, str, "; ")
        warnings.append(f"the product rests on {count} about how its parts go in: {named}")
    return tuple(map(WarningNote, warnings))


def with_cad_warnings(problem: Problem) -> Problem:
    new = [warning for warning in cad_warnings(problem) if warning not in problem.notes]
    return unchecked_problem(problem, notes=(*problem.notes, *new)) if new else problem
