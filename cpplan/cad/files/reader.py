"""A CAD file or a folder of meshes as an assembly of named solids."""

from __future__ import annotations

import logging
import os
from logging.handlers import BufferingHandler

import numpy as np

from cpplan.base.budget import Budget
from cpplan.base.errors import InputError
from cpplan.base.files import extension
from cpplan.base.notes import WarningNote
from cpplan.cad.call import GLTF, READERS_LOG, STEP, check_counts
from cpplan.cad.files.gltf import read_gltf
from cpplan.cad.files.names import natural_key, title_of, titles_of, unique_names
from cpplan.cad.solids import Array, Assembly, Identity, Instance, Solid


def read_assembly(path: str, encoding: str | None = None) -> Assembly:
    """Read the parts, in the order of their names. `encoding` is that of a text file."""
    Budget.current().report("reading the file")
    warnings = BufferingHandler(10**6)
    warnings.setLevel(logging.WARNING)
    logging.getLogger(READERS_LOG).addHandler(warnings)
    try:
        instances = _instances(path, encoding)
    finally:
        logging.getLogger(READERS_LOG).removeHandler(warnings)
    notes = tuple(dict.fromkeys(map(_note, warnings.buffer)))[:5]
    if not instances:
        raise InputError("the file holds no solid or surface", source=path, hint="\n".join(notes))
    check_counts(len(instances), 0, path)
    titles = titles_of(instances)
    if len(instances) == 1:
        message = f"this is one part alone ({titles[0]}), and an assembly needs two or more"
        hint = "Export the assembly with its parts kept apart, not fused into one body."
        raise InputError(message, source=path, hint=hint)
    former = [title_of(each.former or each.labels) for each in instances]
    names = zip(unique_names(titles), titles, zip(unique_names(former), former))
    solids = [
        Solid(Identity(name, title, each.path, old, each.number), *_welded(each, title, path))
        for each, (name, title, old) in zip(instances, names)
    ]
    solids.sort(key=lambda solid: natural_key(solid.name))
    unit = "mm" if extension(path) in STEP else "units"
    return Assembly([], 1.0, unit, np.zeros(3), notes).narrowed(solids)


def _note(record: logging.LogRecord) -> str:
    """A record that is marked as `whole` is one of cpplan's own warnings."""
    if hasattr(record, "whole"):
        return WarningNote(record.getMessage())
    return f"the CAD reader said: {record.getMessage()[:200]}"


def _instances(path: str, encoding: str | None) -> list[Instance]:
    """The libraries take long to load, so each is imported only for its own formats."""
    try:
        if os.path.isdir(path):
            from cpplan.cad.files.scenes import read_folder

            return read_folder(path)
        with open(path, "rb") as file:
            data = file.read()
        if extension(path) in GLTF:
            return read_gltf(data, path, encoding)
        if extension(path) in STEP:
            from cpplan.cad.files.step import read_step

            return read_step(data, path, encoding)
        from cpplan.cad.files.scenes import read_archive

        return read_archive(data, path)
    except OSError as error:
        message = f"cannot read the file: {str(error.strerror or error).lower()}"
        raise InputError(message, source=error.filename or path) from None


def _welded(instance: Instance, title: str, source: str) -> tuple[Array, Array]:
    """Give the mesh with one vertex for each point, so that triangles share their edges."""
    vertices, faces = instance.vertices, instance.faces
    used = np.unique(faces)
    if not np.isfinite(vertices[used]).all():
        raise InputError(f"part {title} has a coordinate that is not a number", source=source)
    size = np.ptp(vertices[used], axis=0).max()
    if not size:
        raise InputError(f"part {title} has no size", source=source)
    cells = ((vertices[used] - vertices[used].min(axis=0)) / size * 1e6).round().astype(np.int64)
    _, first, place = np.unique(cells @ [1, 2**21, 2**42], return_index=True, return_inverse=True)
    return vertices[used[first]], place[np.searchsorted(used, faces)]
