"""Reading `--change KEY[=COST]` against the attributes of the tasks or parts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias

from cpplan.base.amounts import amount
from cpplan.base.errors import InputError
from cpplan.base.numbers import Number
from cpplan.base.wording import did_you_mean, join_names
from cpplan.domain.entities import Part, Task
from cpplan.domain.problem import Problem
from cpplan.formats.line_terms.columns import NO_VALUE
from cpplan.results.sequence import DIRECTION, Charge

#: Keys with their costs, or texts like "tool" and "side=2".
ChangeLike: TypeAlias = "Mapping[str, Number | float | str] | Iterable[str] | str | None"


def read_charges(problem: Problem, change: ChangeLike) -> tuple[Charge, ...]:
    """Check the keys and costs. A key is found in any letter case, and spelled as in the file."""
    known = _keys(problem) if change else {}
    charges: dict[str, Charge] = {}
    for given, stated in _pairs(change, known):
        if (key := known.get(given.casefold(), known.get(given.strip().casefold()))) is None:
            message = f"--change: no {_noun(problem)} has a value under `{given}`"
            hint = " ".join(filter(None, [did_you_mean(given, known.values()), _listed(problem)]))
            raise InputError(message, source=problem.source, hint=hint)
        cost = amount(stated, f"the cost of a change of {key}")
        if key in charges and charges[key].cost != cost:
            raise InputError(f"--change gives {key} two costs", hint="Give each key once.")
        chosen = problem.is_product and key == DIRECTION
        charges[key] = Charge(key, cost, {} if chosen else _values(problem, key))
    return tuple(charges.values())


def require_costs(problem: Problem, charges: tuple[Charge, ...]) -> None:
    """Refuse a question to which every sequence is as good an answer as any other."""
    if charges or problem.changeovers:
        return
    if keys := list(_keys(problem).values()):
        hint = f"{_listed(problem)} Say which is costly to change, as in --change {_word(keys[0])}."
    else:
        hint = (
            "The tasks have no keys. Add a column or an attribute, as in `task a tool=hex5`, and "
            "give --change tool. Or state costs, as in `changeover a b 12`."
        )
    raise InputError("nothing has a cost, so no sequence is best", source=problem.source, hint=hint)


def overruled(problem: Problem, charges: tuple[Charge, ...]) -> tuple[str, ...]:
    """Note a `direction` that parts have as an attribute, since it is chosen instead."""
    stated = any(DIRECTION in part.attributes for part in problem.parts)
    if stated and any(charge.key == DIRECTION for charge in charges):
        return ("directions are chosen by the blocking; the parts' own `direction` is not used",)
    return ()


def _pairs(change: object, known: Mapping[str, str]) -> Iterator[tuple[str, object]]:
    if change is None:
        return
    listed = change if isinstance(change, Iterable) and not isinstance(change, str) else [change]
    for text in listed:
        if not isinstance(text, str):
            hint = 'Give, for example, ["tool", "side=2"] or {"tool": 1, "side": 2}.'
            raise InputError(f"change takes keys as text, not {text!r}", hint=hint)
        if isinstance(change, Mapping):
            yield text, change[text]
        elif "=" in text and text.casefold() not in known:
            yield text.rpartition("=")[::2]
        else:
            yield text, 1


def _items(problem: Problem) -> tuple[Part, ...] | tuple[Task, ...]:
    return problem.parts or problem.tasks


def _noun(problem: Problem) -> str:
    return "part" if problem.is_product else "task"


def _keys(problem: Problem) -> dict[str, str]:
    known = {DIRECTION: DIRECTION} if problem.is_product else {}
    for key in dict.fromkeys([key for item in _items(problem) for key in item.attributes]):
        known.setdefault(key.casefold(), key)
    return known


def _listed(problem: Problem) -> str:
    keys = list(_keys(problem).values())
    have = f"the {'keys' if keys[1:] else 'key'} {join_names(keys)}" if keys else "no keys"
    return f"The {_noun(problem)}s have {have}."


def _word(key: str) -> str:
    return key if key.isidentifier() else "KEY"


def _values(problem: Problem, key: str) -> dict[str, str]:
    """Values that differ only in letter case are one, spelled as the first is."""
    spelled: dict[str, str] = {}
    texts = ((item.name, item.attributes.get(key, "").strip()) for item in _items(problem))
    return {
        name: spelled.setdefault(text.casefold(), text)
        for name, text in texts
        if text not in NO_VALUE
    }
