"""From the arguments that users give to an objective and the measures to report."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from cpplan.base.errors import InputError, require_list
from cpplan.base.files import PathLike
from cpplan.base.wording import option
from cpplan.domain.formula import Arc
from cpplan.domain.problem import Problem, require_understood
from cpplan.domain.rules import rules_of
from cpplan.measures.measure import BuiltInMeasure, Measure, may_use_times
from cpplan.measures.objective import Objective, ObjectiveLike, bare, find_measure, read_objective
from cpplan.measures.registry import ARCS, MAKESPAN, MEASURES, STANDARD
from cpplan.measures.variation import Variation

if TYPE_CHECKING:
    from cpplan.measures.requirement import Requirement
    from cpplan.measures.user_engine import Engine

#: A Python file that defines measures and engines, or those themselves.
ModelLike: TypeAlias = "PathLike | Measure | Engine | Sequence[Measure | Engine] | None"
RequireLike: TypeAlias = "str | Iterable[str | Requirement] | None"


class ObjectiveText(str):
    """The text of an objective that has been read already, and carries it and its requirements."""

    _objective: Objective
    _requirements: tuple[Requirement, ...]


def model_items(model: ModelLike) -> tuple[Measure | Engine, ...]:
    """Run a model file for its measures and engines, or take those that are given."""
    if model is None:
        return ()
    from cpplan.measures.user_defined import load_model

    return load_model(model)


def own_measures(model: ModelLike) -> tuple[Measure, ...]:
    return tuple([item for item in model_items(model) if isinstance(item, Measure)])


class MeasureLookup:
    """The measures that can be named for a problem: the built-in ones and a user's `own`.

    A user's measure hides a built-in one of its name, unless every result reports that one.
    """

    def __init__(
        self,
        problem: Problem,
        model: ModelLike = None,
        every_sequence: bool = False,
        variation: Variation | None = None,
    ) -> None:
        self._variation = variation or Variation()
        self._final: dict[str, BuiltInMeasure] = {}
        self._problem, self._every_sequence = problem, every_sequence
        self.own = own_measures(model)
        #: The measures that were passed as objects, which a requirement may name too.
        self._passed: dict[str, Measure] = {}
        self._carried: tuple[Requirement, ...] = ()
        named: dict[str, Measure] = {}
        for measure in self.own:
            if named.setdefault(measure.name, measure) is not measure:
                raise _same_name(measure)
        self._known: dict[str, Measure] = {**MEASURES, **named}
        for measure in self.own:
            _refuse_standard_name(measure)

    def measure(self, given: Any) -> Measure:
        """Make a measure for this problem of a name, a `Measure` or a function of a plan."""
        problem, by_name = self._problem, isinstance(given, str)
        if isinstance(given, str) and problem.is_product:
            from cpplan.measures.process import find_process_measure

            given = find_process_measure(given, self._known, problem)
        elif isinstance(given, str):
            given = find_measure(given, self._known)
        found: Measure = given
        if not isinstance(given, BuiltInMeasure):
            from cpplan.measures.user_defined import bound_to

            found = bound_to(given, self._candidates)
            _refuse_standard_name(found)
            if not by_name:
                self._passed[found.name] = found
        elif given.for_problem:
            if given.name not in self._final:
                self._final[given.name] = given.for_problem(given, problem, self._variation)
            found = self._final[given.name]
        elif problem.is_product and given.on_process:
            found = given.replace(function=given.on_process)
        if may_use_times(found):
            require_understood(problem, "times")
        return found

    def objective(self, given: ObjectiveLike | None) -> Objective:
        """Read an objective. Without one, take a model's only measure, or else the default."""
        if given is None and len(self.own) > 1 and not self._problem.is_product:
            names = ", ".join(measure.name for measure in self.own)
            raise InputError(
                f"the model has several measures: {names}", hint=f"Give {option('objective')}."
            )
        if given is None:
            default = MAKESPAN if self._problem.is_product else ARCS
            given = self.own[0] if len(self.own) == 1 else default
        if isinstance(given, ObjectiveText):
            self._carried += given._requirements
            return given._objective.replace(caps=())
        if isinstance(given, str):
            return read_objective(given, self.measure)
        if isinstance(given, Sequence) and given:
            ranked = [self.objective(item) for item in given]
            levels = tuple(level for item in ranked for level in item.levels)
            return Objective(",".join(item.text for item in ranked), levels)
        measure = self.measure(given)
        return Objective(measure.name, (bare(measure),))

    def requirements(self, given: RequireLike) -> tuple[Requirement, ...]:
        """Read the argument `require`. Any that has been read already is kept as it is."""
        listed = [given] if isinstance(given, str) else require_list("require", given)
        listed = [*listed, *self._carried]
        if not listed:
            return ()
        from cpplan.measures.requirement import Requirement, read_requirement

        def find(name: str) -> Measure:
            return self._passed.get(name) or self.measure(name)

        return tuple(r if isinstance(r, Requirement) else read_requirement(r, find) for r in listed)

    def reported(self, more: Iterable[Any]) -> list[Measure]:
        """List the measures that every result has, and then these."""
        return [*(MEASURES[name] for name in STANDARD), *map(self.measure, one_or_more(more))]

    @cached_property
    def _candidates(self) -> tuple[Arc, ...] | None:
        if self._problem.is_product:
            return None
        return rules_of(self._problem, self._every_sequence).candidates


def one_or_more(measures: Any) -> list[Any]:
    """List the items of `measures=`, which may also be a single one."""
    if isinstance(measures, str | Measure):
        return [measures]
    return require_list("measures", measures)


def _refuse_standard_name(own: Measure) -> None:
    if own.name in STANDARD and own is not MEASURES[own.name]:
        raise _same_name(own)


def _same_name(measure: Measure) -> InputError:
    return InputError(f"two measures are called {measure.name}", hint="Rename yours.")
