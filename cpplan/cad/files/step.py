"""The solids of a STEP file, as meshes."""

from __future__ import annotations

import logging
import re

import cascadio
import numpy as np

from cpplan.base.budget import Budget
from cpplan.base.errors import InputError
from cpplan.base.wording import join_names
from cpplan.cad.call import READERS_LOG
from cpplan.cad.files.gltf import PRODUCT_MARK, read_gltf
from cpplan.cad.files.names import decoded
from cpplan.cad.solids import Array, Instance

#: How far a mesh may lie from the true surface, as a share of the assembly's diagonal.
DEFLECTION = 1e-4
#: OpenCASCADE takes its tolerance in millimetres, and writes metres.
_MILLIMETRES = 1000
#: Some exporters leave a few references to styles or tolerances that they do not write.
_MOST_MISSING = 10
#: An entity's number, with `=` where it is defined. Strings and comments are passed over.
_NUMBER = re.compile(rb"#(\d{1,18})\s*(=)?|'[^']*'|/\*.*?(?:\*/|\Z)", re.DOTALL)
_SURFACE = re.compile(rb"ADVANCED_FACE|FACE_SURFACE|FACETED_BREP|TRIANGULATED|TESSELLATED")
_TEXT = rb"'(?:[^']|'')*'"
#: The entities that lead from a use of a product to its name, with their arguments.
_STRUCTURE = re.compile(
    rb"#(\d+)\s*=\s*(PRODUCT|PRODUCT_DEFINITION(?:_FORMATION\w*|_WITH_ASSOCIATED_DOCUMENTS)?"
    rb"|NEXT_ASSEMBLY_USAGE_OCCURRENCE)\s*\(((?:'[^']*+'|[^';])*+);"
)
_ARGUMENT = re.compile(rb"/\*.*?\*/|(" + _TEXT + rb"|#\d+|\$)", re.DOTALL)


def read_step(data: bytes, source: str, encoding: str | None = None) -> list[Instance]:
    """Mesh each placed solid, in millimetres."""
    data = data.removeprefix(b"\xef\xbb\xbf")
    if b"ISO-10303-21" in data[:4096].replace(b"\0", b""):
        data = decoded(data, source, encoding)
    _check(data, source)
    _check_references(data, source)
    data = _with_product_names(data)
    rough = _meshed(data, source, 1e9, 1.5)
    if len(rough) < 2:
        return rough
    corners = np.concatenate([each.vertices for each in rough])
    Budget.current().report(f"meshing {len(rough):,} solids")
    return _meshed(data, source, DEFLECTION * float(np.linalg.norm(np.ptp(corners, axis=0))), 0.5)


def _with_product_names(data: bytes) -> bytes:
    """Add its product's name to the description of each use, which becomes the name of its node.

    A subassembly would otherwise be known only by the name of its use, such as NAUO7.
    """
    entities = {
        b"#" + match[1]: [each for each in _ARGUMENT.findall(match[3]) if each]
        for match in _STRUCTURE.finditer(data)
    }

    def first_filled(texts: list[bytes]) -> bytes:
        return next((text[1:-1] for text in texts if text[1:-1].strip()), b"")

    def described(match: re.Match[bytes]) -> bytes:
        if not match[2].startswith(b"NEXT"):
            return match[0]
        try:
            number, name, description, above, used, *rest = entities[b"#" + match[1]]
            product = entities[entities[entities[used][2]][2]]
        except (KeyError, IndexError, ValueError):
            return match[0]
        both = first_filled([description, name, number]), first_filled(product[1::-1])
        arguments = [number, name, b"'%s'" % PRODUCT_MARK.encode().join(both), above, used, *rest]
        return b"#%s=%s(%s);" % (match[1], match[2], b",".join(arguments))

    return _STRUCTURE.sub(described, data)


def _bodies(product: Instance) -> list[Instance]:
    """Split a mesh into its solids. They come in turn, so each ends where the surface closes."""
    vertices, faces = product.vertices, product.faces
    cells = ((vertices - vertices.min(axis=0)) / (np.ptp(vertices) or 1) * 1e6).round()
    _, points = np.unique(cells.astype(np.int64) @ [1, 2**21, 2**42], return_inverse=True)
    ones, others = np.random.default_rng(0).integers(2**62, size=(2, len(vertices)))[:, points]
    starts, ends = faces, np.roll(faces, 1, axis=1)
    # Each edge adds a random number, and the same edge in reverse takes it away.
    unmatched = (ones[starts] * others[ends] - ones[ends] * others[starts]).sum(axis=1).cumsum()
    bodies: list[Array] = []
    for shell in np.split(faces, np.flatnonzero(unmatched[:-1] == 0) + 1):
        is_cavity = np.linalg.det(vertices[shell] - vertices[shell[0, 0]]).sum() <= 0
        bodies.append(np.concatenate([bodies.pop(), shell]) if bodies and is_cavity else shell)
    return [product._replace(faces=body) for body in bodies]


def _check(data: bytes, source: str) -> None:
    if b"ISO-10303-21" not in data[:4096]:
        raise InputError("this is not a STEP file: it lacks the line ISO-10303-21", source=source)
    if b"END-ISO-10303-21" not in data[-4096:]:
        message = "the file is cut short (truncated): its last line, END-ISO-10303-21, is missing"
        raise InputError(message, source=source, hint="Copy or export it again.")
    has_surfaces = _SURFACE.search(data)
    named = re.findall(
        rb"(?:DOCUMENT_FILE|EXTERNAL_IDENTIFICATION_ASSIGNMENT)\s*\(\s*'([^']+)", data
    )
    others = [name.decode(errors="replace") for name in dict.fromkeys(named)]
    others = [name for name in others if not has_surfaces or name.lower().endswith(("stp", "step"))]
    if others:
        verb = "points" if has_surfaces else "holds no geometry, and only points"
        message = f"the file {verb} to other files for its parts: {join_names(others, 3)}"
        hint = "Export the assembly as one file, without external references."
        raise InputError(message, source=source, hint=hint)
    if not has_surfaces:
        hint = "If its parts are in other files, export the assembly as one file."
        raise InputError("the file holds no solid or surface", source=source, hint=hint)


def _check_references(data: bytes, source: str) -> None:
    """OpenCASCADE passes over entities that are missing, and so drops faces or whole parts."""
    defined: set[int] = set()
    used: set[int] = set()
    for match in _NUMBER.finditer(data):
        if match[1]:
            (defined if match[2] else used).add(int(match[1]))
    missing = [f"#{number}" for number in sorted(used - defined)]
    message = f"entities that the file uses are missing from it: {join_names(missing, 3)}"
    if len(missing) > _MOST_MISSING:
        hint = "Copy or export it again."
        raise InputError(f"the STEP data is damaged; {message}", source=source, hint=hint)
    if missing:
        logging.getLogger(READERS_LOG).warning(f"{message}. Check that no part is lost")


def _meshed(data: bytes, source: str, deflection: float, angle: float) -> list[Instance]:
    scene = cascadio.load(data, tol_linear=deflection, tol_angular=angle, use_parallel=True)
    if not scene:
        raise InputError("the STEP data is damaged, and could not be read", source=source)
    found = read_gltf(scene, source, from_step=True)
    # A file of one product may hold an assembly as that product's solids.
    found = _bodies(found[0]) if len(found) == 1 else found
    return [each._replace(vertices=each.vertices * _MILLIMETRES) for each in found]
