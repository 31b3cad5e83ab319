"""Sweep each planned move of each assembly in DATA/cad, with exact mesh booleans (manifold3d).

    python benchmarks/sweep.py DATA [--only NAME] [FILE ...]

It shares no geometry code with `from-cad` but the reader of meshes. A part's way in is the union
of the prisms that its leading triangles sweep. The move collides if that way, less the part
itself, has a piece in common with a placed part that is thicker than the draft's tolerance.
The target is that no step collides unless it is marked with a guess.
"""

import argparse
import sys
import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path

import manifold3d
import numpy as np
from manifold3d import Manifold, Mesh64, OpType

import cpplan
from cpplan.cad.files.reader import read_assembly

#: The default tolerance of `from-cad`, as a share of the diagonal.
TOLERANCE = 3e-4


class Body:
    """A mesh in the CAD file's axes and unit. `solid` is None if it does not close."""

    def __init__(self, vertices, faces):
        apart = (faces != np.roll(faces, 1, axis=1)).all(axis=1)
        self.corners = vertices[faces[apart]]
        mesh = Mesh64(np.ascontiguousarray(vertices), np.ascontiguousarray(faces[apart], np.uint64))
        mesh.merge()
        self.solid = None
        # Some releases of manifold3d raise an error for an open mesh, and others give no volume.
        with suppress(getattr(manifold3d, "ManifoldError", ValueError)):
            solid = Manifold(mesh)
            self.solid = solid if solid.volume() > 0 else None

    def facing(self, way, frame, offset):
        """Give the triangles that face this way, and their boxes in the frame."""
        a, b, c = self.corners.transpose(1, 0, 2)
        normals = np.cross(b - a, c - a)
        corners = self.corners[normals @ way > 1e-6 * np.linalg.norm(normals, axis=1)] + offset
        seen = corners @ frame.T
        return corners, seen.min(axis=1), seen.max(axis=1)


def thickest_hit(moved, other, offset, move):
    """Give the thickness of what `moved` hits, from `offset` on. None if neither mesh closes."""
    way, length = move / np.linalg.norm(move), np.linalg.norm(move)
    across = np.linalg.svd(way[None])[2][1:]
    frame = np.array([*across, way])
    corners, low, high = moved.facing(way, frame, offset)
    _, their_low, their_high = other.facing(-way, frame, 0)
    high[:, 2] += length
    if not len(their_low):
        return 0.0
    near = np.flatnonzero(((low < their_high.max(0)) & (high > their_low.min(0))).all(axis=1))
    leading = [
        corners[t] for t in near if ((low[t] < their_high) & (high[t] > their_low)).all(1).any()
    ]
    if not leading:
        return 0.0
    if other.solid is None:
        return None if moved.solid is None else thickest_hit(other, moved, -offset, -move)
    prisms = [Manifold.hull_points(np.concatenate([each, each + move])) for each in leading]
    hit = Manifold.batch_boolean(prisms, OpType.Add) ^ other.solid
    if moved.solid is not None and not hit.is_empty():
        hit -= moved.solid.translate(tuple(offset))
    pieces = [piece for piece in hit.decompose() if piece.surface_area() > 0]
    return max([2 * piece.volume() / piece.surface_area() for piece in pieces], default=0.0)


def sweep(path, problem, steps):
    """Count the steps by what they are, and list the pairs that collide in an unmarked one."""
    assembly = read_assembly(str(path))
    known = {
        solid.name: Body((solid.vertices - assembly.origin) * assembly.diagonal, solid.faces)
        for solid in assembly.solids
    }
    bodies = {
        part.name: [known[shape] for shape in part.attributes.get("shape", part.name).split(",")]
        for part in problem.parts
    }
    points = np.concatenate([b.corners.reshape(-1, 3) for own in bodies.values() for b in own])
    diagonal, counts, faults = np.linalg.norm(np.ptp(points, axis=0)), Counter(), []
    for step in [each for each in steps if each.direction]:
        # A move is swept backwards, from the part's place outwards.
        first = -np.array(step.then or (0.0, 0.0, 0.0))
        legs = [(first, np.array(step.direction) * 2 * diagonal)]
        legs += [(np.zeros(3), first)] * bool(step.then)
        hits = {}
        for at, part in enumerate(step.parts):
            for other in (*step.onto, *(() if step.fits else step.parts[:at])):
                found = [
                    thickest_hit(a, b, *leg)
                    for a in bodies[part]
                    for b in bodies[other]
                    for leg in legs
                ]
                counts["open"] += None in found
                hits[part, other] = max([each or 0.0 for each in found]) / diagonal
        hit = [(*pair, depth / TOLERANCE) for pair, depth in hits.items() if depth > TOLERANCE]
        kind = "marked" if step.guess else "measured"
        counts.update({kind: 1, f"{kind} hit": bool(hit)})
        faults += hit * (not step.guess)
    return counts, faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("files", type=Path, nargs="*", metavar="FILE", help="these instead")
    parser.add_argument("--only", default="", help="only the files whose names hold this")
    args = parser.parse_args()
    paths = args.files or sorted(p for p in args.data.glob("cad/*") if args.only in p.name)
    if not paths:
        sys.exit(f"there is no assembly in {args.data / 'cad'}")
    print(
        "| assembly | parts | unmarked moves | collide | marked moves | collide | pairs not swept |"
    )
    print("|---" + "|--:" * 6 + "|")
    failed = []
    with tempfile.TemporaryDirectory() as folder:
        for path in paths:
            draft = cpplan.from_cad(path, Path(folder) / f"{path.name}.cpplan")
            found = cpplan.steps(draft.problem)
            if not found.steps:
                locked = ", ".join(found.conflict.locked) if found.conflict else found.status
                print(f"| {path.name} | {draft.parts} | locked: {locked} |", flush=True)
                continue
            counts, faults = sweep(path, draft.problem, found.steps)
            cells = [
                counts[key] for key in ("measured", "measured hit", "marked", "marked hit", "open")
            ]
            print(f"| {' | '.join(map(str, [path.name, draft.parts, *cells]))} |", flush=True)
            failed += [f"{path.name}: {a} hits {b}, by {n:.1f} tolerances" for a, b, n in faults]
    print("\n".join(failed) or "No step without a marked guess collides.")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
