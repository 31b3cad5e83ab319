"""Drafting again: the digest, and the edits that survive."""

import re

import pytest

import cpplan
from cpplan.cad.product import draft_product
from tests.cad.shapes import bolted, box, drafted, saved


def pegs(*places):
    """The pegs all have one name, so that cpplan numbers them in the order of the file."""
    return {"board": box((0, 0, 0), (90, 30, 5))} | {
        "peg" + " " * at: box((x, 10, 5), (x + 5, 15, 20)) for at, x in enumerate(places)
    }


def edited(text, *changes):
    for old, new in zip(changes[::2], changes[1::2]):
        text, count = re.subn(old, new, text, flags=re.MULTILINE)
        assert count, old
    return text


def parts_of(draft):
    return {part.name: part for part in draft.problem.parts}


def test_every_kind_of_edit_survives_twice(tmp_path):
    first = drafted(bolted(), tmp_path).text
    text = edited(
        first,
        *(r"^part cover", 'part cover "Lid" time=12 number=A-7'),
        *(r"^(task cover.plate)", r'\1 "Glue it" time=3'),
        *(r"^bolt-holds:.*\n", ""),
        *(r"^(blocked cover by plate .*)", r"\1\nblocked plate by cover -x"),
        *(r"\bnut\b", "wingnut"),
    )
    text += "# Ask the foreman.\ntask test needs=plate,cover time=9\nlate: test -> bolt\ncycle 30\n"
    for _ in range(2):
        draft = drafted(bolted(), tmp_path, earlier=text)
        problem, text = draft.problem, draft.text
        assert (draft.status, draft.lost, problem.cycle) == ("feasible", (), 30)
        cover = parts_of(draft)["cover"]
        assert (cover.title, cover.attributes["time"], cover.attributes["number"]) == (
            "Lid",
            "12",
            "A-7",
        )
        assert parts_of(draft)["wingnut"].attributes["shape"] == "nut"
        assert (problem.task("cover.plate").time, problem.task("test").time) == (3, 9)
        labels = [condition.label for condition in problem.conditions]
        assert "late" in labels and "bolt-holds" not in labels and len(labels) == len(set(labels))
        assert re.search(r"(?m)^blocked cover by plate .*\+x|^blocked plate by cover .*-x", text)
        assert text.count("# Ask the foreman.") == text.count("# Your own lines.") == 1
    assert drafted(bolted(), tmp_path, earlier=text).text == text


def test_a_draft_without_edits_is_written_as_if_it_were_new(tmp_path):
    first = drafted(bolted(), tmp_path)
    again = drafted(bolted(), tmp_path, earlier=first.text)
    assert (again.text, again.kept) == (first.text, ())
    assert (
        drafted(pegs(10, 70), tmp_path, earlier=first.text).text
        == drafted(pegs(10, 70), tmp_path).text
    )


def test_an_edit_follows_its_part_when_the_numbers_swap(tmp_path):
    text = edited(
        drafted(pegs(10, 70), tmp_path).text, r'^part peg-1 "peg"', 'part peg-1 "peg" time=5'
    )
    draft = drafted(pegs(40, 70, 11), tmp_path, earlier=text + "peg-1 -> peg-2\n")
    first, second = (parts_of(draft)[name].attributes for name in ("peg-1", "peg-2"))
    assert (first["time"], first["shape"], first["at"][:2], second["at"][:2]) == (
        "5",
        "peg-3",
        "13",
        "72",
    )
    assert (draft.parts, draft.lost) == (4, ())


def test_an_edit_of_a_part_that_is_gone_is_listed_and_kept_as_a_comment(tmp_path):
    text = edited(
        drafted(pegs(10, 70), tmp_path).text, r'^part peg-2 "peg"', 'part peg-2 "peg" time=5'
    )
    draft = drafted(pegs(10), tmp_path, earlier=text + "peg-1 -> peg-2\n")
    assert draft.lost == ('part peg-2 "peg" time=5', "peg-1 -> peg-2")
    assert "# No longer applies: peg-1 -> peg-2" in draft.text and draft.status == "feasible"
    assert "no longer apply" in draft.warnings[0]


