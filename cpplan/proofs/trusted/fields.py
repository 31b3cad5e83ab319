"""Reading the fields of a claim, none of which is taken on trust."""

from __future__ import annotations

import re
from collections.abc import Container
from fractions import Fraction
from typing import Any, TypeVar

from cpplan.base.numbers import Number, exact

_Kind = TypeVar("_Kind")
_KINDS = {int: "a whole number", str: "a text", list: "a list", dict: "an object", bool: "a switch"}


class Damaged(Exception):
    """The claim does not have the form of one."""


class Refused(Exception):
    """The claim is well formed, but its evidence does not show it for this problem."""


class Unsupported(Exception):
    """There is no proof for this kind of claim, or none within the limits on size."""


def require(truth: object, fault: str) -> None:
    if not truth:
        raise Refused(fault)


def typed(value: Any, kind: type[_Kind], what: str) -> _Kind:
    if type(value) is not kind:
        raise Damaged(f"{what} must be {_KINDS[kind]}")
    return value


def field(record: Any, key: str, kind: type[_Kind]) -> _Kind:
    return typed(typed(record, dict, f"what holds `{key}`").get(key), kind, f"`{key}`")


def listed(record: Any, key: str, kind: type[_Kind]) -> list[_Kind]:
    """Read a list whose items are all of one kind. A missing list is empty."""
    items = typed(typed(record, dict, f"what holds `{key}`").get(key, []), list, f"`{key}`")
    return [typed(item, kind, f"each of `{key}`") for item in items]


def sized(items: list[Any], length: int, what: str) -> list[Any]:
    if len(items) != length:
        raise Damaged(f"{what} must have {length} items")
    return items


def number(value: Any, what: str) -> Number:
    """Read a number, or a quotient like "450/7"."""
    if type(value) is str and re.fullmatch(r"[0-9]{1,200}/[1-9][0-9]{0,200}", value):
        return exact(Fraction(value))
    if type(value) is int or type(value) is Fraction:
        return value
    raise Damaged(f"{what} must be a number")


def task(value: Any, names: Container[str]) -> str:
    name = typed(value, str, "a task's name")
    if name not in names:
        raise Refused(f"the proof names the task {name[:60]}, which this problem does not have")
    return name


def item(items: Any, index: Any, what: str) -> Any:
    """Give the item with this index, counted from 0."""
    if not 0 <= typed(index, int, f"the index of a {what}") < len(items):
        raise Refused(f"the proof uses a {what} that does not exist")
    return items[index]
