"""Small assemblies for the tests, and a way to draft them without a child process."""

import numpy as np
import trimesh

from cpplan.cad.call import Options
from cpplan.cad.product import draft_product


def box(low, high):
    return trimesh.creation.box(bounds=[low, high])


def turned(*profile, sections=24):
    """A solid of revolution about z, from (radius, height) points."""
    return trimesh.creation.revolve([*profile, profile[0]], sections=sections)


def ring(inner, outer, bottom, top, sections=24):
    return turned((inner, bottom), (outer, bottom), (outer, top), (inner, top), sections=sections)


def bolted(names=("plate", "cover", "bolt", "nut"), hole=2):
    bolt = turned((0, -5), (2, -5), (2, 9), (4, 9), (4, 12), (0, 12))
    return dict(zip(names, [ring(2, 40, 0, 6), ring(2, 20, 6, 9), bolt, ring(hole, 4, -3, 0)]))


def rotated(parts, degrees, axis):
    matrix = trimesh.transformations.rotation_matrix(np.radians(degrees), axis)
    return {name: mesh.copy().apply_transform(matrix) for name, mesh in parts.items()}


def saved(parts, path):
    """Save as a scene, or as a folder of STL files if the path has no extension."""
    if path.suffix:
        trimesh.Scene(parts).export(path)
    else:
        path.mkdir()
        for name, mesh in parts.items():
            mesh.export(path / f"{name}.stl")
    return path


def drafted(parts, folder, guesses=True, earlier=None, **options):
    options = Options(guesses, **options)
    return draft_product(
        str(saved(parts, folder / "scene.glb")),
        "scene.glb",
        options,
        earlier and (earlier, "draft"),
    )


def guessed(draft, kind):
    return [guess.parts for guess in draft.guesses if guess.kind == kind]


def order_of_parts(process):
    first = process.operations[0].inputs[0].parts
    return [*first, *[part for each in process.operations for part in each.inputs[1].parts]]
