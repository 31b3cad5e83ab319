"""`verify` on proofs that are whole, tampered with and damaged."""

import json
import os
import shutil
import sys

import pytest

import cpplan
from cpplan.base import limits
from cpplan.proofs.trusted import drat

#: Four of the five arcs are needed, which no disjoint cores can show.
TRIANGLES = "\n".join(f"{a} or {b} -> z" for a in "abcde" for b in "abcde" if a < b)
#: By its total time it could have one station fewer, and only a formula shows that it cannot.
TIGHT = "task a time=3\ntask b time=5\ntask c time=3\ntask d time=5\ntogether(a, c)\na -> b\n"


@pytest.fixture
def proved(tmp_path, write, cli):
    """Prove the answer for a text, and give a function that verifies the folder."""

    class Proved:
        folder = tmp_path / "proof"

        def __call__(self, text, command="solve", *flags):
            self.file = write(text)
            run = cli(command, self.file, *flags, "--proof", self.folder, "--json")
            assert run.json["proof"] == "checked", run.json["notes"]
            assert self.verify().json["valid"]
            return self

        def verify(self, *flags, text=None):
            file = self.file if text is None else write(text, "other.cpplan")
            return cli("verify", file, "--proof", self.folder, "--json", *flags)

        def refusal(self, *flags, **other):
            run = self.verify(*flags, **other)
            assert (run.status, run.json["valid"]) == (1, False)
            return run.json["reason"]

        @property
        def claim(self):
            return json.loads((self.folder / "claim.json").read_text())

        def change(self, **fields):
            (self.folder / "claim.json").write_text(json.dumps(self.claim | fields))

    return Proved()


def test_a_cut_refutation_is_refused(proved):
    path = proved(TRIANGLES).folder / "level-1.drat"
    lines = path.read_text().splitlines(keepends=True)
    for kept in (0, len(lines) // 2, len(lines) - 1):
        path.write_text("".join(lines[:kept]))
        assert "cut short" in proved.refusal()
    for forged in ("0\n", "".join(lines[:2]) + "0\n"):
        path.write_text(forged)
        assert "does not accept" in proved.refusal()
    for garbled in (b"\xff\x00a", b"1 --", b"999999999999", b"1 d 2"):
        path.write_bytes(garbled + b" 0\n0\n")
        assert "not DRAT" in proved.refusal()


def test_a_swapped_formula_is_refused_although_its_refutation_is_right(proved):
    (proved(TRIANGLES).folder / "level-1.cnf").write_text("p cnf 1 2\n1 0\n-1 0\n")
    (proved.folder / "level-1.drat").write_text("0\n")
    assert "not the formula" in proved.refusal()


def test_a_bound_that_is_one_too_high_is_refused(proved):
    claim = proved(TRIANGLES).claim
    proved.change(bound=5)
    assert "stated bound" in proved.refusal()
    # A plan of that value exists, so only the evidence can tell.
    proved.change(value=5, arcs=[[name, "z"] for name in "abcde"])
    assert "add up to 4, not 5" in proved.refusal()
    cores = claim["levels"][0]["cores"]
    proved.change(levels=[{"cores": [*cores, cores[0]]}])
    assert "more from a term than it weighs" in proved.refusal()
    proved.change(levels=[{"cores": [[1, [["arc", name, "z"]]] for name in "abcde"]}])
    assert "not the formula" in proved.refusal()


def test_a_line_with_one_station_too_many_is_refused(proved):
    text = "tasks a, b, c, d\na -> b"
    proved(text, "balance", "--cycle", 2)
    stations = [["a", "b"], ["c"], ["d"]]
    proved.change(value=3, bound=3, stations=stations, workers=[1] * 3, sequence=list("abcd"))
    assert "ask for only 2" in proved.refusal()
    proved.change(reason=proved.claim["reason"] | {"capacity": 1})
    assert "can weigh 2" in proved.refusal()
    proved.change(reason={"by": "chain", "task": "b", "not_before": 3, "not_after": 2})
    assert "has room" in proved.refusal()


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"stations": [["a", "c", "b"], ["d"], []], "sequence": list("acbd")}, "overload"),
        ({"stations": [["b"], ["a", "c"], ["d"]], "sequence": list("bacd")}, "a -> b"),
        ({"stations": [["a"], ["b", "c"], ["d"]], "sequence": list("abcd")}, "together"),
        ({"stations": [["b"], ["a", "c"], ["d"]], "sequence": list("acbd")}, "in order"),
        ({"stations": [["a", "c"], ["b"], []], "sequence": list("acb")}, "other tasks"),
        ({"workers": [1, 2, 0]}, "misstaffed"),
        ({"objective": "cycle"}, "does not go with"),
    ],
)
def test_a_claim_with_a_wrong_line_is_refused(proved, fields, fault):
    proved(TIGHT, "balance", "--cycle", 8).change(**fields)
    assert fault in proved.refusal()


