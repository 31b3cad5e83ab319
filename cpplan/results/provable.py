"""What the answers that can be proved have in common."""

from __future__ import annotations

from typing import Any, Literal, TypeAlias

from cpplan.base.result import Result

ProofStatus: TypeAlias = Literal["checked", "written", "none"]


class Provable(Result, kw_only=True):
    """An answer whose `proof` says how far that came. It is None unless one was asked for."""

    proof: ProofStatus | None = None

    def to_json(self) -> dict[str, Any]:
        """Return what `--json` prints, with exact numbers still as `int` or `Fraction`."""
        return {**super().to_json(), **({"proof": self.proof} if self.proof else {})}
