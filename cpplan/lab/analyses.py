"""What a study's rows say, as means over instances with 95% confidence intervals."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, product
from statistics import fmean
from typing import Any, TypeAlias

import numpy as np

from cpplan.base.record import Record
from cpplan.lab.columns import MEASURED, PROVED, Row
from cpplan.measures.registry import MEASURES
from cpplan.shop.simulation.estimates import mean

#: With fewer instances than this, a mean has no interval.
FEWEST = 10

#: A table, a row and a column of it, an instance's hash, and what was seen on that instance.
Observation: TypeAlias = "tuple[str, str, str, str, float]"

#: The others are one of these divided by the number of tasks.
_DISTINCT = tuple(name for name in MEASURED if not MEASURES[name].per_task)


class Analysis(Record):
    """With `ratios`, observations are logarithms and means geometric. Others show `places`."""

    title: str
    side: str
    observe: Callable[[Sequence[Row]], Iterable[Observation]]
    ratios: bool = False
    places: int = 2


def estimates(analysis: Analysis, rows: Sequence[Row]) -> list[Row]:
    """Runs on one instance are not independent, so each instance counts once, by its mean."""
    seen: dict[tuple[str, str, str], dict[str, list[float]]] = defaultdict(dict)
    for table, row, column, instance, value in analysis.observe(rows):
        seen[table, row, column].setdefault(instance, []).append(value)
    back: Any = math.exp if analysis.ratios else float
    found = []
    for place, instances in seen.items():
        sample = [fmean(values) for values in instances.values()]
        interval = tuple(map(back, mean(np.array(sample))[1])) if len(sample) >= FEWEST else None
        fields = {"instances": len(sample), "mean": back(fmean(sample)), "interval": interval}
        found.append({**dict(zip(("table", "row", "column"), place)), **fields})
    return found


def _grouped(rows: Iterable[Row], *columns: str) -> Iterable[list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row.get(column) for column in ("instance_hash", *columns))].append(row)
    return groups.values()


def _levels(rows: Sequence[Row]) -> Iterator[Observation]:
    proved = [row for row in rows if row["status"] in PROVED and row["level"]]
    same = ("objective", "engine", "scheme", "without", "ties", "seed", "simulation", "require")
    for group in _grouped(proved, *same):
        if len(group) != 2:
            continue
        one, two = sorted(group, key=lambda row: row["level"])
        table = f"{one['objective']}, {solver_name({**one, 'level': None})}"
        # A count may be 0, and so may a time on a coarse clock.
        for column, added in (("subproblems", 1), ("tree_nodes", 1), ("cpu_seconds", 1e-6)):
            if one[column] is not None and two[column] is not None:
                ratio = math.log((one[column] + added) / (two[column] + added))
                yield table, one["family"] or "files", column, one["instance_hash"], ratio


def solver_name(row: Row) -> str:
    words = [row["engine"], row["level"] and f"level {row['level']}"]
    words += [row["scheme"] not in (None, "written") and f"scheme {row['scheme']}"]
    words += [row["without"] and f"without {row['without'].replace(' ', ', ')}"]
    return " ".join(filter(None, words)) + _ties_note(row)


def _ties_note(row: Row) -> str:
    return ", ties broken" * (row.get("ties") == "best")


def _gaps(rows: Sequence[Row]) -> Iterator[Observation]:
    for group in _grouped(row for row in rows if row["status"] == "optimal"):
        best = {row["objective"]: row["value"] for row in group if row["objective"] in MEASURES}
        for row in group:
            first, *rest = (name.strip() for name in row["objective"].split(","))
            if first not in MEASURES or len(rest) > 1:
                continue
            table = "the best of the tied plans" if rest else "the plan that solve returns"
            table += "" if rest else _ties_note(row)
            for other in rest or best:
                if other != first and best.get(other) and row.get(other) is not None:
                    gap = float(100 * abs(row[other] - best[other]) / best[other])
                    yield table, first, other, row["instance_hash"], gap


def _robustness(rows: Sequence[Row]) -> Iterator[Observation]:
    usable = [row for row in rows if row["nominal"] and None not in map(row.get, _DISTINCT)]
    for group in _grouped(usable, "simulation", "seed", "ties"):
        plans, first = list({row["plan_hash"]: row for row in group}.values()), group[0]
        table, instance = first["simulation"] + _ties_note(first), first["instance_hash"]
        outcomes = {
            "slip": [plan["mean"] / plan["nominal"] for plan in plans],
            "mean": [plan["mean"] for plan in plans],
            "p95": [plan["p95"] for plan in plans],
        }
        for name in _DISTINCT:
            costs = [-plan[name] if MEASURES[name].maximise else plan[name] for plan in plans]
            for column, outcome in outcomes.items():
                if (agreement := somers_d(costs, outcome)) is not None:
                    yield table, name, column, instance, agreement
        for row, column in product(group, ("mean", "p95")):
            excess = 100 * (row[column] / min(outcomes[column]) - 1)
            yield table, row["objective"], f"{column}, % over best", instance, excess


def somers_d(costs: Sequence[Any], outcomes: Sequence[float]) -> float | None:
    """Of the pairs whose outcomes differ, the share that costs put in order less the share that
    they reverse. None if there is no such pair.
    """
    signs = [
        ((cost > other) - (cost < other)) * (1 if outcome > others else -1)
        for (cost, outcome), (other, others) in combinations(zip(costs, outcomes), 2)
        if not math.isclose(outcome, others)
    ]
    return fmean(signs) if signs else None


ANALYSES = {
    "levels": Analysis("Level I over Level II, where both prove", "family", _levels, ratios=True),
    "gaps": Analysis(
        "Percent short of the optimum of each other measure", "best by", _gaps, places=1
    ),
    "robustness": Analysis(
        "Agreement with the outcome (Somers' D), and the outcome of each best plan",
        "measure",
        _robustness,
    ),
}