def test_the_proof_of_another_problem_is_refused(proved):
    proved(TRIANGLES)
    assert "not the formula" in proved.refusal(text=TRIANGLES.replace("a or b", "a or b or c"))
    assert "does not exist" in proved.refusal(text=TRIANGLES.partition("\n")[2])
    assert "breaks line 11" in proved.refusal(text=TRIANGLES + "\nz -> y")
    assert "does not have" in proved.refusal(text=TRIANGLES.replace("z", "y"))
    proved("a -> b\nb -> c\nc -> a", "check")
    assert "not the formula" in proved.refusal(text="a -> b\nb -> c\na -> c")
    proved(TIGHT, "balance", "--cycle", 8)
    assert "not the formula" in proved.refusal(text=TIGHT.replace("together(a, c)", ""))


def test_a_claim_on_a_line_is_judged_under_its_own_settings_and_shows_them(proved, cli):
    text = "task a side=L\ntask b side=R\ntask c side=L\na -> b\n"
    proved(text, "balance", "--demand", 2, "--available", 6, "--zone", "side")
    assert {"name": "zone", "value": "side"} in proved.verify().json["settings"]
    assert "zone side" in cli("verify", proved.file, "--proof", proved.folder).out
    same = proved.verify("--cycle", 3, "--zone", "SIDE", "--shape", "straight").json
    assert (same["valid"], same["value"], same["warnings"]) == (True, 2, [])
    assert "`cycle 4`" in proved.refusal("--cycle", 4)
    assert "`shape u`" in proved.refusal("--shape", "u")
    assert "`stations 2`" in proved.refusal("--stations", 2)
    assert "also made under `zone side`" in proved.verify("--cycle", 3).json["warnings"][0]
    for more, named in (("cycle 9", "`cycle 9`"), ("setting apart side", "`apart side`")):
        verdict = proved.verify(text=text + more).json
        assert verdict["valid"] and named in verdict["warnings"][0]
        assert proved.verify("--strict", text=text + more).status == 2
    assert "do not fit" in proved.refusal(text="tasks a, b, c\na -> b")
    proved.change(settings=[{"name": "cycle", "value": "3"}])
    assert proved.refusal()
    proved.change(settings=[{"name": "cycle", "value": "3"}, {"name": "hover", "value": "1"}])
    assert "`hover` is no setting" in proved.verify().err


def test_a_claim_on_plans_takes_no_flag_of_a_line(proved):
    assert "describes a line" in proved(TRIANGLES).verify("--cycle", 3).err


def variants_of(value):
    """Give the value with each of its parts in turn left out, or replaced by another kind."""
    yield from (None, "x", -1, 10**30, 0.5, True, [], {}, [[]])
    if isinstance(value, dict):
        for key in value:
            yield {other: each for other, each in value.items() if other != key}
            yield from (value | {key: changed} for changed in variants_of(value[key]))
    elif isinstance(value, list):
        for at in {0, len(value) - 1} if value else ():
            yield from ([*value[:at], new, *value[at + 1 :]] for new in variants_of(value[at]))


