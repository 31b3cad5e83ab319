"""The meshes of a glTF or GLB scene, with the names and the tree that the file gives them."""

from __future__ import annotations

import base64
import json
import os
import struct
from collections.abc import Iterator
from functools import cache
from typing import Any
from urllib.parse import unquote

import numpy as np

from cpplan.base.errors import InputError
from cpplan.base.wording import join_names
from cpplan.cad.call import check_counts, check_size
from cpplan.cad.files.names import decoded, warn
from cpplan.cad.solids import Array, Instance, Node, joined, placed

_UNREAD = ("EXT_meshopt_compression", "KHR_meshopt_compression", "EXT_mesh_gpu_instancing")
_DRACO = "KHR_draco_mesh_compression"
_TYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_TRIANGLES, _STRIP, _FAN = 4, 5, 6
#: In a scene made from a STEP file, this stands between a node's own name and its product's.
PRODUCT_MARK = "@@"


def read_gltf(
    data: bytes, source: str, encoding: str | None = None, from_step: bool = False
) -> list[Instance]:
    """Read a scene in either form. A mesh of several primitives is one part."""
    tree, binary = _split(data, source, encoding)
    for name in _UNREAD:
        if name in tree.get("extensionsUsed", ()):
            hint = "Export it again without meshopt compression or instancing."
            raise InputError(f"cannot read a scene that uses {name}", source=source, hint=hint)
    try:
        return _Scene(tree, binary, source, from_step).instances()
    except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
        message = f"the scene is damaged ({type(error).__name__}: {error})"
        raise InputError(message, source=source, hint="Export it again.") from None


