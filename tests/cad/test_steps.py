"""From geometry to steps: slanted axes, two moves, units, gravity and shapes."""

import numpy as np
import pytest
import trimesh

import cpplan
from cpplan.cad.call import Options
from cpplan.cad.product import draft_product
from cpplan.product.as_tasks import parts_as_tasks
from tests.cad.shapes import bolted, box, drafted, guessed, ring, rotated, turned


def titles(draft):
    return [step.title for step in cpplan.steps(draft.problem).steps]


def together(*meshes):
    return trimesh.util.concatenate(meshes)


def in_tree(parts, parents, folder, **options):
    scene = trimesh.Scene()
    for node in dict.fromkeys(parents.values()):
        scene.graph.update(node)
    for name, mesh in parts.items():
        scene.add_geometry(mesh, name, name, parents.get(name))
    scene.export(folder / "tree.glb")
    return draft_product(str(folder / "tree.glb"), "tree.glb", Options(up="+z", **options))


def spool():
    reel = turned((0, -3), (12, -3), (12, 0), (5, 0), (5, 9), (12, 9), (12, 12), (0, 12))
    return {"reel": reel, "wall": ring(5, 30, 0, 9), "floor": ring(25, 60, -6, 0)}


def test_a_slanted_pin_comes_along_its_axis_and_all_pairs_are_measured_along_it(tmp_path):
    pin = turned((0, 10), (3, 10), (3, 30), (6, 30), (6, 33), (0, 33))
    slanted = rotated({"pin": pin, "sleeve": ring(3, 9, 0, 30)}, 30, (0, 1, 0))
    flag = box((24, -9, 0), (60, 9, 60))
    draft = drafted(
        {**slanted, "flag": flag, "bed": box((-90, -90, -9), (90, 90, 0))}, tmp_path, up="+z"
    )
    (direction,) = draft.problem.directions
    assert direction.vector == pytest.approx((0.5, 0, 0.866), abs=1e-3)
    assert not guessed(draft, "freed")
    order = [part for step in cpplan.steps(draft.problem).steps for part in step.parts]
    assert order.index("pin") < order.index("flag")


def test_a_part_behind_a_lip_takes_two_moves(tmp_path):
    walls = [((0, 0, 0), (60, 40, 4)), ((0, 0, 4), (4, 40, 30)), ((56, 0, 4), (60, 40, 30))]
    walls += [((4, 0, 4), (56, 4, 30)), ((4, 36, 4), (56, 40, 30)), ((48, 4, 24), (56, 36, 30))]
    parts = {
        "tray": together(*[box(*each) for each in walls]),
        "block": box((26, 4, 4), (56, 36, 24)),
    }
    draft = drafted(parts, tmp_path, up="+z")
    step = cpplan.steps(draft.problem).steps[1]
    assert (step.direction, guessed(draft, "freed")) == ((0, 0, 1), [])
    assert step.then == pytest.approx((8, 0, 0), abs=0.1) and "two moves" in step.guess


def test_a_deep_lock_is_infeasible_and_a_way_that_the_user_opens_is_marked(tmp_path):
    draft = drafted(spool(), tmp_path)
    assert (draft.status, draft.clashes) == ("infeasible", (("reel", "wall"),))
    assert cpplan.steps(draft.problem).conflict.locked == ("reel", "wall")
    opened = cpplan.parse(draft.text.replace("reel by wall +x +y +z", "reel by wall +x +y"))
    assert [step.parts for step in cpplan.steps(opened).steps if step.guess] == [("reel",)]
    assert "rests on a guess" in opened.warnings[0] and not draft.problem.warnings


def test_a_node_whose_parts_lock_each_other_is_a_unit_unless_it_is_split(tmp_path):
    parents = {"reel": "winder", "wall": "winder"}
    draft = in_tree(spool(), parents, tmp_path)
    assert (draft.status, draft.parts, guessed(draft, "unit")) == ("feasible", 2, [("winder",)])
    assert in_tree(spool(), parents, tmp_path, split=("wind*",)).status == "infeasible"


def test_the_user_names_units_parts_to_leave_out_and_the_base(tmp_path):
    assert drafted(spool(), tmp_path, unit=("reel,wall",)).parts == 2
    draft = drafted(spool(), tmp_path, leave_out=("RE*",), base="wall")
    assert titles(draft) == ["Start with wall", "Add floor"]
    for options in ({"unit": ("wal",)}, {"leave_out": ("wal",)}, {"base": "wal"}):
        with pytest.raises(cpplan.InputError, match="wall"):
            drafted(spool(), tmp_path, **options)


