"""Write instances/cad/bearing-unit.glb, the CAD file of the example. It needs manifold3d.

    python docs/make_example.py
    cpplan from-cad instances/cad/bearing-unit.glb -o instances/bearing-unit.cpplan

The second command keeps the times and part numbers that were added to the draft.
"""

from pathlib import Path

import numpy as np
import trimesh
from manifold3d import CrossSection, Manifold

CORNERS = [(x, y) for x in (-19, 19) for y in (-19, 19)]
FEET = [(-26, 0), (26, 0)]


def box(low, high):
    return Manifold.cube(np.subtract(high, low)).translate(low)


def rod(radius, bottom, top, at=(0, 0), sides=32):
    return Manifold.cylinder(top - bottom, radius, radius, sides).translate((*at, bottom))


def drilled(solid, places, radius, bottom, top):
    for at in places:
        solid -= rod(radius, bottom, top, at)
    return solid


def slanted(solid):
    """Stand a solid on the housing's chamfer."""
    return solid.rotate((45, 0, 0)).translate((0, -29, 26))


def screw(radius, length):
    """A socket screw whose head stands on the plane z = 0."""
    head = rod(1.75 * radius, 0, 2 * radius) - rod(0.9 * radius, radius, 3 * radius, sides=6)
    return head + rod(radius, -length, 0)


def parts():
    """Yield the name, the solid and the parent node of each part."""
    foot = drilled(box((-55, -36, 0), (55, 36, 12)), [(-46, 0), (46, 0)], 4.5, 0, 12)
    yield "foot", drilled(drilled(foot, FEET, 3, 0, 12), FEET, 5.6, 0, 7), None
    housing = box((-33, -35, 12), (33, 27, 32)) - slanted(box((-40, -20, 0), (40, 20, 20)))
    housing -= rod(16, 22, 32) + rod(12, 12, 22) + slanted(rod(2.5, -7, 1))
    yield "housing", drilled(drilled(housing, CORNERS, 2, 22, 32), FEET, 3, 12, 26), None
    race = CrossSection.circle(3, 16).translate((11, 0)).revolve(32)
    race = race.translate((0, 0, 27))
    yield "outer ring", rod(16, 22, 32) - rod(13, 22, 32) - race, "bearing 6201"
    yield "inner ring", rod(9, 22, 32) - rod(6, 22, 32) - race, "bearing 6201"
    for number in range(6):
        ball = Manifold.sphere(2.98, 12).translate((11, 0, 27)).rotate((0, 0, 60 * number))
        yield f"ball {number + 1}", ball, "bearing 6201"
    yield "shaft", rod(6, 18, 66) + rod(8.5, 32, 35), None
    cap = box((-26, -23, 32), (26, 25, 39)) - rod(6.5, 32, 39) - rod(13, 32, 36)
    yield "cap", drilled(cap, CORNERS, 2, 32, 39), None
    for number, at in enumerate(CORNERS, 1):
        yield f"screw M4x14 {number}", screw(2, 14).translate((*at, 39)), None
    for number, at in enumerate(FEET, 1):
        yield f"screw M6x16 {number}", screw(3, 16).rotate((180, 0, 0)).translate((*at, 7)), None
    nipple = rod(2.5, -5, 0) + rod(4, 0, 3, sides=6) + rod(1.6, 3, 6)
    yield "grease nipple", slanted(nipple + Manifold.sphere(2.4, 12).translate((0, 0, 7))), None


if __name__ == "__main__":
    scene = trimesh.Scene()
    scene.graph.update("bearing 6201")
    for name, solid, parent in parts():
        mesh = solid.to_mesh()
        made = trimesh.Trimesh(mesh.vert_properties[:, :3], mesh.tri_verts, process=False)
        scene.add_geometry(made, name, name, parent)
    scene.export(Path(__file__).parents[1] / "instances" / "cad" / "bearing-unit.glb")
