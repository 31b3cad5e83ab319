"""What the user says to go on without: sections, columns, sheets and kinds of rule."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

from cpplan.base.errors import InputError, require_list
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.domain.settings import Setting
from cpplan.domain.statements import RULE_USAGE

#: The sections of an .alb file that are read as rules.
RULE_SECTIONS = {"linked tasks": "together", "incompatible tasks": "apart"}


class Ignored:
    """The names given to `--ignore`. It remembers which of them were found."""

    def __init__(self, names: Iterable[str] | str | None = ()) -> None:
        self.names = [names] if isinstance(names, str) else require_list("ignore", names)
        if not all(isinstance(name, str) and name.strip() for name in self.names):
            raise InputError("ignore takes the names of sections, columns, sheets or kinds of rule")
        self._found: set[str] = set()

    def add_settings(self, settings: Iterable[Setting]) -> None:
        """Add what the file's own `ignore` settings name."""
        named = [setting.value for setting in settings if setting.name == "ignore"]
        self.names = list(dict.fromkeys([*self.names, *named]))

    def has(self, matches: Callable[[str], bool]) -> bool:
        found = set(filter(matches, self.names))
        self._found |= found
        return bool(found)

    @staticmethod
    def spelled(value: str) -> str:
        """Spell a flag's value so that a shell passes it on as it is."""
        plain = re.fullmatch(r"[\w=.-]+", value)
        return value if plain else "'" + value.replace("'", "'\\''") + "'"

    def covers(self, *titles: str) -> bool:
        """Is a name some of the words of a title? `setup` covers <setup times forward>."""
        return self.has(lambda name: any(set() < _words(name) <= _words(each) for each in titles))

    def applied(self, problem: Problem) -> Problem:
        """Return the problem without the kinds of statement that are named, and with notes."""
        notes = []
        if problem.settings and self.covers("settings"):
            notes.append(f"the settings are ignored ({len(problem.settings)} in all)")
            problem = unchecked_problem(problem, settings=())
        self.add_settings(problem.settings)
        rules, changeovers = problem.rules, problem.changeovers
        for kind in RULE_USAGE:
            kept = tuple([rule for rule in rules if rule.kind != kind])
            if len(kept) < len(rules) and self.covers(f"{kind} rules"):
                notes.append(f"the `{kind}` rules are ignored ({len(rules) - len(kept)} in all)")
                rules = kept
        if changeovers and self.covers("changeovers"):
            notes.append(f"the changeovers are ignored ({len(changeovers)} in all)")
            changeovers = ()
        if problem.setups and self.covers("setups"):
            notes.append(f"the setups are ignored ({len(problem.setups)} in all)")
            problem = unchecked_problem(problem, setups=())
        missing = [name for name in self.names if name not in self._found]
        notes += [f"there is nothing called `{name}` to ignore" for name in missing]
        notes = [*problem.notes, *(f"{problem.source}: {note}" for note in notes)]
        return unchecked_problem(problem, rules=rules, changeovers=changeovers, notes=tuple(notes))


def _words(text: str) -> set[str]:
    return {word.removesuffix("s") for word in re.findall(r"[^\W_]+", text.casefold())}