def test_a_deleted_part_stays_deleted_and_a_changed_base_stays(tmp_path):
    text = edited(
        drafted(bolted(), tmp_path).text, r"^[^#].*\bnut\b.*\n", "", r"base\(plate", "base(cover"
    )
    draft = drafted(bolted(), tmp_path, earlier=text)
    assert (draft.status, list(parts_of(draft))) == ("feasible", ["bolt", "cover", "plate"])
    assert cpplan.steps(draft.problem).steps[0].parts == ("cover",)


def test_options_are_remembered(tmp_path):
    first = drafted(bolted(), tmp_path, up="-z", leave_out=("nut",), base="cover")
    again = drafted(bolted(), tmp_path, earlier=first.text)
    assert again.problem.cad_attributes == first.problem.cad_attributes and again.parts == 3
    assert (
        drafted(bolted(), tmp_path, earlier=again.text).problem.conditions[0].text == "base(cover)"
    )


def test_a_draft_that_cannot_be_read_is_not_overwritten(tmp_path):
    with pytest.raises(cpplan.InputError, match="draft:"):
        drafted(bolted(), tmp_path, earlier=drafted(bolted(), tmp_path).text + "part (\n")


def test_a_changed_cad_file_is_a_warning_until_it_is_drafted_again(cli, tmp_path):
    model, product = saved(pegs(10, 70), tmp_path / "m.glb"), tmp_path / "p.cpplan"
    product.write_text(draft_product(str(model), "m.glb").text)
    assert cli("steps", product, "--json").json["warnings"] == []
    saved(pegs(10, 60), model)
    for command in (["steps"], ["solve"], ["report", "-o", tmp_path / "r.html"]):
        assert "has changed" in cli(*command, product, "--json").json["warnings"][0]
    assert (tmp_path / "r.html").read_text().count("m.glb has changed") == 2
    assert cli("from-cad", model, "-o", product, "--up", "-y").status == 0
    assert cli("steps", product, "--json").json["warnings"] == []


def test_a_draft_of_an_earlier_release_is_drawn_and_its_edits_are_kept(cli, tmp_path):
    saved(pegs(10), tmp_path / "m.glb")
    old = 'cad "m.glb"\npart board axes=0,1,0,-1,0,0,0,0,1\npart peg time=4\n'
    old += "task board.peg joins=board,peg time=2\nstart: base(board)\nblocked board by peg +z\n"
    (tmp_path / "p.cpplan").write_text(old)
    assert cli("draw", tmp_path / "p.cpplan", "--step", 2, "-o", tmp_path / "s.png").status == 0
    draft = cpplan.from_cad(tmp_path / "m.glb", tmp_path / "p.cpplan")
    assert (parts_of(draft)["peg"].attributes["time"], draft.problem.tasks[0].time) == ("4", 2)
    assert (tmp_path / "p.cpplan.bak").read_text() == old and "p.cpplan.bak" in draft.warnings[0]


def test_the_peg_turner_keeps_its_edits_from_one_revision_to_the_next(shared):
    before, after = (
        str(shared / "data" / "cad" / f"peg-turner{end}.step") for end in ("-before", "")
    )
    text = edited(
        draft_product(before, "a.step").text,
        *(r'^(part (?:M3-Bolt|M3-Washer|Socket-Body) "[^"]*")', r"\1 time=9"),
        *(r'^part TPU-Insert "[^"]*"', 'part TPU-Insert "Soft grip" number=T-1'),
    )
    draft = draft_product(
        after, "b.step", None, (text + "Heat-set-Insert -> TPU-Insert\n", "draft")
    )
    parts = parts_of(draft)
    assert [name for name, part in parts.items() if "time" in part.attributes] == [
        "M3-Bolt",
        "M3-Washer",
        "Socket-Body",
    ]
    assert (
        parts["M3-Washer"].title == "Retaining Washer" and parts["TPU-Insert"].title == "Soft grip"
    )
    assert (draft.status, draft.lost, draft.problem.cad) == ("feasible", (), "b.step")