@pytest.mark.parametrize(
    "asked",
    [
        ("a or b -> c\nb or d -> c\na or d -> c", "solve", "--objective", "arcs + pairs,makespan"),
        (TIGHT, "balance", "--cycle", 8),
        ("task a side=L\ntask b side=R\na -> b", "balance", "--cycle", 2, "--zone", "side"),
    ],
)
def test_no_damage_to_a_claim_gives_a_traceback_or_another_optimum(proved, asked):
    claim, problem = proved(*asked).claim, cpplan.parse(asked[0])
    value, outcomes = cpplan.verify(problem, proof=proved.folder).value, set()
    for damaged in variants_of(claim):
        (proved.folder / "claim.json").write_text(json.dumps(damaged))
        try:
            verdict = cpplan.verify(problem, proof=proved.folder)
        except cpplan.InputError as error:
            assert error.source.startswith(str(proved.folder))
            outcomes.add("error")
        else:
            assert verdict.value == value if verdict.valid else verdict.reason
            outcomes.add(verdict.valid)
    assert outcomes >= {"error", False}


def test_a_damaged_or_huge_folder_gets_a_clear_error(proved):
    def error():
        run = proved.verify()
        assert run.status == 2
        return run.err

    folder = proved(TRIANGLES).folder
    os.truncate(folder / "level-1.drat", limits.FILE_BYTES + 1)
    assert "level-1.drat: the file is larger than the limit of 64 MB" in error()
    (folder / "level-1.drat").unlink()
    assert "level-1.drat: the proof lacks this file" in error()
    (folder / "level-1.drat").mkdir()
    assert "no ordinary file" in error()
    proved.change(version=2)
    assert "format version 2" in error()
    for text, fault in (("{", "not valid JSON"), ("[" * 10**5, "too deeply"), ("{}", "not the")):
        (folder / "claim.json").write_text(text)
        assert fault in error()
    shutil.rmtree(folder)
    assert "no such folder" in error()
    folder.write_text("")
    assert "not a file" in error()


def test_a_claim_that_asks_for_a_huge_formula_is_refused(proved, monkeypatch):
    monkeypatch.setattr("cpplan.proofs.trusted.cnf.Cnf.__init__.__defaults__", (5000,))
    names = [f"t{at}" for at in range(300)]
    proved("\n".join(f"{name} -> z" for name in names))
    core = [1, [["arc", name, "z"] for name in names]]
    proved.change(levels=[{"cores": [core, [1, [["count", 0, 150]]]]}])
    run = proved.verify()
    assert run.status == 2 and "over 5,000 clauses" in run.err


def test_verify_keeps_its_time_limit(proved):
    run = proved(TRIANGLES).verify("--time-limit", 0)
    assert (run.status, run.json["valid"], run.json["stopped"]) == (3, False, "time")


def test_a_large_refutation_is_judged_in_another_process(proved, monkeypatch):
    monkeypatch.setattr(drat, "_SMALL_BYTES", 0)
    monkeypatch.setattr(shutil, "which", lambda _: None)
    assert proved(TRIANGLES).verify().json["checker"] == "dratify"
    (proved.folder / "level-1.drat").write_text("0\n")
    assert "does not accept" in proved.refusal()


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
@pytest.mark.parametrize(
    ("script", "checker", "valid"),
    [
        (r"printf '\rs VERIFIED\n'", "drat-trim", True),
        ("echo s NOT VERIFIED", None, False),
        ("exit 3", "dratify", True),
    ],
)
def test_a_drat_trim_on_the_path_is_asked(proved, write, monkeypatch, script, checker, valid):
    proved(TRIANGLES)
    (program := write(f"#!/bin/sh\n{script}\n", "drat-trim")).chmod(0o755)
    monkeypatch.setenv("PATH", str(program.parent))
    verdict = proved.verify().json
    assert (verdict["checker"], verdict["valid"]) == (checker, valid)


@pytest.mark.skipif(not shutil.which("drat-trim"), reason="drat-trim is not on the PATH")
def test_both_checkers_accept_a_proof(proved):
    assert proved(TRIANGLES).verify().json["checker"] == "drat-trim"
    assert drat.by_dratify(
        *[(proved.folder / f"level-1.{k}").read_bytes() for k in ("cnf", "drat")]
    )


def test_a_proof_of_format_version_1_stays_valid():
    folder = os.path.join(os.path.dirname(__file__), "stored")
    for name in ("plan", "line"):
        problem = cpplan.read(os.path.join(folder, f"{name}.cpplan"))
        verdict = cpplan.verify(problem, proof=os.path.join(folder, name))
        assert verdict.valid and verdict.formulas
