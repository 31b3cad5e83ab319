import json
import subprocess
import sys

import pytest

from cpplan.lab.experiment import experiment

TIMED = ("seconds", "cpu_seconds", "peak_mb")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def start_cluster(bench):
    """A scheduler and two workers, in a folder that has none of the study's files."""
    folder = bench.folder / "elsewhere"
    folder.mkdir()
    options = {"cwd": folder, "stderr": subprocess.DEVNULL}
    note = folder / "scheduler.json"
    arguments = (*LOOPBACK, "--port", 0, "--scheduler-file", note)
    scheduler = bench.start("-m", "distributed.cli.dask_scheduler", *arguments, **options)
    bench.wait_until(lambda: note.exists() and note.read_text().rstrip().endswith("}"))
    address = json.loads(note.read_text())["address"]
    arguments = (address, *LOOPBACK, "--no-nanny", "--nthreads", 1, "--local-directory", folder)
    workers = [
        bench.start("-m", "distributed.cli.dask_worker", *arguments, **options) for _ in "ab"
    ]
    return address, scheduler, workers


def untimed(rows):
    return [{column: row[column] for column in row if column not in TIMED} for row in rows]


def test_a_cluster_gives_the_local_values_though_its_client_and_a_worker_are_killed(bench):
    pytest.importorskip("distributed")
    address, scheduler, workers = start_cluster(bench)
    local = experiment(bench.study, jobs=1)

    bench.shut()
    first = bench.start_study("--cluster", address)
    bench.wait_until(lambda: len(bench.held()) == 2)
    first.kill()
    bench.wait_until(lambda: not any(bench.alive(run) for run, _ in bench.held()), 10)

    earlier = set(bench.held())
    second = bench.start_study("--cluster", address)
    bench.wait_until(lambda: len(set(bench.held()) - earlier) == 2)
    model = bench.folder / "gated.py"
    model.rename(model.with_name("gone"))  # so the workers cannot be reading it
    workers[0].kill()
    bench.wait_until(lambda: sum(bench.alive(run) for run, _ in bench.held()) == 1, 10)
    bench.open()
    assert second.wait(40) == 0

    assert sorted(row["run"] for row in bench.saved()) == sorted(row["run"] for row in local.rows)
    model.with_name("gone").rename(model)
    assert untimed(experiment(bench.study, output=bench.output).rows) == untimed(local.rows)

    earlier = set(bench.held())
    bench.shut()
    third = bench.start_study("--cluster", address, "--seed", 1)
    bench.wait_until(lambda: set(bench.held()) - earlier)
    scheduler.kill()
    _, err = third.communicate(timeout=30)
    assert (third.returncode, "was lost" in err, "Traceback" in err) == (2, True, False), err


def test_without_dask_the_message_names_the_extra(cli, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "distributed", None)
    output = tmp_path / "out.csv"
    run = cli("experiment", "example:front-wheel", "-o", output, "--cluster", "a scheduler")
    assert (run.status, ".[cluster]" in run.err, output.exists()) == (2, True, False)
