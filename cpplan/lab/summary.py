"""A study's result, and its tables."""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from cpplan.base.numbers import Value, ratio
from cpplan.lab.analyses import ANALYSES, Analysis, solver_name
from cpplan.lab.columns import FAILED, OWN, PROVED, Row
from cpplan.results.lab import Experiment
from cpplan.views.text.experiment import Table
from cpplan.views.text.terminal import rounded

#: Up to so many runs have a line each.
MOST_LISTED = 24


def tables_of(result: Experiment) -> list[Table]:
    rows = [dict(row) for row in result.rows]
    tables = [_outcomes(rows), _values(rows), _failures(rows)]
    for name in dict.fromkeys(estimate["table"] for estimate in result.estimates):
        tables.append(_findings(result, name))
    return [table for table in tables if table.rows]


def plot_names(result: Experiment) -> list[str]:
    """Name the plots that this study has something to show in."""
    sizes = {row["size"] for row in result.rows}
    return [
        "solved",
        "measures",
        *["times"] * (len(sizes) > 1),
        *["findings"] * bool(result.estimates),
    ]


def by_solver(rows: Sequence[Row], most: int) -> dict[str, list[Row]]:
    """The rows of each solver, and of each objective too if that makes at most `most` groups."""
    apart = len({(row["objective"], solver_name(row)) for row in rows}) <= most
    groups = defaultdict(list)
    for row in rows:
        groups[f"{row['objective']}: " * apart + solver_name(row)].append(row)
    return groups


def _outcomes(rows: Sequence[Row]) -> Table:
    lines = []
    for name, group in by_solver(rows, 24).items():
        kinds = (PROVED, ("feasible",), ("unknown",), FAILED)
        counts = [f"{sum(row['status'] in kind for row in group):,}" for kind in kinds]
        cpu = sum(row["cpu_seconds"] or 0 for row in group)
        peak = max(row["peak_mb"] or 0 for row in group)
        lines.append((*counts, f"{cpu:.2f}", f"{peak:.0f}", name))
    headings = ("proved", "feasible", "unknown", "failed", "CPU s", "peak MB", "solver")
    return Table("Runs", headings, tuple(lines), range(6))


def _values(rows: Sequence[Row]) -> Table:
    """Show each run's value and its model's measures; of many runs, their means."""
    rows = [row for row in rows if row["value"] is not None]
    own = [column for column in (rows[0] if rows else ()) if column.startswith(OWN)]
    headings = ("value", *[column.removeprefix(OWN) for column in own])
    if len(rows) <= MOST_LISTED:
        lines = [
            (*[_mean([row[column]]) for column in ("value", *own)], _run_name(row, rows))
            for row in rows
        ]
        return Table("Values", (*headings, "run"), tuple(lines), range(len(headings)))
    groups = defaultdict(list)
    for row in rows:
        groups[f"{row['objective']}: {solver_name(row)}"].append(row)
    lines = [
        (name, f"{len(group):,}", *[_mean([r[c] for r in group]) for c in ("value", *own)])
        for name, group in groups.items()
    ]
    headings = ("objective", "plans", *headings)
    return Table("Mean values", headings, tuple(lines), range(1, len(headings)))


def _run_name(row: Row, rows: Sequence[Row]) -> str:
    """Name a run by its objective, and by whatever else differs among the runs."""
    parts: list[Callable[[Row], str]] = [
        solver_name,
        _instance_name,
        lambda run: f"seed {run['seed']}",
        lambda run: run["simulation"] or "",
    ]
    shown = [part(row) for part in parts if len(set(map(part, rows))) > 1]
    shown += ["not proved"] * (row["status"] not in PROVED)
    return ": ".join(filter(None, [row["objective"], ", ".join(shown)]))


def _instance_name(row: Row) -> str:
    if row["family"] and row["instance_seed"] is not None:
        return f"{row['family']} seed={row['instance_seed']}"
    return os.path.basename(row["instance"] or "")


def _mean(values: Sequence[Value]) -> str:
    """Spell the mean of the known values, level by level for a ranked objective."""
    known: list[Any] = [value for value in values if value is not None]
    if known and isinstance(known[0], tuple):
        return ", ".join(map(_mean, zip(*known)))
    if not known:
        return ""
    mean = ratio(sum(known), len(known))
    if not -(10**9) < mean < 10**9:
        return "-" * (mean < 0) + rounded(abs(int(mean)))
    return str(mean) if isinstance(mean, int) else f"{float(mean):.6g}"


def _failures(rows: Sequence[Row]) -> Table:
    causes = Counter((row["status"], row["message"]) for row in rows if row["status"] in FAILED)
    lines = [(f"{n:,}", status, cause or "") for (status, cause), n in causes.most_common(10)]
    title = "Failed runs" + ": the ten commonest causes" * (len(causes) > 10)
    return Table(title, ("runs", "status", "cause"), tuple(lines), range(1))


def _findings(result: Experiment, name: str) -> Table:
    analysis = ANALYSES[result.analysis or ""]
    cells = {(e["row"], e["column"]): e for e in result.estimates if e["table"] == name}
    rows, columns = axes_of(result.estimates)
    lines = []
    for row in rows:
        found = [cells.get((row, column)) for column in columns]
        if counts := [estimate["instances"] for estimate in found if estimate]:
            spelled = [_spelled(estimate, analysis) if estimate else "" for estimate in found]
            lines.append((row, str(min(counts)), *spelled))
    headings = (analysis.side, "n", *columns)
    return Table(f"{analysis.title}: {name}", headings, tuple(lines), range(1, len(headings)))


def axes_of(estimates: Sequence[Mapping[str, Any]]) -> tuple[list[str], list[str]]:
    """The rows and the columns. Where they name the same things, they are in the same order."""
    rows = list(dict.fromkeys(estimate["row"] for estimate in estimates))
    columns = list(dict.fromkeys(estimate["column"] for estimate in estimates))
    return rows, rows if set(rows) == set(columns) else columns


def _spelled(estimate: Mapping[str, Any], analysis: Analysis) -> str:
    mean, interval, places = estimate["mean"], estimate["interval"], analysis.places
    if analysis.ratios:
        return _short(mean) + (f" ({'-'.join(map(_short, interval))})" if interval else "")
    return f"{mean:.{places}f}" + (f" ±{interval[1] - mean:.{places}f}" if interval else "")


def _short(times: float) -> str:
    return f"{times:.0f}" if times >= 10 else f"{times:.2f}" if times >= 0.1 else f"{times:.2g}"
