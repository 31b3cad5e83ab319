"""The answers of `compare` and `experiment`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any, ClassVar

from cpplan.base.display import Displayed
from cpplan.base.numbers import Value
from cpplan.base.record import Record, fields_of
from cpplan.base.result import Result

_ANSWERS = ("optimal", "feasible", "infeasible")
_RANKED = ("value", "bound")


class Run(Record):
    """One engine's answer. Besides those of `solve`, `status` may be "refused" or "failed".

    `proof` is as in a `Solution`. Unless it is "checked", `message` says why.
    """

    engine: str
    status: str
    value: Value = None
    bound: Value = None
    seconds: float = 0
    message: str | None = None
    proof: str | None = None

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in fields_of(self).items() if value or key != "proof"}


class Trial(Record):
    """All engines on one problem. A random one has its `seed`, and the `command` that writes it."""

    objective: str
    runs: tuple[Run, ...]
    seed: int | None = None
    command: str | None = None

    @property
    def compared(self) -> bool:
        """Whether two engines gave a plan, or said that there is none."""
        return sum(run.status in _ANSWERS for run in self.runs) > 1

    def to_json(self) -> dict[str, Any]:
        runs = [run.to_json() for run in self.runs]
        head = {name: getattr(self, name) for name in ("seed", "command", "objective", "compared")}
        return {**head, "engines": runs}


class Comparison(Displayed, Result):
    """The engines' answers side by side, as `compare` gives them.

    Attributes
    ----------
    trials : tuple
        One for each problem, up to the first disagreement, with its `objective`, `runs` and `seed`.
    disagreement : str or None
        What cannot all be right.
    smallest : str or None
        The smallest file that shows that too. Where an engine hangs, it is the whole problem.
    stopped : str or None
        "time" or "interrupt", if that cut an engine, the series or the shrinking short.
    notes : tuple of str
        What was assumed or ignored in reading the problem.

    Examples
    --------
    >>> import cpplan
    >>> result = cpplan.compare(cpplan.parse("a or b -> c"), engines=["sat", "graph"])
    >>> [(run.engine, run.value) for run in result.engines]
    [('sat', 1), ('graph', 1)]
    """

    trials: tuple[Trial, ...]
    disagreement: str | None = None
    smallest: str | None = None
    stopped: str | None = None

    @property
    def agree(self) -> bool:
        """Whether some problem was compared, and no engine contradicted another or failed."""
        return self.disagreement is None and self.compared > 0

    @property
    def compared(self) -> int:
        """How many problems two or more engines answered."""
        return sum(trial.compared for trial in self.trials)

    @property
    def engines(self) -> tuple[Run, ...]:
        """The runs of the last trial: the only one for a given problem."""
        return self.trials[-1].runs

    @property
    def totals(self) -> dict[str, dict[str, float]]:
        """For each engine, how often it gave each status, and its `seconds` in all."""
        totals = {}
        for runs in zip(*[trial.runs for trial in self.trials]):
            seconds = round(sum(run.seconds for run in runs), 4)
            totals[runs[0].engine] = {**Counter(run.status for run in runs), "seconds": seconds}
        return totals

    def __repr__(self) -> str:
        verdict = "a disagreement" if self.disagreement else "no disagreement"
        return f"<Comparison: {self.compared} of {len(self.trials)} problems compared, {verdict}>"

    def _json_fields(self) -> dict[str, Any]:
        return {
            "agree": self.agree,
            "compared": self.compared,
            "engines": [run.to_json() for run in self.engines],
            "disagreement": self.disagreement,
            "smallest": self.smallest,
            "stopped": self.stopped,
            "totals": self.totals,
            "trials": [trial.to_json() for trial in self.trials],
        }


class Experiment(Displayed, Result):
    """The finished runs of a study, as `experiment` gives them.

    Attributes
    ----------
    rows : tuple of mapping
        Each run by column name, in the study's own order.
    runs : int
        How many runs the study has.
    resumed : int
        How many of them were in the results file already.
    stopped : str or None
        "time" or "interrupt", if some are still to do.
    analysis : str or None
        The analysis that the study asks for.
    estimates : tuple of mapping
        What it found.
    files : tuple of str
        The files that were written.
    notes : tuple of str
        What was assumed or ignored in reading the problem.

    Examples
    --------
    >>> import cpplan
    >>> study = cpplan.experiment(cpplan.parse("a or b -> c"))
    >>> study.runs, study.rows[0]["status"]
    (1, 'optimal')
    """

    rows: tuple[Mapping[str, Any], ...]
    runs: int
    resumed: int = 0
    stopped: str | None = None
    analysis: str | None = None
    estimates: tuple[Mapping[str, Any], ...] = ()
    files: tuple[str, ...] = ()

    _view: ClassVar[str] = "cpplan.lab.notebook"

    def records(self) -> list[dict[str, Any]]:
        """Return the rows with only `str`, `int`, `float` and None, for `pandas.DataFrame`.

        Fractions, and whole numbers past 64 bits, become floats. A ranked objective has its first
        level in `value` and `bound`, and the others in `value_2`, `bound_2` and so on.
        """
        depth = max([len(_levels(row[key])) for row in self.rows for key in _RANKED], default=1)
        records = []
        for row in self.rows:
            record = {}
            for column, cell in row.items():
                cells = [*_levels(cell), *[None] * depth][:depth] if column in _RANKED else [cell]
                for at, one in enumerate(cells, 1):
                    record[f"{column}_{at}" if at > 1 else column] = _plain(one)
            records.append(record)
        return records

    def __repr__(self) -> str:
        return f"<Experiment: {len(self.rows)} of {self.runs} runs>"


def _levels(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def _plain(cell: Any) -> Any:
    if cell is None or isinstance(cell, str | float) or (type(cell) is int and abs(cell) < 2**63):
        return cell
    try:
        return float(cell)
    except OverflowError:
        return math.inf if cell > 0 else -math.inf
