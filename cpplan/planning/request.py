"""What `solve` is asked, for conditions and for a product alike."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, TypeAlias

from cpplan.base.errors import InputError
from cpplan.base.record import Record
from cpplan.domain.problem import Problem
from cpplan.measures.lookup import MeasureLookup, ModelLike, RequireLike
from cpplan.measures.measure import Measure
from cpplan.measures.objective import Objective, ObjectiveLike
from cpplan.measures.variation import Variation

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from cpplan.domain.method import Method
    from cpplan.measures.requirement import Requirement

Ties: TypeAlias = Literal["any", "best"]
TIES: tuple[Ties, ...] = ("any", "best")


class SolveRequest(Record):
    """The arguments of `cpplan.solve`, but for the problem and the budget."""

    objective: ObjectiveLike | None = None
    engine: str = "auto"
    model: ModelLike = None
    measures: Iterable[str | Measure] = ()
    every_sequence: bool = False
    method: Method | None = None
    executor: Executor | None = None
    ties: Ties | None = None
    variation: Variation = Variation()
    require: RequireLike = ()
    #: Whether this is the user's own question, whose better plans go to a `Watch`.
    announces: bool = False

    @property
    def breaks_ties(self) -> bool:
        """Unless it is told, only the `auto` engine does: the others are there to be compared."""
        return self.engine == "auto" if self.ties is None else require_ties(self.ties) == "best"

    def objective_and_measures(self, problem: Problem) -> tuple[Objective, list[Measure]]:
        """Find the objective, and the measures to report, which include its own."""
        return self.look_up(problem)[:2]

    def look_up(self, problem: Problem) -> tuple[Objective, list[Measure], tuple[Requirement, ...]]:
        """Find the objective, the measures to report, and the requirements."""
        lookup = MeasureLookup(problem, self.model, self.every_sequence, self.variation)
        objective = lookup.objective(self.objective)
        reported = [*lookup.reported(self.measures), *objective.measures]
        requirements = lookup.requirements(self.require)
        reported += [measure for one in requirements for _, measure in one.terms]
        return objective, reported, requirements


def require_ties(ties: Ties) -> Ties:
    """Return the setting, or raise InputError if it is none."""
    if not isinstance(ties, str) or ties not in TIES:
        raise InputError(f"ties must be {' or '.join(TIES)}, not {ties!r}")
    return ties
