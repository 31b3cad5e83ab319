"""The meshes of a 3MF or 3DXML archive, and of a folder of STL or OBJ files."""

from __future__ import annotations

import io
import os
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
import trimesh

from cpplan.base.errors import InputError
from cpplan.base.files import extension
from cpplan.cad.call import check_counts, check_size, report_progress
from cpplan.cad.files.names import natural_key
from cpplan.cad.files.three_mf import read_3mf
from cpplan.cad.solids import Instance, placed
from cpplan.formats.language.cad_file import MESHES


def read_archive(data: bytes, source: str) -> list[Instance]:
    """Read a 3MF or 3DXML file."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(
                sum(e.file_size for e in archive.infolist()), source, "unpacked, the file is"
            )
            endings = set(map(extension, archive.namelist()))
            if ".model" in endings:
                return read_3mf(archive, source)
    except zipfile.BadZipFile:
        message = "this is not a whole archive: it is cut short (truncated), or of another format"
        raise InputError(message, source=source) from None
    if ".3dxml" not in endings:
        raise InputError("the archive holds no 3MF or 3DXML model", source=source)
    found = _instances(trimesh.load_scene(io.BytesIO(data), "3dxml", process=False), source)
    # trimesh gives them in an order that differs from run to run.
    return sorted(found, key=lambda each: (each.labels, each.vertices.mean(axis=0).tolist()))


def _instances(scene: Any, source: str) -> Iterator[Instance]:
    """Yield each placed mesh. Lines are left out."""
    found = [scene.graph[node] for node in scene.graph.nodes_geometry]
    found = [each for each in found if len(getattr(scene.geometry[each[1]], "faces", ()))]
    check_counts(0, sum(len(scene.geometry[name].faces) for _, name in found), source)
    for matrix, name in found:
        mesh = scene.geometry[name]
        own = np.asarray(mesh.vertices, float), np.asarray(mesh.faces)
        yield Instance((str(name),), *placed(*own, matrix))


def read_folder(folder: str) -> list[Instance]:
    """Read each mesh file as one part that is named after it."""
    names = [name for name in os.listdir(folder) if extension(name) in MESHES and name[0] != "."]
    paths = [os.path.join(folder, name) for name in sorted(sorted(names), key=natural_key)]
    if not paths:
        raise InputError("the folder holds no STL or OBJ file", source=folder)
    check_counts(len(paths), 0, folder)
    check_size(sum(map(os.path.getsize, paths)), folder, "the meshes are")
    found, triangles = [], 0
    for at, path in enumerate(paths):
        report_progress("reading meshes", at, len(paths))
        found.append(_read_mesh(path))
        triangles += len(found[-1].faces)
        check_counts(0, triangles, folder)
    return found


def _read_mesh(path: str) -> Instance:
    with open(path, "rb") as file:
        data = file.read()
    damaged = InputError("the mesh is empty, damaged or cut short (truncated)", source=path)
    if extension(path) == ".obj" or not _is_binary_stl(data):
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if extension(path) == ".stl" and not re.search(rb"(?i)endsolid", data[-1000:]):
            raise damaged
    try:
        options = {"process": False, "skip_materials": True}
        mesh = trimesh.load_mesh(io.BytesIO(data), extension(path)[1:], **options)
    except (ValueError, IndexError, TypeError):
        raise damaged from None
    if not len(mesh.faces):
        raise damaged
    name = os.path.splitext(os.path.basename(path))[0]
    return Instance((name,), np.asarray(mesh.vertices, float), np.asarray(mesh.faces))


def _is_binary_stl(data: bytes) -> bool:
    return len(data) == 84 + 50 * int.from_bytes(data[80:84], "little")
