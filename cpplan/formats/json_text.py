"""JSON with exact numbers."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from cpplan.core.errors import InputError
from cpplan.core.numbers import exact, spell_number


def dumps(value: Any) -> str:
    """One line of JSON. Decimals and integers of any size keep every digit."""
    try:
        return json.dumps(value, check_circular=False, allow_nan=False)
    except (TypeError, ValueError):  # there is a Fraction or a very long integer inside
        pass
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{dumps(str(k))}: {dumps(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(dumps, value)) + "]"
    return spell_number(value)


def loads(text: str, source: str) -> Any:
    try:
        return json.loads(text, parse_float=exact)
    except json.JSONDecodeError as error:
        raise InputError(
            f"this is not valid JSON: {error.msg.lower()}",
            source=source,
            line=error.lineno,
            column=error.colno,
            excerpt=text.split("\n")[error.lineno - 1],
        ) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply", source=source) from None
    except ValueError as error:
        raise InputError(f"the JSON holds a bad number: {error}", source=source) from None
