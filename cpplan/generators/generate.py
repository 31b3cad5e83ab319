"""Seeded random problems, as text and as a `Problem`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cpplan.base.errors import InputError
from cpplan.base.record import Record
from cpplan.domain.problem import Problem
from cpplan.formats.language.reader import parse_language
from cpplan.generators.mixed import TIMES, mixed_conditions
from cpplan.generators.neighbours import Neighbours, deadlock
from cpplan.generators.products import product_lines
from cpplan.generators.random_draws import Chance
from cpplan.generators.recipe import Recipe, recipe_for

KNOBS = ("size", "density", "order_strength", "alternatives", "width", "negation", "planted")


class Origin(Record):
    """The arguments of `generate`. A knob that was left out is None."""

    family: str
    seed: int
    knobs: Mapping[str, Any]

    @property
    def group(self) -> str:
        """The family and the knobs that were given, like "line size=20"."""
        given = [f"{knob}={value}" for knob, value in self.knobs.items() if value is not None]
        return " ".join([self.family, *given])

    @property
    def settings(self) -> dict[str, Any]:
        """The value of every knob, given or not."""
        recipe = recipe_for(self.family, **self.knobs)
        return {knob: getattr(recipe, knob) for knob in KNOBS}


def generate(
    family: str,
    *,
    size: int | None = None,
    seed: int = 0,
    density: float | None = None,
    order_strength: float | None = None,
    alternatives: float | None = None,
    width: int | None = None,
    negation: float | None = None,
    planted: str | None = None,
) -> Problem:
    """Make a random problem. The same arguments always give the same one.

    A setting that is left out takes the family's default.

    Parameters
    ----------
    family : {"line", "modules", "tangle", "mixed", "product"}
        The shape of the problem.
    size : int, optional
        The number of tasks, or of a product's parts.
    seed : int
        Fixes every random choice.
    density : float, optional
        Conditions for each task.
    order_strength : float, optional
        The share of all pairs that the fixed arcs order.
    alternatives : float, optional
        The share of choices among the conditions without negation.
    width : int, optional
        The most alternatives of a choice.
    negation : float, optional
        The share of conditions with `not`, `if` or `||`.
    planted : {"feasible", "conflict", "none"}, optional
        Whether a plan, a conflict or neither is built in.

    Returns
    -------
    Problem
        The problem, as if read from the file that `cpplan generate` writes.

    Raises
    ------
    InputError
        For an unknown family, or a setting that is out of range or not the family's.

    Examples
    --------
    >>> import cpplan
    >>> len(cpplan.generate("line", size=50, seed=1).tasks)
    50
    """
    knobs = dict(
        zip(KNOBS, (size, density, order_strength, alternatives, width, negation, planted))
    )
    problem = parse_language(generate_text(family, seed=seed, **knobs), f"<{family}, seed {seed}>")
    # This is no field, so `==` does not see it, and a changed copy does not keep it.
    vars(problem)["_origin"] = Origin(family, seed, knobs)
    return problem


def origin_of(problem: Problem) -> Origin | None:
    """Return the arguments that `generate` made this very problem from, if it did."""
    return vars(problem).get("_origin")


def generate_text(family: str, *, seed: int = 0, **knobs: Any) -> str:
    """The `.cpplan` text of the problem that `generate` gives for the same arguments."""
    for name in knobs:
        if name not in KNOBS:
            raise InputError(f"unknown knob {name}", hint=f"The knobs are: {', '.join(KNOBS)}.")
    if type(seed) is not int or seed < 0:
        raise InputError(f"the seed must be a whole number, 0 or more, not {seed!r}")
    knobs = {name: knobs.get(name) for name in KNOBS}
    recipe, chance = recipe_for(family, **knobs), Chance(seed)
    if family == "product":
        declarations, hidden = product_lines(recipe.size, chance, recipe.planted != "none")
    else:
        declarations, hidden = _tasks(family, recipe.size, chance)
    conditions = _conditions(family, hidden, recipe, chance)
    if recipe.planted == "conflict":
        for line in deadlock(hidden, chance):
            conditions.insert(chance.between(0, len(conditions)), line)
    head = [f"# Synthetic: {recipe.size} {recipe.about}.", f"# {command_of(family, seed, knobs)}"]
    return "\n".join([*head, *declarations, *conditions]) + "\n"


def command_of(family: str, seed: int, knobs: Mapping[str, Any]) -> str:
    """Spell the command that writes this problem."""
    flags = [f"--{k.replace('_', '-')} {v}" for k, v in knobs.items() if v is not None]
    return " ".join(["cpplan generate", family, *flags, f"--seed {seed}"])


def _tasks(family: str, size: int, chance: Chance) -> tuple[list[str], list[str]]:
    """The declarations, and the names in the hidden order, which the names do not give away."""
    names = [f"t{number}" for number in range(1, size + 1)]
    times = TIMES if family == "mixed" else [str(time) for time in range(1, 21)]
    return [f"task {name} time={chance.pick(times)}" for name in names], chance.shuffled(names)


def _conditions(family: str, hidden: list[str], recipe: Recipe, chance: Chance) -> list[str]:
    writer = Neighbours(hidden, recipe, chance)
    if family == "modules":
        writer.join_modules()
    elif family != "mixed":
        writer.fill(range(len(hidden)))
    writer.strengthen()
    if family == "mixed":
        writer.lines += mixed_conditions(hidden, recipe, chance)
    else:
        # In a process that adds one part at a time, all operations are ordered.
        writer.negate(unordered=family != "product")
    return chance.shuffled(writer.lines)
