"""What a line search is asked to minimise, and what is known of the answer so far."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal, TypeAlias

from cpplan.base.numbers import ratio
from cpplan.base.search.incumbent import Incumbent
from cpplan.shop.lines import bounds
from cpplan.shop.lines.graph import Stations
from cpplan.shop.lines.instance import Assignment, Feature, Instance, Target
from cpplan.shop.lines.measuring import measured

#: A field of `Target`.
Goal: TypeAlias = Literal["cycle", "workers", "moves", "extra", "squares", "headcount"]
#: With a gap of more than this, a failed bisection step is followed by a probe at `value - 1`.
_WIDE_GAP = 16


class LineIncumbent(Incumbent[Assignment]):
    """The best line so far. Its value is the field `goal` of a `Target`; `given` has the others.

    A cycle time is multiplied by `instance.load_scale`, which makes it a whole number.
    """

    def __init__(self, instance: Instance, goal: Goal, given: Target) -> None:
        self.instance, self.goal = instance, goal
        most = instance.most_stations + len(instance.times) * (instance.parallel - 1)
        self.given = given = given._replace(
            cycle=instance.tightest(given.cycle), workers=min(given.workers or most, most)
        )
        total, scale = instance.longest_cycle, instance.load_scale
        bound, beyond = {
            "workers": (bounds.fewest_workers, given.workers + 1),
            "cycle": (bounds.least_cycle, total * scale + 1),
            "moves": (bounds.fewest_moves, len(instance.old_station) + 1),
            "extra": (lambda *_: 0, most),
            "squares": (bounds.least_squares, total**2 * scale + 1),
            "headcount": (bounds.least_headcount, len(instance.times) * instance.parallel + 1),
        }[goal]
        super().__init__(bound(instance, given), beyond)
        if instance.details and bounds.rules_out(instance, self.target(beyond - 1)):
            self.bound = beyond

    @property
    def features(self) -> Feature:
        """The request's features. Renumbering is one only where the moves are counted."""
        target, features = self.target(self.value), self.instance.features
        features &= ~Feature.RENUMBERING if target.moves is None else features
        return features | Feature.COSTS if target.has_costs else features

    @property
    def progress(self) -> str:
        """How far the search is, in a few words."""
        if self.answer is None:
            return "looking for a first line"
        if noun := {"workers": "stations", "moves": "moves", "headcount": "workers"}.get(self.goal):
            return f"{self.value} {noun}, bound {self.bound}"
        what = "cycle time" if self.goal == "cycle" else "evenness"
        return f"{what} within {(self.value - self.bound) / max(1, self.value):.2%} of its bound"

    def target(self, value: int) -> Target:
        """Give the limits that a line of this value or less must keep to."""
        if self.goal == "cycle":
            cycle = ratio(value, self.instance.load_scale)
            return self.given._replace(cycle=self.instance.tightest(cycle))
        return self.given._replace(**{self.goal: value})

    def refute(self, value: int) -> None:
        """Note that no line has this value or less."""
        instance, above = self.instance, value + 1
        if self.goal == "cycle":
            # The bound rises to the next cycle time at which some station can hold more.
            steps = [instance.load_scale // count for count in range(1, instance.most_shares + 1)]
            above = min([(value // step + 1) * step for step in steps])
        self.raise_bound(above)

    def values_to_try(self) -> Iterator[int]:
        """Yield the bound, which is often met, and then bisect. An open value counts as too low.

        Where the values are finely divided, refuting the one just below the line saves the steps
        that each further digit of the times would add.
        """
        value = least = self.bound
        while least < self.value:
            yield value
            if self.value > value:
                least, probe = max(value + 1, self.bound), self.value - 1
                if probe - least > _WIDE_GAP and self.goal == "cycle":
                    yield probe
            least = max(least, self.bound)
            value = (least + self.value - 1) // 2

    def offer(self, line: Assignment, keeps_all_rules: bool = False) -> None:
        """Take a line that meets the conditions, if it meets the target and rules and is no worse.

        Rules that only CP-SAT states cannot be tested here. Under those, a line is kept only if
        the caller knows that it `keeps_all_rules`.
        """
        instance = self.instance
        if Feature.OTHER_RULES in instance.features and not keeps_all_rules:
            return
        if found := measured(instance, line, self.given, self.goal == "cycle"):
            line, own = found
            if own.workers > self.given.workers:
                return
            scale = instance.load_scale if self.goal == "cycle" else 1
            value = -int(-getattr(own, self.goal) * scale // 1)
            limits = zip(own, self.target(value))
            if value <= self.value and all(most is None or has <= most for has, most in limits):  # type: ignore[operator]
                self.keep(line, value)

    def offer_built(self, build: Callable[[int], Stations]) -> None:
        """Offer the line that `build` makes for the cycle time, or for several, by bisection."""
        longest, scale = max(self.instance.times), self.instance.load_scale
        if self.goal != "cycle":
            if longest <= self.given.cycle * self.instance.parallel:
                self.offer(Assignment(build(int(self.given.cycle))))
            return
        least = max(longest, self.bound // scale)
        while least * scale < self.value:
            # Lines seldom need more than one long task above the bound, so look there first.
            cycle = min((least + (self.value - 1) // scale) // 2, least + longest)
            built = build(cycle)
            self.offer(Assignment(built))
            if self.value > cycle * scale:
                if len(built) <= self.given.workers:
                    return  # The line breaks a rule, and a longer cycle time may not mend that.
                least = cycle + 1

    @contextmanager
    def learning_from(
        self, related: LineIncumbent, lines: bool = False, bounds: bool = False
    ) -> Iterator[LineIncumbent]:
        """Take over what a search finds for a related request, even if the time runs out.

        Its `lines` must meet the conditions, and its `bounds` must be those of a relaxation.
        """
        before = related.answer
        try:
            yield related
        finally:
            if lines and related.answer and related.answer is not before:
                self.offer(related.answer, Feature.OTHER_RULES in related.instance.features)
            if bounds and related.bound:
                scale = self.instance.load_scale // related.instance.load_scale
                self.refute(related.bound * (scale if self.goal == "cycle" else 1) - 1)
