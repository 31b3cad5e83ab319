"""Objectives: a measure, a weighted sum of measures, or a list of those in order of rank."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Protocol, TypeAlias

from cpplan.base.errors import InputError
from cpplan.base.numbers import Number, Value, exact, ratio
from cpplan.base.record import Record
from cpplan.base.wording import did_you_mean
from cpplan.domain.plan import Plan
from cpplan.measures.measure import Measure
from cpplan.measures.registry import TIE_BREAKERS, as_multiple

#: One number a level, each to be minimised. Costs compare as tuples do.
Cost: TypeAlias = "tuple[Number, ...]"
#: A cost's lower bound; None where nothing is known.
LowerBound: TypeAlias = "tuple[Number | None, ...]"
ObjectiveLike: TypeAlias = "str | Measure | Callable[[Plan], object] | Sequence[str | Measure]"


class Level(Record):
    """A weighted sum to minimise. `flipped` marks a bare maximised measure, weighted -1 here."""

    terms: tuple[tuple[Number, Measure], ...]
    flipped: bool = False

    @property
    def regular(self) -> bool:
        """Can an added arc never lower this sum?"""
        return all(weight * measure.trend > 0 for weight, measure in self.terms if weight)

    def weight_of(self, measure: Measure, tasks: int) -> Number:
        """Add up this measure's weights, also those that it has through a measure per task."""
        terms = [(weight, *as_multiple(term, tasks)) for weight, term in self.terms]
        return sum([weight * factor for weight, whole, factor in terms if whole == measure])

    def weighs_only(self, measures: Sequence[Measure], tasks: int) -> bool:
        """Tell whether every term is a multiple of one of these measures, and none negative."""
        return all(w >= 0 and as_multiple(term, tasks)[0] in measures for w, term in self.terms)

    def is_multiple_of(self, measure: Measure, tasks: int) -> bool:
        """Tell whether this is that measure times a positive number."""
        return self.weighs_only([measure], tasks) and self.weight_of(measure, tasks) > 0

    def cost(self, plan: Plan) -> Number:
        return sum([weight * measure(plan) for weight, measure in self.terms if weight])


class Cap(Record):
    """A level whose cost must not pass a limit, or if `strict` must stay below it."""

    level: Level
    limit: Number
    strict: bool = False

    def excess(self, cost: Number) -> Number:
        """Return 0 for a cost that is allowed, and otherwise a number that grows with it."""
        return cost - self.limit + self.strict if cost >= self.limit else 0

    def admits(self, plan: Plan) -> bool:
        return not self.excess(self.level.cost(plan))

    def most_of(self, measure: Measure, tasks: int, scale: int = 1) -> int:
        """For a cap on a multiple of one measure, give its largest value, times `scale`."""
        most = ratio(self.limit * scale, self.level.weight_of(measure, tasks))
        return math.ceil(most) - 1 if self.strict else math.floor(most)


class Capping(Protocol):
    """A requirement, as an objective sees it."""

    @property
    def caps(self) -> tuple[Cap, ...]: ...


class Objective(Record):
    """The levels are minimised in order, among the plans that are within all the `caps`."""

    text: str
    levels: tuple[Level, ...]
    caps: tuple[Cap, ...] = ()

    @property
    def all_levels(self) -> tuple[Level, ...]:
        return (*self.levels, *[cap.level for cap in self.caps])

    def held_to(self, requirements: Iterable[Capping]) -> Objective:
        """Return this objective among the plans that meet the requirements."""
        return self.replace(caps=tuple([cap for one in requirements for cap in one.caps]))

    def admits(self, plan: Plan) -> bool:
        return all(cap.admits(plan) for cap in self.caps)

    @property
    def regular(self) -> bool:
        """Can an added arc never lower the cost or mend a cap? Then no plan needs spare arcs."""
        return all(level.regular for level in self.all_levels)

    @property
    def measures(self) -> tuple[Measure, ...]:
        return tuple({m.name: m for level in self.all_levels for _, m in level.terms}.values())

    def cost(self, plan: Plan) -> Cost:
        return tuple([level.cost(plan) for level in self.levels])

    def value(self, cost: LowerBound) -> Value:
        """A cost or its bound as users see it: a maximised measure with its own sign."""
        shown = tuple(
            None if number is None else exact(-number if level.flipped else number)
            for level, number in zip(self.levels, cost)
        )
        return shown if len(shown) > 1 else shown[0]

    def weighs(self, measure: Measure, tasks: int) -> bool:
        return any(level.weight_of(measure, tasks) for level in self.levels)

    def sole_measure(self) -> tuple[Measure, Number] | None:
        """Return the measure and its weight if this is a multiple of just one, with no caps."""
        if not self.caps and len(self.levels) == 1 and len(self.levels[0].terms) == 1:
            weight, measure = self.levels[0].terms[0]
            if weight:
                return measure, weight
        return None


def minimising(*measures: Measure) -> Objective:
    """Make the objective that minimises these measures, in order of rank."""
    levels = tuple([Level(((1, measure),)) for measure in measures])
    return Objective(",".join(measure.name for measure in measures), levels)


def with_tie_breakers(objective: Objective) -> Objective:
    """Append the levels that choose among equally good plans, but for those it has already."""
    more = [level for level in minimising(*TIE_BREAKERS).levels if level not in objective.levels]
    return objective.replace(levels=(*objective.levels, *more))


def bare(measure: Measure) -> Level:
    return Level(((-1 if measure.maximise else 1, measure),), measure.maximise)


def find_measure(name: str, known: Mapping[str, Measure]) -> Measure:
    found = known.get(name) or known.get(name.strip().lower())
    if found is None:
        hint = f"{did_you_mean(name, known)} The measures are: {', '.join(known)}."
        raise InputError(f"unknown measure {name}", hint=hint.strip())
    return found


def read_objective(text: str, find: Callable[[str], Measure]) -> Objective:
    """Read `tas`, `tas - 2*width` or `makespan,arcs`. A name may have an argument: `height(t)`."""
    if text.isidentifier():
        measure = find(text)
        return Objective(measure.name, (bare(measure),))
    number = r"\d+\.?\d*|\.\d+"
    term = re.compile(
        rf"\s*(?P<sign>[-+−]?)\s*(?:(?P<weight>{number})\s*\*?\s*)?"
        r'(?P<name>[^\W\d]\w*(?:\((?:"[^"]*"|[^()"])*\))?)'
        rf"(?:\s*\*\s*(?P<factor>{number}))?\s*(?P<end>,?)"
    )
    levels: list[Level] = []
    terms: list[tuple[Number, Measure]] = []
    at = 0
    while not levels or terms or at < len(text) or text[at - 1] == ",":
        match = term.match(text, at)
        if not match or (terms and not match["sign"]):
            hint = 'Write a name (tas), a sum ("tas - 2*width") or a list (makespan,arcs).'
            raise InputError("cannot read the objective", excerpt=text, column=at + 1, hint=hint)
        try:
            weight = exact(exact(match["weight"] or 1) * exact(match["factor"] or 1))
        except ValueError as error:
            raise InputError(f"cannot read the objective: {error}") from None
        terms.append((weight if match["sign"] in "+" else -weight, find(match["name"])))
        at = match.end()
        if match["end"] or at == len(text):
            alone = len(terms) == 1 and not (match["sign"] or match["weight"] or match["factor"])
            levels.append(bare(terms[0][1]) if alone else Level(tuple(terms)))
            terms = []
    return Objective(text.strip(), tuple(levels))
