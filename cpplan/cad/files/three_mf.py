"""The objects that a 3MF file builds, with their names and their tree."""

from __future__ import annotations

import zipfile
from functools import cache
from typing import Any

import numpy as np
from lxml import etree

from cpplan.base.errors import InputError
from cpplan.cad.call import check_counts
from cpplan.cad.solids import Array, Instance, Node, placed

_DEEPEST = 64


def read_3mf(archive: zipfile.ZipFile, source: str) -> list[Instance]:
    """Give an instance for each placement of a mesh, whatever its name or part number."""
    try:
        return _Package(archive, source).instances()
    except (etree.LxmlError, KeyError, ValueError, TypeError, IndexError) as error:
        message = f"the 3MF model is damaged ({type(error).__name__}: {error})"
        raise InputError(message, source=source, hint="Export it again.") from None


class _Package:
    def __init__(self, archive: zipfile.ZipFile, source: str) -> None:
        self.archive, self.source = archive, source
        self.files = {n.lower(): n for n in archive.namelist() if n.lower().endswith(".model")}
        self._model, self._mesh = cache(self._read_model), cache(_mesh)

    def _read_model(self, file: str) -> tuple[Any, dict[str, Any]]:
        parser = etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True)
        root = etree.fromstring(self.archive.read(self.files[file]), parser)
        return root, {each.get("id"): each for each in root.iterfind("{*}resources/{*}object")}

    def instances(self) -> list[Instance]:
        files = sorted(self.files, key=lambda name: name != "3d/3dmodel.model")
        builds = ((f, self._model(f)[0].findall("{*}build/{*}item")) for f in files)
        main, items = next((build for build in builds if build[1]), ("", []))
        pending = [(item, main, np.eye(4), tuple[Node, ...]()) for item in reversed(items)]
        found, triangles, visits = list[Instance](), 0, 0
        while pending:
            use, file, outer, path = pending.pop()
            visits += 1
            if len(path) > _DEEPEST:
                raise ValueError("an object holds itself")
            elsewhere = [text for key, text in use.attrib.items() if key.endswith("}path")]
            file = elsewhere[0].lstrip("/").lower() if elsewhere else file
            own, matrix = self._model(file)[1][use.get("objectid")], outer @ _matrix(use)
            numbers = own.get("partnumber", ""), use.get("partnumber", "")
            names = (own.get("name", ""), *numbers)
            if mesh := self._mesh(own):
                former = (own.get("name", own.get("id")),)
                number = numbers[1] or numbers[0]
                found.append(Instance(names, *placed(*mesh, matrix), path, former, number))
                triangles += len(mesh[1])
            check_counts(max(len(found), visits // _DEEPEST), triangles, self.source)
            inner = own.findall("{*}components/{*}component")[::-1]
            pending += [(each, file, matrix, (*path, Node(visits, names))) for each in inner]
        return sorted(found, key=lambda each: (each.former, each.vertices.mean(axis=0).tolist()))


def _mesh(element: Any) -> tuple[Array, Array] | None:
    def table(path: str, keys: tuple[str, ...], kind: type) -> Array:
        return np.array([[row.get(key) for key in keys] for row in element.iterfind(path)], kind)

    faces = table("{*}mesh/{*}triangles/{*}triangle", ("v1", "v2", "v3"), int)
    if not len(faces):
        return None
    vertices = table("{*}mesh/{*}vertices/{*}vertex", ("x", "y", "z"), float)
    return vertices, np.arange(len(vertices))[faces]


def _matrix(use: Any) -> Array:
    matrix = np.eye(4)
    if given := use.get("transform"):
        matrix[:3] = np.array(given.split(), float).reshape(4, 3).T
    return matrix
