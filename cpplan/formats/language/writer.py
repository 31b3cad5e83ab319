"""A problem as `.cpplan` text that reads back the same."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import groupby
from textwrap import wrap

from cpplan.base.errors import InputError
from cpplan.base.numbers import Number, spell_number
from cpplan.base.wording import printable
from cpplan.domain.entities import Blocking, Condition, Direction, Part, Task, spell_vector
from cpplan.domain.formula import And, Before, Formula, Not, Or, Term
from cpplan.domain.grammar import spell
from cpplan.domain.problem import Problem
from cpplan.domain.settings import Setting, lasting_settings
from cpplan.domain.statements import spell_rule
from cpplan.domain.tokens import quoted, spell_name
from cpplan.domain.validation import read_condition
from cpplan.formats.language.declarations import FIELDS

_WIDTH = 100


def write_language(problem: Problem, heading: str = "", comments: Sequence[str] = ()) -> str:
    """`heading` opens the file as a comment. `comments` is empty, or has one for each condition."""
    blocks = [comment_lines(heading) + declarations(problem), []]
    for at, condition in enumerate(problem.conditions):
        if comments and comments[at]:
            blocks.append(comment_lines(comments[at]))
        blocks[-1].append(condition_line(condition, problem))
    blocks.append([_labelled(rule.label, spell_rule(rule)) for rule in problem.rules])
    blocks += [changeover_lines(problem), setup_lines(problem)]
    blocks.append(list(map(_setting_line, lasting_settings(problem.settings))))
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def condition_line(condition: Condition, problem: Problem) -> str:
    return _labelled(condition.label, wording(condition, problem))


def _labelled(label: str | None, text: str) -> str:
    return text if label is None else f"{spell_name(label)}: {text}"


def _setting_line(setting: Setting) -> str:
    plain = not re.search(r'[#"“”„\0-\7]|->', setting.value)
    return f"setting {setting.name} {setting.value if plain else _one_line(setting.value)}".rstrip()


def changeover_lines(problem: Problem) -> list[str]:
    spelled = cache(spell_name)
    return [
        f"changeover {spelled(each.first)} {spelled(each.then)} {decimal(each.cost, 'a cost')}"
        for each in problem.changeovers
    ]


def setup_lines(problem: Problem) -> list[str]:
    spelled = cache(spell_name)
    return [
        f"setup {spelled(each.first)} {spelled(each.then)} {decimal(each.time, 'a setup time')}"
        + (f" back={decimal(each.back, 'a setup time')}" if each.back else "")
        for each in problem.setups
    ]


def comment_lines(text: str) -> list[str]:
    return [
        f"# {row}"
        for line in text.splitlines()
        for row in wrap(printable(line), _WIDTH - 2, break_on_hyphens=False)
    ]


def declarations(problem: Problem, tasks: bool = True) -> list[str]:
    """The lines for all but the conditions, rules, changeovers, setups and settings."""
    lines = [] if problem.cycle is None else [f"cycle {decimal(problem.cycle, 'the cycle time')}"]
    if problem.stations is not None:
        lines.append(f"stations {problem.stations}")
    if problem.cad is not None:
        lines.append(cad_line(problem.cad, problem.cad_attributes))
    lines += map(direction_line, problem.directions)
    for name, capacity in problem.resources.items():
        lines.append(f"resource {spell_name(name)} {decimal(capacity, f'resource {name}')}")
    lines += _declared("part", [(part.name, _part_details(part)) for part in problem.parts])
    if tasks:
        lines += _declared("task", [(task.name, _details(task)) for task in problem.tasks])
    return lines + list(map(blocking_line, problem.blocking))


def cad_line(path: str, attributes: Mapping[str, str]) -> str:
    return " ".join(["cad", _one_line(path), *_pairs("the CAD file", attributes, ())])


def direction_line(direction: Direction) -> str:
    shift = f" shift={spell_vector(direction.shift)}" if direction.shift else ""
    return f"direction {spell_name(direction.name)} {spell_vector(direction.vector)}{shift}"


def part_line(part: Part) -> str:
    return f"part {spell_name(part.name)}{_part_details(part)}"


def task_line(task: Task) -> str:
    return f"task {spell_name(task.name)}{_details(task)}"


def blocking_line(block: Blocking) -> str:
    pair = f"{spell_name(block.moved)} by {spell_name(block.by)}"
    return f"blocked {pair} {' '.join(block.directions)}"


def _declared(kind: str, entries: Iterable[tuple[str, str]]) -> list[str]:
    """Names with nothing more to say share a line."""
    lines = []
    for detailed, run in groupby(entries, key=lambda entry: bool(entry[1])):
        used = _WIDTH
        for name, details in run:
            word = spell_name(name)
            if detailed:
                lines.append(f"{kind} {word}{details}")
            elif used + len(word) + 2 > _WIDTH:
                lines.append(f"{kind}s {word}")
            else:
                lines[-1] += f", {word}"
            used = len(lines[-1])
    return lines


def _one_line(text: str) -> str:
    return quoted(re.sub(r"\r\n|[\r\n\0-\7]", " ", text))


def _details(task: Task) -> str:
    words = []
    if task.time != 1:
        words.append(f"time={decimal(task.time, f'the time of task {task.name}')}")
    for key, parts in (("joins", task.joins), ("needs", task.needs)):
        if parts:
            words.append(f"{key}={','.join(map(spell_name, parts))}")
    if task.uses:
        words.append(f"uses={spell_uses(task)}")
    return _joined(task.title, words + _pairs(f"task {task.name}", task.attributes, FIELDS))


def _part_details(part: Part) -> str:
    return _joined(part.title, _pairs(f"part {part.name}", part.attributes, ()))


def _pairs(owner: str, attributes: Mapping[str, str], reserved: Sequence[str]) -> list[str]:
    words = []
    for key, value in attributes.items():
        if key.lower() in reserved or not key or re.search(r"[\r\n\0-\7]", key):
            message = f"{owner} has an attribute {key!r}, which a file cannot hold"
            raise InputError(message, hint="Rename the attribute.")
        bare = re.fullmatch(r'[^\s#"“”„\0-\7]+', value)
        words.append(f"{spell_name(key)}={value if bare else _one_line(value)}")
    return words


def _joined(title: str, words: list[str]) -> str:
    # A quoted key right after the name would be read as the title.
    if title or (words and words[0].startswith('"')):
        words = [_one_line(title), *words]
    return "".join(f" {word}" for word in words)


def spell_uses(task: Task) -> str:
    return ",".join(
        spell_name(name) + ("" if n == 1 else f":{decimal(n, f'the use of {name}')}")
        for name, n in task.uses.items()
    )


def is_decimal(value: Number) -> bool:
    return pow(10, value.denominator.bit_length(), value.denominator) == 0


def decimal(value: Number, what: str) -> str:
    if not is_decimal(value):
        hint = "Round it, or choose a unit in which it is a decimal."
        raise InputError(f"{what} is {value}, which no decimal spells exactly", hint=hint)
    return spell_number(value)


def wording(condition: Condition, problem: Problem) -> str:
    """The user's own words, unless they are not the language's for this formula."""
    text = spell(_without_constants(condition.formula, problem))
    if text == condition.text or not condition.text.isprintable():
        return text
    try:
        again = read_condition(condition.text)
    except InputError:
        return text
    return again.text if (again.formula, again.label) == (condition.formula, None) else text


def _without_constants(formula: Formula, problem: Problem) -> Formula:
    if isinstance(formula, Not):
        return Not(_without_constants(formula.part, problem))
    if not isinstance(formula, And | Or):
        return formula
    if formula.parts:
        return type(formula)(tuple([_without_constants(part, problem) for part in formula.parts]))
    # Only a product of one part can be without tasks, and it is linear.
    false = Before(problem.names[0], problem.names[0]) if problem.tasks else Not(Term("linear"))
    return false if isinstance(formula, Or) else Not(false)
