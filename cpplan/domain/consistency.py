"""Do the declarations of a problem fit together?"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from cpplan.base import limits
from cpplan.base.budget import polled
from cpplan.base.errors import InputError, LimitError
from cpplan.base.graphs import connected_groups
from cpplan.base.numbers import Number
from cpplan.base.wording import join_names
from cpplan.domain.entities import (
    MOST_DIRECTIONS,
    Blocking,
    Direction,
    Part,
    Task,
    direction_names,
    unknown_name,
)
from cpplan.domain.statements import RULE_USAGE, Changeover, LineRule, Setup

#: Gives the `InputError` keywords that point at a "task", "part", "blocking", "direction" or
#: "changeover" by its index.
Locate = Callable[[str, int], dict[str, Any]]


def check_declarations(
    tasks: Sequence[Task],
    parts: Sequence[Part],
    blocking: Sequence[Blocking],
    resources: Mapping[str, Number],
    locate: Locate,
    directions: Sequence[Direction] = (),
) -> None:
    if len(tasks) > limits.TASKS:
        message = f"more tasks than the limit of {limits.TASKS:,}"
        raise LimitError(message, **locate("task", limits.TASKS))
    if not tasks and not parts:
        hint = "Write a condition such as `a -> b`, or declare a task with `task a`."
        raise InputError("there are no tasks: the input is empty", hint=hint)
    _refuse_repeats("task", [task.name for task in tasks], locate)
    _refuse_repeats("part", [part.name for part in parts], locate)
    known = dict.fromkeys(part.name for part in parts)
    for at, task in enumerate(tasks):
        if task.joins or task.needs or task.uses:
            _check_task(task, known, resources, locate("task", at))
    ways = _checked_directions(directions, bool(parts), locate)
    for at, block in enumerate(blocking):
        for name in (block.moved, block.by):
            if name not in known:
                raise unknown_name("part", name, known, **locate("blocking", at))
        if block.moved == block.by:
            raise InputError(f"part {block.by} cannot block itself", **locate("blocking", at))
        if not block.directions or not set(block.directions) <= set(ways):
            message = f"the directions must be some of {' '.join(ways)}"
            raise InputError(message, **locate("blocking", at))
    if parts:
        _refuse_loose_parts(list(known), tasks, locate)


def _checked_directions(
    directions: Sequence[Direction], is_product: bool, locate: Locate
) -> tuple[str, ...]:
    if directions and not is_product:
        message = "a direction is declared, but no parts are"
        raise InputError(message, hint="Declare the parts, or remove it.", **locate("direction", 0))
    if len(directions) > MOST_DIRECTIONS:
        message = f"more directions than the limit of {MOST_DIRECTIONS}"
        raise LimitError(message, **locate("direction", MOST_DIRECTIONS))
    _refuse_repeats("direction", [direction.name for direction in directions], locate)
    return direction_names(directions)


def check_rules(rules: Sequence[LineRule], tasks: Sequence[Task], parts: Sequence[Part]) -> None:
    """In a product, the rules name parts and unary tasks, which are the tasks of its line."""
    placed: list[Part | Task] = [*parts, *tasks] if rules else []
    known = dict.fromkeys(each.name for each in placed if not getattr(each, "joins", ()))
    for rule in rules:
        where: dict[str, Any] = {"line": rule.line, "place": rule.place, "excerpt": rule.text}
        for name in rule.tasks:
            if name not in known and any(task.name == name for task in tasks):
                hint = "A product's line adds its parts, so name a part."
                message = f"`{rule.kind}` is a rule for a line, but {name} is a liaison"
                raise InputError(message, hint=hint, **where)
            if name not in known:
                raise unknown_name("part" if parts else "task", name, known, **where)
        if fault := _fault_of(rule):
            raise InputError(fault, hint=RULE_USAGE[rule.kind], **where)


def _fault_of(rule: LineRule) -> str:
    if len(set(rule.tasks)) < len(rule.tasks):
        return f"task {Counter(rule.tasks).most_common(1)[0][0]} is named twice in this rule"
    if rule.kind != "station":
        if rule.stations is not None:
            return f"`{rule.kind}` takes no station numbers"
        return f"`{rule.kind}` needs two tasks or more" if len(rule.tasks) < 2 else ""
    if len(rule.tasks) != 1 or list(map(type, rule.stations or ())) != [int, int]:
        return "`station` takes one task, and its first and last station"
    first, last = rule.stations or (0, 0)
    if first < 1:
        return "stations are numbered from 1"
    return f"the range from station {first} to {last} is empty" if last < first else ""


def checked_changeovers(
    changeovers: Sequence[Changeover], tasks: Sequence[Task], parts: Sequence[Part], locate: Locate
) -> tuple[Changeover, ...]:
    """Return the changeovers with each pair once. In a product, they name parts."""
    kind, named = ("part", parts) if parts else ("task", tasks)
    rows: dict[str, dict[str, Number]] = {each.name: {} for each in named} if changeovers else {}
    kept = []
    for at, each in enumerate(polled(changeovers)):
        first, then = each.first, each.then
        if first not in rows or then not in rows:
            name = then if first in rows else first
            raise unknown_name(kind, name, rows, **locate("changeover", at))
        if first == then:
            raise InputError(f"{kind} {first} cannot follow itself", **locate("changeover", at))
        if then not in rows[first]:
            rows[first][then] = each.cost
            kept.append(each)
        elif rows[first][then] != each.cost:
            message = f"the changeover from {first} to {then} has two costs"
            raise InputError(message, hint="Remove one of them.", **locate("changeover", at))
    return tuple(kept)


def checked_setups(
    setups: Sequence[Setup], tasks: Sequence[Task], parts: Sequence[Part], locate: Locate
) -> tuple[Setup, ...]:
    """Return the setups with each pair once. In a product, they name parts."""
    kind, named = ("part", parts) if parts else ("task", tasks)
    known = {each.name for each in named} if setups else set()
    kept: dict[tuple[str, str], Setup] = {}
    for at, each in enumerate(polled(setups)):
        for name in (each.first, each.then):
            if name not in known:
                raise unknown_name(kind, name, sorted(known), **locate("setup", at))
        if kept.setdefault((each.first, each.then), each) != each:
            message = f"the setup from {each.first} to {each.then} is given twice"
            hint = "State both its times at once, as in: setup a b 4 back=6."
            raise InputError(message, hint=hint, **locate("setup", at))
    return tuple(kept.values())


def _refuse_repeats(kind: str, names: list[str], locate: Locate) -> None:
    if len(set(names)) == len(names):
        return
    seen: dict[str, int] = {}
    for at, name in enumerate(names):
        if seen.setdefault(name, at) != at:
            line = locate(kind, seen[name]).get("line")
            hint = (
                f"Remove or rename one of them{f'; the first is on line {line}' if line else ''}."
            )
            raise InputError(f"{kind} {name} is declared twice", hint=hint, **locate(kind, at))


def _check_task(
    task: Task, parts: Mapping[str, None], resources: Mapping[str, Number], where: dict[str, Any]
) -> None:
    for name in (*task.joins, *task.needs):
        if name not in parts:
            raise unknown_name("part", name, parts, **where)
    if task.joins and (len(task.joins) != 2 or task.joins[0] == task.joins[1]):
        hint = "A liaison is between two parts: joins=A,B. Use needs= for any other task."
        raise InputError(f"task {task.name} must join two different parts", hint=hint, **where)
    if task.joins and task.needs:
        hint = "A task is a liaison (joins=) or works on parts already together (needs=)."
        raise InputError(f"task {task.name} has both joins and needs", hint=hint, **where)
    for name in task.uses:
        if name not in resources:
            raise unknown_name("resource", name, resources, **where)


def _refuse_loose_parts(parts: list[str], tasks: Sequence[Task], locate: Locate) -> None:
    groups = connected_groups(parts, [task.joins for task in tasks if task.joins])
    if len(groups) > 1:
        loose = min(reversed(groups), key=len)
        shown = join_names(loose)
        raise InputError(
            f"the liaison graph is disconnected: no liaison joins {shown} to the other parts",
            hint="Add one: task NAME joins=A,B.",
            **locate("part", parts.index(loose[0])),
        )
