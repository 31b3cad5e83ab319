"""What a command does when cpplan, the disk or the reader of its output fails."""

import os
import subprocess
import sys

import networkx
import openpyxl
import pytest

from cpplan.base.budget import Overrun
from cpplan.shop.lines import optimise

BIKE = "example:cargo-bike"


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


def test_an_unexpected_exception_gives_status_70_and_the_checked_line_in_hand(cli, monkeypatch):
    monkeypatch.delenv("CPPLAN_TRACEBACK")
    monkeypatch.setattr(optimise, "solve", raising(KeyError("lost")))
    run = cli("balance", BIKE, "--stations", 5, "--json")
    assert (run.status, run.json["status"], run.json["stopped"]) == (70, "feasible", "error")
    assert "KeyError: 'lost'" in run.err and "Traceback" not in run.err
    monkeypatch.setattr(optimise, "conditions_for", raising(KeyError("lost")))
    assert cli("balance", BIKE, "--stations", 5)[:2] == (70, "")


def test_a_line_in_hand_outlasts_a_time_limit_that_falls_while_loads_are_evened(cli, monkeypatch):
    monkeypatch.setattr(optimise, "preferred_line", raising(Overrun()))
    run = cli("balance", BIKE, "--cycle", 65, "--json")
    assert (run.status, run.json["value"]) == (0, 7)


def shell(command):
    line = command.replace("cpplan", f"{sys.executable} -m cpplan")
    return subprocess.run(["bash", "-c", line], capture_output=True, text=True)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
def test_closed_streams_give_no_traceback_and_do_not_hide_the_verdict():
    run = shell("cpplan solve example:front-wheel >&-")
    assert (run.returncode, run.stderr) == (2, "cpplan: standard output is closed\n")
    assert shell("cpplan solve example:no-such-thing 2>&-").returncode == 2
    reading, writing = os.pipe()
    os.close(reading)
    for command in ("solve", "plans"):
        line = [sys.executable, "-m", "cpplan", command, "example:all-wait"]
        assert subprocess.run(line, stdout=writing).returncode == 1
    os.close(writing)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
def test_a_workbook_that_cannot_be_written_is_named_and_the_line_is_printed(tmp_path):
    # Under the limit, Python would leave cut-off .pyc files, which break every later import.
    limit = "export PYTHONDONTWRITEBYTECODE=1; ulimit -f 1"
    run = shell(f"{limit}; cpplan balance {BIKE} --cycle 65 -o {tmp_path}/line.xlsx")
    assert (run.returncode, run.stdout[:7], os.listdir(tmp_path)) == (2, "optimal", [])
    assert "line.xlsx: cannot write" in run.stderr and "Traceback" not in run.stderr


def test_a_write_protected_file_is_not_replaced(cli, write):
    saved = write("kept", "line.json")
    saved.chmod(0o444)
    run = cli("balance", BIKE, "--cycle", 65, "-o", saved)
    assert (run.status, saved.read_text()) == (2, "kept") and "write-protected" in run.err


@pytest.mark.parametrize(
    "cycle", ["27000/420", "65.12345678901234567890123", "12345678901234567890.5"]
)
def test_graphml_keeps_a_cycle_time_exactly(cli, tmp_path, cycle):
    saved = tmp_path / "line.graphml"
    made = cli("balance", BIKE, "--cycle", cycle, "--ties", "any", "-o", saved, "--json").out
    judged = cli("verify", BIKE, "--line", saved, "--json").out
    assert (
        made.split('"cycle_time"')[1].split(",")[0] == judged.split('"cycle_time"')[1].split(",")[0]
    )
    assert len(networkx.read_graphml(saved)) == 15


def test_a_saved_workbook_keeps_numbers_codes_and_the_order_of_columns(cli, write, tmp_path):
    rows = "0010,12.50,,,2.0,12.50,000123,1.1", "0020,20,0010,x,1,-0.25,4711,1.10"
    table = write(
        "\n".join(["Op,Time (s),Predecessors,Tool,Qty,Weight,Material,Bay", *rows]), "t.csv"
    )
    cli("balance", table, "--cycle", 40, "-o", saved := tmp_path / "line.xlsx")
    sheet = openpyxl.load_workbook(saved)["Tasks"]
    assert [(row[0], row[2], *row[6:]) for row in sheet.values] == [
        ("task", "time", "Tool", "Qty", "Weight", "Material", "Bay"),
        ("0010", 12.5, None, 2, 12.5, "000123", "1.1"),
        ("0020", 20, "x", 1, -0.25, "4711", "1.10"),
    ]
    assert sheet["I2"].number_format == "0.00"