class _Scene:
    def __init__(self, tree: dict[str, Any], binary: bytes, source: str, from_step: bool) -> None:
        self.tree, self.source, self.from_step = tree, source, from_step
        self.nodes, self.meshes = tree.get("nodes", []), tree.get("meshes", [])
        sizes = [self._triangles(self.meshes[n["mesh"]]) for n in self.nodes if "mesh" in n]
        check_counts(sum(map(bool, sizes)), sum(sizes), source)
        self.buffers = _buffers(tree, binary, source)

    def instances(self) -> list[Instance]:
        found, mesh_at = {}, cache(self._mesh)
        for at, matrix, above in self._placed():
            if "mesh" in self.nodes[at] and (mesh := mesh_at(self.nodes[at]["mesh"])):
                path = tuple([Node(each, self._names(each)) for each in above])
                labels = self._former_labels(at, above)
                found[at] = Instance(self._names(at), *placed(*mesh, matrix), path, labels)
        empty = [at for at, n in enumerate(self.nodes) if not ("mesh" in n or n.get("children"))]
        if self.from_step and empty:
            named = join_names(list(dict.fromkeys([self._names(at)[0] for at in empty])), 4)
            warn(f"left out, as no solid or surface of theirs could be read: {named}")
        return [found[at] for at in sorted(found)]

    def _placed(self) -> Iterator[tuple[int, Array, tuple[int, ...]]]:
        """Yield each node of the scene with its place in the world, and the nodes above it."""
        children = {child for node in self.nodes for child in node.get("children", ())}
        roots = [at for at in range(len(self.nodes)) if at not in children]
        if self.tree.get("scenes"):
            roots = self.tree["scenes"][self.tree.get("scene", 0)].get("nodes", [])
        pending, seen = [(root, np.eye(4), tuple[int, ...]()) for root in roots], set()
        while pending:
            at, outer, above = pending.pop()
            if at not in seen:
                seen.add(at)
                matrix = outer @ _matrix(self.nodes[at])
                yield at, matrix, above
                pending += [(c, matrix, (*above, at)) for c in self.nodes[at].get("children", ())]

    def _own_name(self, at: int) -> list[str]:
        name = str(self.nodes[at].get("name", ""))
        return name.split(PRODUCT_MARK, 1) if self.from_step else [name]

    def _names(self, at: int) -> tuple[str, ...]:
        """In STEP a mesh is named after its product, and a node only after one use of it."""
        own, *product = self._own_name(at)
        node = self.nodes[at]
        mesh = [str(self.meshes[node["mesh"]].get("name", ""))] if "mesh" in node else []
        return (*mesh, *product, own) if self.from_step else (own, *mesh)

    def _former_labels(self, at: int, above: tuple[int, ...]) -> tuple[str, ...]:
        names = self._names(at)
        labels = [names[0], names[-1]]
        for parent in above[::-1][:2]:
            if len(self.nodes[parent]["children"]) > 2:
                break
            labels.append(self._own_name(parent)[0])
        return tuple(labels)

    def _triangles(self, mesh: dict[str, Any]) -> int:
        lists = [each.get("indices", each["attributes"]["POSITION"]) for each in _surfaces(mesh)]
        return sum(int(self.tree["accessors"][at]["count"]) // 3 for at in lists)

    def _mesh(self, at: int) -> tuple[Array, Array] | None:
        pieces = [each for each in map(self._primitive, _surfaces(self.meshes[at])) if len(each[1])]
        return joined(pieces) if pieces else None

    def _primitive(self, primitive: dict[str, Any]) -> tuple[Array, Array]:
        if packed := primitive.get("extensions", {}).get(_DRACO):
            return _unpacked(bytes(self._view(packed["bufferView"])), self.source)
        vertices = self._values(self.tree["accessors"][primitive["attributes"]["POSITION"]], 3)
        corners = np.arange(len(vertices))
        if "indices" in primitive:
            listed = self._values(self.tree["accessors"][primitive["indices"]], 1)
            corners = corners[listed.ravel().astype(int)]
        mode, ranks = primitive.get("mode", _TRIANGLES), np.arange(max(0, len(corners) - 2))
        if mode == _TRIANGLES:
            return vertices, corners[: len(corners) // 3 * 3].reshape(-1, 3)
        strip = ranks, ranks + 1 + ranks % 2, ranks + 2 - ranks % 2
        fan = ranks * 0, ranks + 1, ranks + 2
        return vertices, corners[np.stack(strip if mode == _STRIP else fan, axis=1)]

    def _view(self, at: int) -> memoryview:
        view = self.tree["bufferViews"][at]
        start = view.get("byteOffset", 0)
        return memoryview(self.buffers[view["buffer"]])[start : start + view["byteLength"]]

    def _values(self, accessor: dict[str, Any], width: int) -> Array:
        kind, count = np.dtype(_TYPES[accessor["componentType"]]), accessor["count"]
        check_counts(0, count // 3, self.source)
        values = np.zeros((count, width))
        if "bufferView" in accessor:
            at = accessor["bufferView"]
            stride = self.tree["bufferViews"][at].get("byteStride") or width * kind.itemsize
            offset, strides = accessor.get("byteOffset", 0), (stride, kind.itemsize)
            values[:] = np.ndarray(values.shape, kind, self._view(at), offset, strides)
        if sparse := accessor.get("sparse"):
            size = {"count": sparse["count"], "componentType": accessor["componentType"]}
            rows = self._values(size | sparse["indices"], 1).ravel().astype(int)
            values[rows] = self._values(size | sparse["values"], width)
        if accessor.get("normalized") and kind.kind in "iu":
            values = np.maximum(values / np.iinfo(kind).max, -1)
        return values


def _surfaces(mesh: dict[str, Any]) -> list[dict[str, Any]]:
    """Points and lines are left out."""
    return [each for each in mesh["primitives"] if each.get("mode", _TRIANGLES) >= _TRIANGLES]


def _unpacked(data: bytes, source: str) -> tuple[Array, Array]:
    try:
        import DracoPy
    except ImportError:
        message = "the scene is compressed with Draco, and that needs the library DracoPy"
        hint = 'Install cpplan again with `[cad]` after its path, as in: pip install ".[cad]"'
        raise InputError(message, source=source, hint=hint) from None
    try:
        mesh = DracoPy.decode(data)
    except Exception:  # DracoPy's own errors share no narrower base class.
        raise InputError("a mesh that Draco compressed is damaged", source=source) from None
    return np.asarray(mesh.points, float), np.asarray(mesh.faces, int).reshape(-1, 3)


def _matrix(node: dict[str, Any]) -> Array:
    if "matrix" in node:
        return np.array(node["matrix"], float).reshape(4, 4).T
    quaternion = np.array(node.get("rotation", (0, 0, 0, 1)), float)
    *vector, real = quaternion / (np.linalg.norm(quaternion) or 1)
    cross, matrix = np.cross(np.eye(3), vector), np.eye(4)
    matrix[:3, :3] = (np.eye(3) + 2 * real * cross + 2 * cross @ cross) * node.get("scale", 1)
    matrix[:3, 3] = node.get("translation", 0)
    return matrix


def _split(data: bytes, source: str, encoding: str | None) -> tuple[dict[str, Any], bytes]:
    text, binary = data, b""
    if data[:4] == b"glTF":
        total, length = struct.unpack("<II", data[8:16].ljust(8, b"\xff"))
        if total > len(data):
            message = f"the file is cut short (truncated): it ends after {len(data):,} bytes"
            raise InputError(message, source=source, hint="Copy or export it again.")
        text, binary = data[20 : 20 + length].rstrip(b"\0"), data[28 + length : total]
    try:
        is_json = b"{" in text[:64]
        tree = json.loads(decoded(text, source, encoding)) if is_json else None
    except ValueError:
        tree = None
    if not isinstance(tree, dict):
        raise InputError("this is not a glTF scene, or it is cut short (truncated)", source=source)
    return tree, binary


def _buffers(tree: dict[str, Any], binary: bytes, source: str) -> list[bytes]:
    folder = os.path.realpath(os.path.dirname(source))
    buffers, total = [], 0
    for buffer in tree.get("buffers", ()):
        uri, data = buffer.get("uri"), binary
        if uri is not None and uri.startswith("data:"):
            data = base64.b64decode(uri.partition(",")[2])
            uri = None
        elif uri is not None:
            path = os.path.realpath(os.path.join(folder, unquote(uri).replace("\\", "/")))
            if ":" in uri or not path.startswith(os.path.join(folder, "")):
                message = f"the scene names {uri}, which is outside its own folder"
                raise InputError(message, source=source, hint="Export it as one .glb file.")
            if not os.path.isfile(path):
                raise InputError(f"the scene needs {uri}, which is missing", source=source)
            total += os.path.getsize(path)
            check_size(total, source, "the files of the scene are")
            with open(path, "rb") as file:
                data = file.read()
        if len(data) < buffer["byteLength"]:
            raise InputError(f"{uri or 'the file'} is cut short (truncated)", source=source)
        buffers.append(data)
    return buffers
