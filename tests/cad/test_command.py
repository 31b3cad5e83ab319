import io
import json
import os
import pickle
import shutil
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
import trimesh
from PIL import Image

import cpplan
from cpplan.cad import call
from cpplan.cad.call import Model, StepScene
from cpplan.cad.files.reader import read_assembly
from cpplan.cad.pictures.steps import step_pictures
from cpplan.cad.product import draft_product
from tests.cad.shapes import bolted, box, drafted, saved

MARKUP = '<script>alert("$x$")</script> & {{ 1 }}'


@pytest.fixture(scope="module")
def product(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cad")
    (folder / "models").mkdir()
    path = saved(bolted(("plate", MARKUP, "bolt", "nut")), folder / "models" / "joint.glb")
    draft = cpplan.from_cad(path, folder / "joint.cpplan")
    assert pickle.loads(pickle.dumps(draft)) == draft
    return folder / "joint.cpplan"


def refusal(path):
    with pytest.raises(cpplan.InputError) as caught:
        draft_product(str(path), "")
    return caught.value.message


def test_the_command_writes_a_product_and_counts_it(cli, tmp_path):
    folder = saved(bolted(), tmp_path / "joint")
    answer = cli("from-cad", folder, "-o", tmp_path / "p.cpplan", "--no-guesses", "--json").json
    assert (answer["parts"], answer["liaisons"], answer["locked"]) == (4, 5, [])
    problem = cpplan.read(tmp_path / "p.cpplan")
    assert (problem.cad, len(problem.tasks), problem.conditions) == ("joint", 5, ())


@pytest.mark.parametrize("name", ["s.glb", "s.3mf", "s"])
def test_each_format_gives_the_same_parts(name, tmp_path):
    solids = read_assembly(str(saved(bolted(), tmp_path / name))).solids
    assert [solid.name for solid in solids] == ["bolt", "cover", "nut", "plate"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("kind", ["stl_ascii", "obj"])
def test_a_mesh_in_text_may_have_any_line_ends(kind, line_end, tmp_path):
    for at, name in enumerate("ab"):
        text = trimesh.creation.box().apply_translation((at, 0, 0)).export(file_type=kind)
        (tmp_path / f"{name}.{kind[:3]}").write_text(text, newline=line_end)
    assert [len(solid.faces) for solid in read_assembly(str(tmp_path)).solids] == [12, 12]


@pytest.mark.parametrize("name", ["s.glb", "s.3mf", "s"])
def test_a_truncated_file_is_named_as_such(name, tmp_path):
    path = saved(bolted(), tmp_path / name)
    cut = path / "nut.stl" if path.is_dir() else path
    cut.write_bytes(cut.read_bytes()[:-300])
    assert "truncated" in refusal(path)


def test_a_step_file_that_is_cut_short_or_only_points_to_others(write):
    text = "ISO-10303-21;\nDATA;\n#1=DOCUMENT_FILE('nut.stp','',$,#2,'',$);\nENDSEC;\n"
    assert "truncated" in refusal(write(text, "cut.step"))
    said = refusal(write(text + "END-ISO-10303-21;\n", "top.step"))
    assert "only points to other files" in said and "nut.stp" in said


def test_a_step_file_with_a_piece_missing_from_its_middle_is_damaged(write):
    faces = [f"#{n}=ADVANCED_FACE('see #7',(#{n + 100}),#{n},.T.); /* #8 */" for n in range(20, 40)]
    text = "\n".join(["ISO-10303-21;", "DATA;", *faces, "ENDSEC;", "END-ISO-10303-21;"])
    said = refusal(write(text, "holed.step"))
    assert "damaged" in said and "missing from it: #120, #121" in said


def test_an_archive_without_a_model_is_named_as_such(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.3mf", "w") as archive:
        archive.writestr("notes.txt", "no model")
    assert "holds no 3MF" in refusal(tmp_path / "a.3mf")


def test_one_part_alone_and_parts_that_are_not_in_place(tmp_path):
    assert "one part alone" in refusal(saved({"a": box((0, 0, 0), (1, 1, 1))}, tmp_path / "one"))
    heap = {f"p{n}": trimesh.creation.box((n, 6 - n, 3)) for n in range(1, 6)}
    assert "not in place" in refusal(saved(heap, tmp_path / "heap"))
    apart = {f"p{n}": box((3 * n, 0, 0), (3 * n + 1, 1, 1)) for n in range(3)}
    assert "not in place" in refusal(saved(apart, tmp_path / "apart"))


def test_a_scene_may_name_only_files_in_its_own_folder(tmp_path):
    (tmp_path / "in").mkdir()
    files = trimesh.Scene(bolted()).export(file_type="gltf", merge_buffers=True)
    tree = json.loads(files.pop("model.gltf"))
    ((name, data),) = files.items()
    scene = tmp_path / "in" / "s.gltf"
    for folder in (tmp_path, tmp_path / "in"):
        (folder / name).write_bytes(data)
    scene.write_text(json.dumps(tree))
    assert len(read_assembly(str(scene)).solids) == 4
    for uri in (f"../{name}", str(tmp_path / name)):
        tree["buffers"][0]["uri"] = uri
        scene.write_text(json.dumps(tree))
        assert "outside its own folder" in refusal(scene)


@pytest.mark.parametrize("limit", ["MOST_PARTS", "MOST_TRIANGLES", "MOST_BYTES"])
def test_an_assembly_past_a_limit_is_refused(limit, tmp_path, monkeypatch):
    monkeypatch.setattr(call, limit, 3)
    with pytest.raises(cpplan.LimitError, match="limit of"):
        read_assembly(str(saved(bolted(), tmp_path / "joint")))


def test_without_the_extra_the_command_says_how_to_install_it(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(call, "find_spec", lambda name: None)
    run = cli("from-cad", "pump.step", "-o", tmp_path / "p.cpplan")
    assert run.status == 2 and ".[cad]" in run.err


def test_at_the_time_limit_nothing_is_written(cli, tmp_path):
    output = tmp_path / "p.cpplan"
    run = cli("from-cad", saved(bolted(), tmp_path / "s"), "-o", output, "--time-limit", 0)
    assert (run.status, output.exists()) == (3, False) and "time limit" in run.err


def test_a_name_that_looks_like_code_stays_a_title(tmp_path):
    title = 'x" \nbase(nut) # '
    problem = drafted(bolted(("plate", title, "bolt", "nut")), tmp_path).problem
    assert 'x" base(nut) #' in [part.title for part in problem.parts]
    assert [c.text for c in problem.conditions if "base" in c.text[:5]] == ["base(plate)"]


def test_a_picture_shows_the_new_part_in_orange_and_an_arrow_only_for_a_move(tmp_path):
    path, names = str(saved(bolted(), tmp_path / "s.glb")), {name: [name] for name in bolted()}
    scenes = [
        StepScene(("plate",), ("cover",), (0, 0, 1), (0, 0, 1)),
        StepScene(("plate", "cover", "bolt"), ("nut",), (0, 0, 1)),
    ]
    counts = []
    for png in step_pictures(path, Model(names, np.eye(3).tolist()), scenes, 240):
        red, _, blue = np.asarray(Image.open(io.BytesIO(png)), int).T
        counts.append(((red - blue > 100).sum(), (blue - red > 100).sum()))
    (cover, arrow), (nut, no_arrow) = counts
    assert cover > 5 * nut > 0 and arrow > 20 and no_arrow == 0


def test_the_report_has_a_picture_of_each_step_and_keeps_names_as_text(product, tmp_path):
    cpplan.report(cpplan.read(product), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert page.count("data:image/png;base64,") == 4
    assert "<script>alert" not in page and "&lt;script&gt;alert" in page


def test_draw_gives_one_step_after_the_folder_has_moved(product, cli, tmp_path):
    moved = shutil.copytree(product.parent, tmp_path / "moved")
    run = cli("draw", moved / product.name, "--step", 4, "-o", tmp_path / "s.svg", "--json")
    assert run.json["kind"] == "steps"
    assert "4. Add nut" in "".join(ElementTree.parse(tmp_path / "s.svg").getroot().itertext())


def test_the_product_works_without_its_cad_file(product, cli, tmp_path):
    alone = shutil.copy(product, tmp_path)
    assert cli("solve", alone).status == 0
    page = cli("report", alone, "-o", tmp_path / "r.html")
    assert page.status == 0 and "models/joint.glb is missing" in " ".join(page.out.split())
    steps = cli("draw", alone, "--kind", "steps", "-o", tmp_path / "s.png")
    assert steps.status == 2 and not os.path.exists(tmp_path / "s.png")
