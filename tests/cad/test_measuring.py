import itertools
import random

import numpy as np
import pytest
import trimesh

import cpplan
from cpplan.cad.fasteners import named_kind
from cpplan.cad.files.names import title_of, unique_names
from cpplan.cad.files.reader import read_assembly
from cpplan.cad.product import draft_product
from tests.cad.shapes import (
    bolted,
    box,
    drafted,
    guessed,
    order_of_parts,
    ring,
    rotated,
    turned,
)

STEPS = {
    f"{sign}{axis}": np.eye(3, dtype=int)[at] * int(f"{sign}1")
    for sign in "+-"
    for at, axis in enumerate("xyz")
}


def polycubes(seed):
    """Grow parts of a few cubes each, every new cube on a face of an old one."""
    draw, owner = random.Random(seed), {(0, 0, 0): 0}
    while len(owner) < 24:
        old = draw.choice(list(owner))
        new = tuple((old + draw.choice(list(STEPS.values()))).tolist())
        if new not in owner:
            owner[new] = owner[old] if draw.random() < 0.65 and len(owner) > 1 else len(owner)
    return {f"p{part}": [c for c in owner if owner[c] == part] for part in set(owner.values())}


def facts(problem):
    found = set()
    for block in problem.blocking:
        for way in block.directions:
            found |= {
                (block.moved, block.by, way),
                (block.by, block.moved, "+-"[way[0] == "+"] + way[1]),
            }
    return found


@pytest.mark.parametrize("seed", range(12))
def test_cubes_give_exactly_their_blocking_and_every_face_contact(seed, tmp_path):
    cubes, size = polycubes(seed), 10.0 ** (seed % 5 - 2)
    meshes = {
        name: trimesh.util.concatenate(
            [box(np.array(c) * size, np.add(c, 1) * size) for c in cells]
        )
        for name, cells in cubes.items()
    }
    problem = drafted(meshes, tmp_path, guesses=False).problem
    blocking, faces, corners = set(), set(), set()
    for a, b in itertools.permutations(cubes, 2):
        for gap in [np.subtract(q, p) for p in cubes[a] for q in cubes[b]]:
            blocking |= {(a, b, w) for w, s in STEPS.items() if gap @ s == np.abs(gap).sum()}
            faces |= {frozenset((a, b))} if np.abs(gap).sum() == 1 else set()
            corners |= {frozenset((a, b))} if np.abs(gap).max() == 1 else set()
    assert facts(problem) == blocking
    assert faces <= {frozenset(task.joins) for task in problem.tasks} <= corners
    assert not problem.conditions


def test_a_narrow_ledge_blocks_and_the_facets_of_a_fit_do_not(tmp_path):
    pin = turned((0, 0), (10, 0), (10, 20), (10.15, 20), (10.15, 22), (0, 22), sections=200)
    problem = drafted({"pin": pin, "hub": ring(10, 40, 0, 20, 170)}, tmp_path, False).problem
    assert {way for moved, _, way in facts(problem) if moved == "pin"} == set(STEPS) - {"+z"}


def test_a_sheet_thinner_than_the_tolerance_and_an_open_mesh_still_block(tmp_path):
    lid = box((0, 0, 10.01), (90, 90, 20))
    lid.update_faces(lid.face_normals[:, 2] < 0.5)
    parts = {"a": box((0, 0, 0), (90, 90, 10)), "foil": box((0, 0, 10), (90, 90, 10.01)), "z": lid}
    blocked = facts(drafted(parts, tmp_path, False).problem)
    assert {each for each in blocked if each[2] == "+z"} == {
        ("a", "foil", "+z"),
        ("a", "z", "+z"),
        ("foil", "z", "+z"),
    }


def test_a_press_fit_is_an_overlap_that_does_not_lock(tmp_path):
    pin = turned((0, -5), (5.3, -5), (5.3, 15), (0, 15))
    draft = drafted({"hub": ring(5, 30, 0, 10), "pin": pin}, tmp_path)
    assert (guessed(draft, "overlap"), draft.locked) == ([("hub", "pin")], ())


def test_a_clearance_is_bridged_only_as_a_guess_and_a_wide_gap_never(tmp_path):
    parts = {**bolted(), "tag": box((10, 0, 9.2), (14, 4, 10))}
    assert guessed(drafted(parts, tmp_path), "gap") == [("cover", "tag")]
    assert drafted(parts, tmp_path, guesses=False).loose == (("tag",),)
    assert drafted(parts, tmp_path, guesses=False, tolerance=0.3).loose == ()
    far = drafted({**parts, "tag": box((10, 0, 30), (14, 4, 34))}, tmp_path)
    assert (far.status, far.parts, far.loose) == ("feasible", 4, (("tag",),))
    assert "tag" in far.warnings[0] and "tag" in far.problem.warnings[0]


