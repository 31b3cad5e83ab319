"""A product's geometry as conditions on the order in which its parts are added."""

from __future__ import annotations

from collections.abc import Iterator

from cpplan.base import limits
from cpplan.base.amounts import read_amount
from cpplan.base.budget import polled
from cpplan.base.errors import InputError, LimitError
from cpplan.domain.entities import CAD_KEYS, Condition, Part, Task, unknown_name
from cpplan.domain.formula import Before, leaves
from cpplan.domain.problem import Problem, warning_on
from cpplan.domain.tokens import spell_name
from cpplan.domain.validation import read_condition
from cpplan.formats.language.declarations import FIELDS
from cpplan.formats.language.writer import comment_lines, condition_line, declarations
from cpplan.formats.registry import parse
from cpplan.product.geometry.bitsets import Product, require_product
from cpplan.results.notes import with_notes
from cpplan.results.product import Derivation


@with_notes
def derive(problem: Problem, *, base: str | None = None) -> Derivation:
    """Write conditions whose feasible sequences are exactly the ways to add one part at a time.

    Each part must touch one that is already there, and come in along a direction in which it hits
    none of them.

    Parameters
    ----------
    problem : Problem
        A product. Its parts keep their `time` and attributes, and its conditions that name only
        parts carry over. Its other conditions and its unary tasks do not.
    base : str, optional
        The part that comes first. By default any may.

    Returns
    -------
    Derivation
        A `problem` whose tasks are the parts, and its `text`.

    Raises
    ------
    InputError
        If the problem declares no parts, or `base` is none of them. `LimitError` if the
        conditions would be too large.

    Examples
    --------
    >>> cpplan.derive(cpplan.read("example:four-parts"), base="a").problem.conditions[0].text
    'a -> b'
    """
    require_product(problem, "derive")
    product = Product(problem)
    if base is not None and (not isinstance(base, str) or base not in product.part):
        raise unknown_name("part", base, product.part, source=problem.source)
    start = "any part" if base is None else spell_name(base)
    kept = [each for each in problem.conditions if _is_on_parts(product, each)]
    notes = tuple(_left_out(problem, kept))
    lines = comment_lines(f"The ways to add one part at a time, starting from {start}.")
    lines += [
        line for note in (*notes, *problem.warnings) for line in comment_lines(f"Note: {note}.")
    ]
    lines += declarations(Problem([part_task(problem, part) for part in problem.parts]))
    for comment, condition in _geometry(product, base):
        lines += ["", *comment_lines(comment), condition]
    lines += ["", "# The product's own conditions on its parts."] * bool(kept)
    lines += [condition_line(each, problem) for each in kept]
    text = "\n".join(lines) + "\n"
    return Derivation(parse(text), text, notes=notes)


def part_task(problem: Problem, part: Part) -> Task:
    """Give the task of adding a part, with the part's time and the user's attributes."""
    hidden = (*FIELDS, *CAD_KEYS) if problem.cad else FIELDS
    own = {key: text for key, text in part.attributes.items() if key.lower() not in hidden}
    try:
        time = read_amount(part.attributes.get("time", "1"))
    except ValueError as error:
        raise InputError(f"bad time of part {part.name}: {error}", source=problem.source) from None
    return Task(part.name, part.title, time, own)


def geometry_conditions(problem: Problem, base: str | None) -> list[Condition]:
    """State that each part touches an earlier one, and has a free direction."""
    written = polled(list(_geometry(Product(problem), base)))
    return [read_condition(text, 0, "the geometry") for _, text in written]


def _geometry(product: Product, base: str | None) -> Iterator[tuple[str, str]]:
    if base is None and product.size**2 > limits.ATOMS:
        message = f"the conditions would pass the limit of {limits.ATOMS:,} atoms"
        raise LimitError(message, source=product.problem.source, hint="Name the base part.")
    first = None if base is None else product.part[base]
    for part in range(product.size):
        if part != first and product.size > 1:
            yield from _conditions(product, part, first)


def _is_on_parts(product: Product, condition: Condition) -> bool:
    return all(
        isinstance(leaf, Before) and None not in map(product.named_part, leaf)
        for leaf, _ in leaves(condition.formula)
    )


def _left_out(problem: Problem, kept: list[Condition]) -> Iterator[str]:
    if len(kept) < len(problem.conditions):
        yield warning_on(
            problem,
            "the product's own conditions that are about its tasks are left out; "
            "`balance` and `schedule` keep them if they are given the product itself",
        )
    if not all(task.joins for task in problem.tasks):
        yield "tasks that are not liaisons are left out"
    if any(task.time != 1 for task in problem.tasks):
        yield "the times of liaisons do not carry over, so each part takes its own `time`, or 1"


def _conditions(product: Product, part: int, base: int | None) -> Iterator[tuple[str, str]]:
    """Each with its comment."""
    own = product.problem.parts[part].name
    name, near = spell_name(own), product.neighbours[part]

    def join_parts(parts: int, joint: str) -> str:
        return joint.join(map(spell_name, product.part_names(parts)))

    touch = f"{join_parts(near, ' or ')} -> {name}"
    comment = f"{name} touches only {join_parts(near, ', ')}"
    if base is not None:
        yield f"{comment}.", f"{_label('touch', own)}: {touch}"
    elif near != product.parts ^ 1 << part:
        leads = f"{name} -> {join_parts(product.parts ^ 1 << part, ' and ')}"
        yield f"{comment}, unless it is first.", f"{_label('touch', own)}: ({touch}) or ({leads})"

    obstacles: dict[int, list[str]] = {}
    for direction, blockers in zip(product.directions, product.blockers):
        obstacles.setdefault(blockers[part], []).append(direction)
    if 0 in obstacles:
        return
    # A direction is no use if it is blocked by all that block another, or by the base.
    useful = [hit for hit in obstacles if not any(o != hit and o & hit == o for o in obstacles)]
    useful = [hit for hit in useful if base is None or not hit >> base & 1] or useful
    options = [f"{name} -> {join_parts(hit, ' and ')}" for hit in useful]
    causes = [f"{join_parts(hit, ', ')} along {' '.join(ways)}" for hit, ways in obstacles.items()]
    clear = options[0] if len(options) == 1 else " or ".join(f"({option})" for option in options)
    yield f"{name} is blocked by {'; by '.join(causes)}.", f"{_label('clear', own)}: {clear}"


def _label(kind: str, part: str) -> str:
    return spell_name(f"{kind}-{part}")