def test_a_node_is_built_apart_and_a_line_keeps_that(tmp_path):
    parts = {
        "bed": box((-50, -50, -9), (50, 50, 0)),
        "hub": ring(5, 20, 0, 9),
        "Body": ring(2, 5, 1, 20),
    }
    draft = in_tree(parts, {"hub": "roller", "Body": "roller"}, tmp_path)
    steps = cpplan.steps(draft.problem).steps
    assert [(step.subassembly, step.fits) for step in steps] == [
        (None, None),
        ("roller", None),
        ("roller", None),
        (None, "roller"),
    ]
    assert "roller" in [part.title or part.name for part in draft.problem.parts]
    line = cpplan.balance(parts_as_tasks(draft.problem), cycle=1)
    assert (
        line.value == 4 and "Fit" in parts_as_tasks(draft.problem).task(line.stations[-1][0]).title
    )


def test_a_heavy_part_waits_for_what_carries_it(tmp_path):
    parts = {"tank": box((-30, -30, 44), (30, 30, 110)), "top": box((-50, -30, 40), (50, 30, 44))}
    parts |= {f"leg{n}": box((x, -30, 0), (x + 6, 30, 40)) for n, x in enumerate((-50, 44))}
    draft = drafted(parts, tmp_path, up="+z")
    assert titles(draft) == ["Start with leg", "Add top", "Add leg", "Add tank"]
    assert cpplan.balance(parts_as_tasks(draft.problem), cycle=1).stations[-1][0] == "tank"


def test_a_part_that_nothing_carries_is_to_be_held(tmp_path):
    parts = {"wall": box((0, 0, 0), (40, 40, 60)), "sign": box((40, 10, 30), (42, 30, 50))}
    step = cpplan.steps(drafted(parts, tmp_path, up="+z").problem).steps[1]
    assert (step.hold, step.turn, step.direction) == (True, False, (1, 0, 0))


def test_a_nut_from_below_needs_a_turn_and_directions_are_in_the_files_axes(tmp_path):
    up = trimesh.transformations.rotation_matrix(np.radians(20), (1, 2, 0.5))[:3, 2]
    draft = drafted(rotated(bolted("qwer"), 20, (1, 2, 0.5)), tmp_path, up=",".join(map(str, up)))
    steps = cpplan.steps(draft.problem).steps
    assert [(step.parts, step.turn) for step in steps[2:]] == [(("e",), False), (("r",), True)]
    assert steps[3].direction == pytest.approx(-up, abs=1e-3)


def test_the_bill_of_materials_tells_mirrored_shapes_apart_and_turned_ones_not(tmp_path):
    hook = together(box((0, 0, 0), (9, 2, 2)), box((0, 2, 0), (2, 6, 2)), box((7, 0, 2), (9, 2, 5)))
    parts = {
        "bed": box((-40, -40, -4), (40, 40, 0)),
        "a": hook.copy().apply_translation((5, 5, 0)),
        "b": rotated({"": hook}, 77, (0, 0, 1))[""].apply_translation((-15, 15, 0)),
        "c": hook.copy().apply_scale((1, -1, 1)).apply_translation((5, -15, 0)),
    }
    bom = cpplan.steps(drafted(parts, tmp_path).problem).bom
    assert [row.parts for row in bom] == [("a", "b"), ("bed",), ("c",)]


def test_a_locked_design_gets_a_picture_and_each_printed_page_its_verdict(tmp_path):
    (tmp_path / "p.cpplan").write_text(drafted(spool(), tmp_path).text)
    report = cpplan.report(cpplan.read(tmp_path / "p.cpplan"))
    running = report.html[report.html.index('class="running"') : report.html.index("<header>")]
    assert "p.cpplan" in running and "cannot be assembled" in running
    assert (report.status, report.html.count("data:image/png")) == ("infeasible", 1)


def test_a_guess_is_marked_on_its_step_and_the_verdict_is_not_green(tmp_path):
    problem = drafted(bolted(hole=1.7), tmp_path).problem
    assert [step.parts for step in cpplan.steps(problem).steps if step.guess] == [("nut",)]
    page = cpplan.report(problem).html
    head = page[page.index("<header>") : page.index("</header>")]
    assert head.index("verdict doubt") < head.index("rests on a guess") and "optimal" not in head
    assert page.count('class="guess"') == 1