def test_a_snap_fit_is_freed_along_its_axis_and_the_guess_can_be_undone(tmp_path):
    plug = turned((0, -2), (5.5, -2), (5.5, 0), (5, 0), (5, 9), (12, 9), (12, 11), (0, 11))
    draft = drafted({"plug": plug, "wall": ring(5, 30, 0, 9)}, tmp_path)
    assert (draft.status, draft.locked) == ("feasible", (("plug", "wall"),))
    assert ("plug", "wall", "+z") not in facts(draft.problem)
    assert ("plug", "wall", "-z") in facts(draft.problem)
    undone = cpplan.parse(draft.text.replace("# blocked", "blocked"))
    assert cpplan.check(undone).status == "infeasible"


def test_a_part_that_is_shut_in_is_not_freed(tmp_path):
    hollow = box((1, 1, 1), (9, 9, 9))
    hollow.invert()
    shell = trimesh.util.concatenate([box((0, 0, 0), (10, 10, 10)), hollow])
    draft = drafted({"ball": box((1, 1, 1), (4, 4, 4)), "shell": shell}, tmp_path)
    assert (draft.status, draft.locked, guessed(draft, "freed")) == (
        "infeasible",
        (("ball", "shell"),),
        [],
    )


def test_a_turned_product_is_measured_in_its_own_axes(tmp_path):
    parts = rotated(bolted(), 20, (1, 2, 0.5))
    assert drafted(parts, tmp_path, guesses=False).locked
    draft = drafted(parts, tmp_path)
    assert (draft.status, draft.locked, guessed(draft, "frame")) == ("feasible", (), [()])


@pytest.mark.parametrize(
    ("names", "hole"),
    [(("plate", "cover", "bolt", "nut"), 2), ("qwer", 2), (("a", "b", "Schraube", "Mutter"), 2.2)],
)
def test_every_process_puts_a_bolt_after_what_it_holds_and_before_its_nut(names, hole, tmp_path):
    problem = drafted(bolted(names, hole), tmp_path).problem
    orders = [order_of_parts(process) for process in cpplan.plans(problem)]
    assert orders == [list(names)]


@pytest.mark.parametrize(
    ("title", "kind"),
    [
        ("M6 HEX NUT_BS EN 24034", "nut"),
        ("HexBolt3", "bolt"),
        ("Sechskantschraube M8", "bolt"),
        ("DIN_912_M4x10", "bolt"),
        ("bolt washer", "washer"),
        ("六角ナット", "nut"),
        ("nut plate", ""),
        ("walnut", ""),
        ("connecting rod", ""),
    ],
)
def test_a_fastener_is_known_by_its_name(title, kind):
    assert named_kind(title) == kind


def test_names_are_readable_and_unique():
    assert title_of(["SOLID", "=>[0:1:1:3]", "PLATE"]) == "PLATE"
    titles = ["nut", "nut", "nut-1", "hex bolt (M6)", "and", "???", "Träger"]
    names = ["nut-2", "nut-3", "nut-1", "hex-bolt-M6", "and-part", "part", "Träger"]
    assert unique_names(titles) == names


@pytest.mark.parametrize(
    ("name", "parts", "liaisons"),
    [("as1-oc-214.stp", 18, 32), ("as1_pe_203.stp", 18, 32), ("puzzle.step", 5, 8)],
)
def test_public_assemblies_have_their_known_sizes(name, parts, liaisons, shared):
    draft = draft_product(str(shared / "data" / "cad" / name), name)
    assert (draft.status, draft.parts, draft.liaisons) == ("feasible", parts, liaisons)


def test_as1_turned_starts_with_the_plate_and_has_no_nut_before_its_bolt(shared, tmp_path):
    solids = read_assembly(str(shared / "data" / "cad" / "as1-oc-214.stp")).solids
    parts = {s.name: trimesh.Trimesh(s.vertices, s.faces, process=False) for s in solids}
    problem = drafted(rotated(parts, 20, (1, 1, 1)), tmp_path).problem
    order = order_of_parts(cpplan.solve(problem).process)
    assert order[0] == "plate"
    nuts = [task.joins for task in problem.tasks if {n[:3] for n in task.joins} in NUT_JOINTS]
    assert len(nuts) == 8
    for pair in nuts:
        assert max(pair, key=order.index).startswith("nut")


NUT_JOINTS = ({"nut", "bol"}, {"nut", "rod"})
