"""What an answer says of its proof, and the answer of `verify` for a proof."""

from __future__ import annotations

from typing import Any

from cpplan.base.numbers import Value
from cpplan.domain.line.settings import LineSettings, as_statements
from cpplan.results.plan import Verdict


class ProofVerdict(Verdict):
    """Whether a folder of evidence proves its claim for a problem, as `verify` gives it.

    Attributes
    ----------
    valid : bool
        Whether it does. This is false too if a limit came first, which `stopped` then says.
    violated, measures, cycle
        These are empty for a proof.
    claim : str
        What the folder claims, in words.
    status : {"optimal", "infeasible"}
        The status that is claimed.
    objective : str or None
        What the claimed optimum is of.
    value : number, tuple or None
        The claimed optimum.
    settings : LineSettings or None
        For a line, the settings that the claim states and was judged under.
    reason : str or None
        Why the proof is not valid.
    checker : str or None
        The program that judged the refutations. None if there was none to judge.
    formulas : tuple of str
        The names of the formulas whose refutations it accepted.
    stopped : {"time", "interrupt", "memory"} or None
        The limit that came before a verdict.
    notes : tuple of str
        What was assumed in reading the problem, and where the claim's settings differ from its own.

    Examples
    --------
    >>> import cpplan, tempfile
    >>> problem = cpplan.parse("a or b -> c")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     solution = cpplan.solve(problem, proof=folder)
    ...     verdict = cpplan.verify(problem, proof=folder)
    >>> solution.proof, verdict.valid, verdict.claim
    ('checked', True, 'the least arcs of any plan is 1')
    """

    claim: str = ""
    status: str = "optimal"
    objective: str | None = None
    value: Value = None
    settings: LineSettings | None = None
    reason: str | None = None
    checker: str | None = None
    formulas: tuple[str, ...] = ()
    stopped: str | None = None

    def _json_fields(self) -> dict[str, Any]:
        names = (
            "claim",
            "status",
            "objective",
            "value",
            "reason",
            "checker",
            "formulas",
            "stopped",
        )
        stated = as_statements(self.settings) if self.settings else []
        return {
            **super()._json_fields(),
            **{name: getattr(self, name) for name in names},
            "settings": [{"name": each.name, "value": each.value} for each in stated],
        }
