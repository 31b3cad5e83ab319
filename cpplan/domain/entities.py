"""The things that a problem declares: tasks, conditions, parts and what blocks them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from cpplan.base.errors import InputError
from cpplan.base.numbers import Number, exact
from cpplan.base.record import EMPTY, Record
from cpplan.base.stack import deep_stack
from cpplan.base.wording import did_you_mean
from cpplan.domain.formula import Formula

#: The directions that every product has.
DIRECTIONS = ("+x", "+y", "+z", "-x", "-y", "-z")
#: A product may declare so many more. With their opposites, all then fit in 64 bits.
MOST_DIRECTIONS = 29

#: The key under which a liaison or a part says what was assumed about fitting it.
GUESS = "guess"
#: The keys of a part that `from-cad` writes for cpplan's own use.
CAD_KEYS = ("shape", "axes", "form", "at", "volume", "stands", "fastener", GUESS)

Vector: TypeAlias = tuple[float, float, float]


class Attributes(dict[str, str]):
    """Texts by key. A key keeps its spelling, and is found in any letter case."""

    __slots__ = ()

    def _spelled(self, key: object) -> str | None:
        wanted = key.casefold() if isinstance(key, str) else None
        return next((own for own in self if str(own).casefold() == wanted), None)

    def __missing__(self, key: str) -> str:
        if (own := self._spelled(key)) is None:
            raise KeyError(key)
        return self[own]

    def __contains__(self, key: object) -> bool:
        return super().__contains__(key) or self._spelled(key) is not None

    def get(self, key: str, default: Any = None, /) -> Any:
        try:
            return self[key]
        except KeyError:
            return default


def _attributes(given: Mapping[str, str]) -> Mapping[str, str]:
    return EMPTY if not given else given if type(given) is Attributes else Attributes(given)


def exact_if_number(value: Any) -> Any:
    """Make a number exact. Anything else is left for `Problem`, whose error can name the file."""
    try:
        return exact(value)
    except ValueError:
        return value


class Task(Record):
    """A piece of work that conditions put in order.

    Parameters
    ----------
    name : str
        What conditions call the task. Upper and lower case differ.
    title : str
        A description for people.
    time : int, float or Fraction
        How long it takes. It is kept exactly: 2.5 becomes `Fraction(5, 2)`.
    attributes : mapping of str to str
        Any other keys, such as a table's further columns. They are found in any letter case.
    joins : sequence of str
        In a product, the two parts between which this task is a liaison.
    needs : sequence of str
        In a product, the parts that must be together before any other task is done.
    uses : mapping of str to number
        The amount of each resource that the task takes while it runs.

    Examples
    --------
    >>> glue = Task("glue", time=2.5, attributes={"Tool": "gun"})
    >>> glue.time, glue.attributes["tool"]
    (Fraction(5, 2), 'gun')
    """

    name: str
    title: str = ""
    time: Number = 1
    attributes: Mapping[str, str] = EMPTY
    joins: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    uses: Mapping[str, Number] = EMPTY

    def __init__(
        self,
        name: str,
        title: str = "",
        time: Number | float = 1,
        attributes: Mapping[str, str] = EMPTY,
        joins: Iterable[str] = (),
        needs: Iterable[str] = (),
        uses: Mapping[str, Number | float] = EMPTY,
    ) -> None:
        own = self.__dict__
        own["name"] = name
        own["title"] = title
        own["time"] = time if type(time) is int else exact_if_number(time)
        own["attributes"] = attributes if attributes is EMPTY else _attributes(attributes)
        own["joins"] = tuple(joins)
        own["needs"] = tuple(needs)
        own["uses"] = {r: exact_if_number(n) for r, n in uses.items()} if uses else EMPTY

    def number(self, key: str, default: Number = 0) -> Number:
        """Return an attribute as an exact number, or `default` if the task does not have it."""
        try:
            return exact(self.attributes.get(key, default))
        except ValueError as error:
            raise InputError(f"`{key}` of task {self.name}: {error}") from None

    def __hash__(self) -> int:
        return hash(self.name)


class Condition(Record):
    """A condition on the order of tasks, as it was written.

    Conditions come from `read`, `parse` and `Problem`, which take them as text.

    Parameters
    ----------
    formula : Formula
        What it means. This form is private.
    text : str
        Its words, without the label.
    line : int
        Its line in the file, its row in a table, or its position in a list, from 1.
    label : str, optional
        The name that stands before its colon.
    place : str
        Its cell, like `Tasks!C4`, if it came from a table.

    Examples
    --------
    >>> import cpplan
    >>> cpplan.parse("cover: a or b -> c").conditions[0]
    Condition(line=1, label='cover', text='a or b -> c')
    """

    formula: Formula
    text: str
    line: int
    label: str | None = None
    place: str = ""

    def to_json(self) -> dict[str, Any]:
        """Return the condition as JSON results cite it."""
        return citation(self.line, self.label, self.text, self.place)

    __eq__, __hash__ = deep_stack(Record.__eq__), deep_stack(Record.__hash__)

    def __repr__(self) -> str:
        return f"Condition(line={self.line}, label={self.label!r}, text={self.text!r})"


def citation(line: int, label: str | None, text: str, place: str) -> dict[str, Any]:
    """Give the JSON by which a result cites a statement of the file."""
    cited = {"line": line, "label": label, "text": text}
    return {**cited, "place": place} if place else cited


class Part(Record):
    """A part of a product.

    Parameters
    ----------
    name : str
        What liaisons and blocking call the part.
    title : str
        A description for people.
    attributes : mapping of str to str
        Any other keys. They are found in any letter case.

    Examples
    --------
    >>> Part("bolt", "M5 bolt", {"Tool": "hex5"}).attributes["tool"]
    'hex5'
    """

    name: str
    title: str = ""
    attributes: Mapping[str, str] = EMPTY

    def __init__(self, name: str, title: str = "", attributes: Mapping[str, str] = EMPTY) -> None:
        self.__dict__.update(name=name, title=title, attributes=_attributes(attributes))

    def __hash__(self) -> int:
        return hash(self.name)


class Blocking(Record):
    """The directions along which one part of a product would hit another.

    Parameters
    ----------
    moved : str
        The part that moves.
    by : str
        The part that it would hit.
    directions : tuple of str
        Some of `+x`, `+y`, `+z`, `-x`, `-y` and `-z`, and of those that the product declares.

    Examples
    --------
    >>> Blocking("lid", "box", ("-z",))
    Blocking(moved='lid', by='box', directions=('-z',))
    """

    moved: str
    by: str
    directions: tuple[str, ...]


class Direction(Record):
    """A further way in which the parts of a product may move. It adds `+name` and `-name`.

    Parameters
    ----------
    name : str
        Letters, digits and `_`, other than x, y and z.
    vector : sequence of three numbers
        Where `+name` points, in the CAD file's axes. Its length does not matter.
    shift : sequence of three numbers, optional
        For a way of two straight moves: a part that comes off along `+name` first moves by this
        much, in the CAD file's unit, and then along `vector`.

    Raises
    ------
    InputError
        If the name is not allowed, or a vector is not three finite numbers that are not all 0.

    Examples
    --------
    >>> cpplan.parse("part a\\ndirection d1 0.6,0,0.8").directions
    (Direction(name='d1', vector=(0.6, 0.0, 0.8), shift=None),)
    """

    name: str
    vector: Vector
    shift: Vector | None = None

    def __init__(
        self, name: str, vector: Iterable[float], shift: Iterable[float] | None = None
    ) -> None:
        if not (isinstance(name, str) and re.fullmatch(r"\w+", name)) or name.lower() in AXES:
            hint = "Use letters, digits and _, like d1. The directions x, y and z are built in."
            raise InputError(f"a direction cannot be called {name}", hint=hint)
        first = None if shift is None else checked_vector(shift, f"the shift of {name}")
        self.__dict__.update(
            name=name, vector=checked_vector(vector, f"direction {name}"), shift=first
        )


AXES = ("x", "y", "z")


def checked_vector(given: Any, what: str) -> Vector:
    """Read three numbers, or their text with commas."""
    try:
        words = given.replace("−", "-").split(",") if isinstance(given, str) else given
        x, y, z = map(float, words)
    except (TypeError, ValueError, OverflowError):
        x = y = z = 0.0
    if not 0 < math.hypot(x, y, z) < math.inf:
        message = f"{what} must be three numbers that are not all 0, like 0.5,0,0.866"
        raise InputError(message)
    return x + 0.0, y + 0.0, z + 0.0


def spell_vector(vector: Iterable[float]) -> str:
    """Write numbers with commas, so that they read back the same."""
    return ",".join([repr(float(value) + 0.0).removesuffix(".0") for value in vector])


def direction_names(declared: Sequence[Direction]) -> tuple[str, ...]:
    """List all directions of a product. The second half has the opposites of the first."""
    axes = [*AXES, *[direction.name for direction in declared]]
    return tuple([sign + axis for sign in "+-" for axis in axes])


def unknown_name(kind: str, name: str, known: Iterable[str], **where: Any) -> InputError:
    hint = did_you_mean(str(name), known) or f"Check the spelling, or declare the {kind}."
    return InputError(f"unknown {kind} {name}", hint=hint, **where)
