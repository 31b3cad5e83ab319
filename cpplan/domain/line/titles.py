"""Tasks as people know them: by their titles as well as their names."""

from __future__ import annotations

import re
from collections.abc import Iterable

from cpplan.domain.entities import Condition
from cpplan.domain.formula import Before, leaves
from cpplan.domain.line.terms import CitedRule
from cpplan.domain.problem import Problem, place_of
from cpplan.domain.tokens import spell_name


def titled(problem: Problem, name: str) -> str:
    """Spell a task for a message, as in `40 "Fit door lock"`. One with no title has only a name."""
    title = problem.task(name).title
    return f'{spell_name(name)} "{title}"' if title else spell_name(name)


def tasks_named_in(problem: Problem, cited: Iterable[Condition]) -> list[str]:
    """List the tasks that these conditions, rules and cells of rules speak of, each once."""
    named: list[str] = []
    stated = {(rule.line, rule.text): rule.tasks for rule in problem.rules}
    in_line: dict[int, list[str]] = {}
    for each in cited:
        if not isinstance(each, CitedRule):
            atoms = [atom for atom, _ in leaves(each.formula) if isinstance(atom, Before)]
            named += [name for atom in atoms for name in atom]
        elif (each.line, each.text) in stated:
            named += stated[each.line, each.text]
        else:
            for name in () if in_line else problem.names:
                in_line.setdefault(place_of(problem, name)[0], []).append(name)
            named += [n for n in in_line.get(each.line, ()) if f" {spell_name(n)} " in each.text]
            # A fault of a rule lists further tasks in brackets.
            listed = re.findall(r"\(([^()]*)\)", each.text.partition(": station ")[2])
            named += [name for names in listed for name in names.split(", ")]
    known = set(problem.names)
    return [name for name in dict.fromkeys(named) if name in known]
