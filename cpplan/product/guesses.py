"""What a product file marks as assumed, for every answer that rests on it."""

from __future__ import annotations

from cpplan.base.wording import join_names
from cpplan.domain.problem import Problem, warning_on

#: The key under which a liaison or a part says what was assumed about fitting it.
GUESS = "guess"


def guess_warnings(problem: Problem) -> tuple[str, ...]:
    """Warn of the parts that were left out, and of the moves that were not measured to be free."""
    warnings = []
    if stray := problem.cad_attributes.get("stray"):
        named = join_names(stray.split(","), 4)
        warnings.append(f"left out, as far from all other parts of the CAD file: {named}")
    marked = [" with ".join(t.joins) for t in problem.tasks if t.joins and GUESS in t.attributes]
    marked += [part.name for part in problem.parts if GUESS in part.attributes]
    if marked and problem.cad:
        count = "a guess" if len(marked) == 1 else f"{len(marked):,} guesses"
        warnings.append(
            f"this rests on {count} about how parts go in, which no straight move was measured to "
            f"allow: {join_names(marked, 3)}. `cpplan steps` marks each on its step"
        )
    return tuple([warning_on(problem, text) for text in warnings])
