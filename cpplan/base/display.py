"""How problems and answers show themselves at a prompt and in a notebook."""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from typing import Any, ClassVar

#: A field whose `repr` would be longer than this is summed up instead.
_MOST_CHARACTERS = 100


class Displayed:
    """Gives a class a picture and a table in a notebook, and a record a `repr` that stays short.

    A notebook asks the object itself for its HTML. The views lie in a higher layer than the things
    that they show, so the module that draws it is named as text.
    """

    _view: ClassVar[str] = "cpplan.views.notebook"

    def _repr_html_(self) -> str:
        html: str = import_module(self._view).html_of(self)
        return html

    def __repr__(self) -> str:
        return short_repr(self)


def short_repr(record: Any) -> str:
    """Show a record's fields as usual, but leave out the defaults and sum up the long ones."""
    kind = type(record)
    shown = [
        f"{name}={_short(value)}"
        for name in record._fields
        if not _is_default(value := getattr(record, name), getattr(kind, name, ...))
    ]
    return f"{kind.__name__}({', '.join(shown)})"


def _is_default(value: object, default: object) -> bool:
    return value is default or (isinstance(value, tuple | Mapping) and value == default)


def _short(value: object) -> str:
    if isinstance(value, int) and value.bit_length() > 3 * _MOST_CHARACTERS:
        return f"<a number of {value.bit_length():,} bits>"
    if isinstance(value, tuple | list | Mapping):
        # A number with thousands of digits has no `repr`, so each item is looked at first.
        items = value.values() if isinstance(value, Mapping) else value
        fits = len(value) <= 30 and not any(_short(item).startswith("<") for item in items)
        if not fits or len(repr(value)) > _MOST_CHARACTERS:
            return f"<{len(value):,} item{'s' * (len(value) != 1)}>"
    text = short_repr(value) if hasattr(value, "_keyword_fields") else repr(value)
    if len(text) <= _MOST_CHARACTERS:
        return text
    return (
        f"{text[:_MOST_CHARACTERS]}...'" if isinstance(value, str) else f"<{type(value).__name__}>"
    )
