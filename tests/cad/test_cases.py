"""The tiny assemblies of the public cases, as they are and when turned and scaled."""

import json
import struct

import numpy as np
import pytest
import trimesh

import cpplan
from cpplan.cad.call import Options
from cpplan.cad.product import draft_product

POSES = {
    "plain": (np.eye(3), 1),
    "on its side": (trimesh.transformations.rotation_matrix(np.pi / 2, (0, 1, 0))[:3, :3], 0.001),
    "askew": (trimesh.transformations.rotation_matrix(2.2, (1, -2, 0.7))[:3, :3], 25.4),
}


class Case:
    """A case in a pose. The way up is given only where the pose has changed it."""

    def __init__(self, shared, folder, name, pose):
        self.turn, self.scale = POSES[pose]
        data = (shared / "cases" / "cad" / f"{name}.glb").read_bytes()
        length = struct.unpack("<I", data[12:16])[0]
        tree, matrix = json.loads(data[20 : 20 + length]), np.eye(4)
        matrix[:3, :3] = self.turn * self.scale
        tree["nodes"].append({"children": tree["scenes"][0]["nodes"], "matrix": [*matrix.T.flat]})
        tree["scenes"][0]["nodes"] = [len(tree["nodes"]) - 1]
        text, rest = json.dumps(tree).encode(), data[20 + length :]
        sizes = struct.pack("<II", 20 + len(text) + len(rest), len(text))
        (folder / "case.glb").write_bytes(data[:8] + sizes + b"JSON" + text + rest)
        up = None if pose == "plain" else ",".join(map(str, self.turn[:, 2]))
        self.draft = draft_product(str(folder / "case.glb"), "case.glb", Options(up=up))
        self.found = cpplan.steps(self.draft.problem)
        self.order = [part for step in self.found.steps for part in step.parts]

    def step(self, part):
        return next(step for step in self.found.steps if part in step.parts)

    def comes_from(self, part, direction):
        return np.allclose(self.step(part).direction, self.turn @ direction, atol=2e-3)


@pytest.fixture(params=POSES)
def case(request, shared, tmp_path):
    return lambda name: Case(shared, tmp_path, name, request.param)


def test_slanted_parts_come_along_their_axes_with_no_guess(case):
    for name, direction in (("bearing", (0.5, 0, 0.866)), ("screw", (0.707, 0, 0.707))):
        found = case(f"slanted-{name}")
        assert found.comes_from(name, direction) and found.step(name).guess is None


def test_the_spool_is_locked(case):
    spool = case("locked-spool")
    assert (spool.draft.status, spool.found.conflict.locked) == ("infeasible", ("plate", "spool"))


def test_the_motor_goes_down_and_then_along_x(case):
    cage = case("two-moves")
    assert cage.comes_from("motor", (0, 0, 1))
    assert np.allclose(
        cage.step("motor").then / np.array(cage.scale), cage.turn @ (2, 0, 0), atol=0.05
    )


def test_the_bearing_is_one_part(case):
    assert case("bought-bearing").order == ["housing", "bearing_608", "shaft"]


def test_screws_follow_what_they_hold(case):
    assert case("long-screws").found.steps[-1].title == "Add 2 × Philips M3X30"
    knob = case("unnamed-bolt")
    assert [p for p in knob.order if p > "p2"] == ["p3", "p4", "p5"]
    turns = [step.number for step in knob.found.steps if step.turn]
    assert len(turns) == 1 and knob.step("p3").number < turns[0] <= knob.step("p4").number


def test_the_table_comes_before_the_tank(case):
    order = case("tank-on-table").order
    assert order[0].startswith("foot") and order[-1] == "tank"


def test_like_parts_share_a_step_and_a_row(case):
    titles = [step.title for step in case("six-screws").found.steps]
    assert titles == ["Start with case", "Add cover", "Add 6 × screw"]
    assert sorted(row.count for row in case("same-names").found.bom) == [1, 1, 2]


def test_a_stray_label_is_left_out_with_a_warning(case):
    stack = case("stray-label")
    assert stack.order == ["base", "mid", "top"] and "label" in stack.found.warnings[0]


@pytest.mark.parametrize(
    ("name", "parts", "liaisons"),
    [
        ("one-part-number.3mf", 4, 3),
        ("bracketed-names.3mf", 4, 3),
        ("quantized.gltf", 3, 2),
        ("triangle-fans.gltf", 3, 2),
        ("four-solids.step", 4, 4),
    ],
)
def test_files_with_rare_habits_are_read_whole(name, parts, liaisons, shared):
    draft = draft_product(str(shared / "cases" / "formats" / name), name)
    assert (draft.parts, draft.liaisons) == (parts, liaisons)


def test_names_in_a_code_page_are_read_with_a_warning_unless_it_is_given(shared):
    path = str(shared / "cases" / "formats" / "gbk-names.step")
    assert "encoding" in draft_product(path, "a").warnings[0]
    draft = draft_product(path, "a", Options(encoding="gbk"))
    assert "轴承" in [part.name for part in draft.problem.parts] and not draft.warnings
    assert draft.problem.cad_attributes["encoding"] == "gbk"


def test_a_scene_that_draco_compressed_is_read(shared):
    from cpplan.cad.files.reader import read_assembly

    assert len(read_assembly(str(shared / "data" / "cad" / "hotplate.glb")).solids) == 20
