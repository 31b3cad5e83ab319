"""Made-up files with the habits of real ones, each with the answer that it must give."""

import json

import pytest

from tests.formats.accounting import check_every_reading


@pytest.mark.parametrize("name", ["files", "tables", "formats"])
def test_each_file_gives_its_answer_or_the_refusal_that_is_allowed(
    shared, cli, tmp_path, monkeypatch, name
):
    check_every_reading(monkeypatch)
    folder = shared / "cases" / name
    wrong = []
    for case in json.loads((folder / "index.json").read_text()):
        if case["command"][0] == "from-cad":
            continue  # tests/cad has these
        places = {"FILE": folder / case["file"], "out.cpplan": tmp_path / "out.cpplan"}
        places |= {word: folder / word for word in case["command"] if word.endswith(".xlsx")}
        run = cli(*(places.get(word, word) for word in case["command"]), "--json")
        expected = dict(case["expect"])
        status, word = expected.pop("exit", 0), expected.pop("mentions", "")
        if run.status == 2:
            refusal = word if status == 2 else case.get("or_refused")
            right = refusal is not None and refusal in run.err
        else:
            right = run.status == status and word in " ".join(run.json["notes"])
            right = right and all(run.json.get(key) == value for key, value in expected.items())
        wrong += [] if right else [(case["file"], run.err)]
    assert not wrong
