"""The columns of the results file, and how a value goes into a cell and comes back."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from cpplan.base.numbers import Number, spell_number
from cpplan.base.wording import printable
from cpplan.formats.tables.cells import guarded, unguarded

Row: TypeAlias = "dict[str, Any]"

#: It ends every row, so a row that has it is whole.
FORMAT_NAME = "cpplan-experiment-"
TIES, REQUIRE = "ties", "require"
#: How an instance was generated. `size` is also set for a file: its tasks, or a product's parts.
KNOB_COLUMNS = (
    *("generator", "instance_seed", "size", "density", "order_strength", "alternatives"),
    *("choice_width", "negation", "planted"),
)
#: Each version, with the columns that it has after `COLUMNS`. An older file is rewritten as the
#: newest only once a run needs a column that it lacks.
FORMATS: dict[str, tuple[str, ...]] = {
    FORMAT_NAME + "1": (),
    FORMAT_NAME + "2": (TIES,),
    FORMAT_NAME + "3": (TIES, REQUIRE, *KNOB_COLUMNS),
}
NEWEST = list(FORMATS)[-1]

#: A user's measure has this before its name, so that it cannot clash with another column.
OWN = "own:"
MEASURED = ("arcs", "tas", "pairs", "atp", "ani", "ano", "makespan", "width", "sequences")
COUNTED = ("tree_nodes", "subproblems")
SIMULATED = ("nominal", "mean", "p95")

#: This is a stored format: any change here needs a new version in `FORMATS`.
COLUMNS = (
    *("run", "instance", "family", "instance_hash", "objective", "model", "model_hash"),
    *("engine", "level", "scheme", "without", "seed", "run_limit", "threads", "simulation"),
    *("status", "value", "bound", "message", "plan_hash", *MEASURED, *SIMULATED, *COUNTED),
    *("seconds", "cpu_seconds", "peak_mb", "versions"),
)
SHARES = ("density", "order_strength", "alternatives", "negation")
_REAL = {*SHARES, "run_limit", "seconds", "cpu_seconds", "peak_mb", *SIMULATED}
_EXACT = {"level", "seed", "threads", "value", "bound", *MEASURED, *COUNTED}
_EXACT |= {"instance_seed", "size", "choice_width"}

PROVED = ("optimal", "infeasible")
FAILED = ("refused", "crashed", "overran")


def header(own: Iterable[str], version: str = NEWEST) -> list[str]:
    return [*COLUMNS, *FORMATS[version], *(OWN + name for name in sorted(own)), "format"]


def to_cell(value: Any) -> str:
    """Always one line, so that a torn row cannot reach into the ones before it."""
    if value is None:
        return ""
    if isinstance(value, tuple):
        return guarded(", ".join(map(to_cell, value)))
    if isinstance(value, str):
        return guarded(printable(value))
    return repr(value) if isinstance(value, float) else spell_number(value)


def from_cell(column: str, cell: str) -> Any:
    """Raises ValueError where a number is due and the cell holds none."""
    if not cell:
        return None
    if column in _REAL:
        return float(cell)
    if column in ("value", "bound") and "," in cell:
        return tuple(_number(p) if p.strip() else None for p in unguarded(cell).split(","))
    return _number(cell) if column in _EXACT or column.startswith(OWN) else unguarded(cell)


def _number(cell: str) -> Number:
    # Not `numbers.exact`, which caps the digits: a count of sequences may have thousands.
    if not re.fullmatch(r" ?-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]{1,3})?", cell):
        raise ValueError(cell)
    value = Fraction(Decimal(cell))
    return int(value) if value.denominator == 1 else value
