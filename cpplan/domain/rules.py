"""What an engine is given, and what it gives back."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from itertools import chain
from typing import Literal, NamedTuple

from cpplan.base.record import Record
from cpplan.domain.entities import Condition, Task
from cpplan.domain.formula import (
    And,
    Arc,
    Before,
    Formula,
    Or,
    leaves,
    negation_normal,
    on_sequences,
)
from cpplan.domain.open_choices import OpenChoices, find_open_choices
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem


class Found(NamedTuple):
    """What a search for any plan came to. Only a "feasible" one has `arcs`."""

    status: Literal["feasible", "infeasible", "unknown"]
    arcs: tuple[Arc, ...] = ()


class Rules(Record):
    """Tasks by name, and formulas in negation normal form.

    In a formula, `Before` needs its own arc in the plan and `Not(Before)` forbids any path.
    `conditions` is empty, or gives the origin of each formula, for messages. `spare` holds
    further candidates: arcs that a plan may have although no formula here names them.
    """

    tasks: Mapping[str, Task]
    formulas: tuple[Formula, ...]
    conditions: tuple[Condition, ...] = ()
    spare: tuple[Arc, ...] = ()

    @property
    def candidates(self) -> tuple[Arc, ...]:
        """The positive atoms, in order of first appearance, and then the spare arcs."""
        return self._atoms[0]

    @cached_property
    def negated(self) -> tuple[Arc, ...]:
        """The negative atoms, in order of first appearance."""
        return self._atoms[1]

    @property
    def named(self) -> list[str]:
        """The tasks that some atom names, with repeats."""
        return list(chain.from_iterable(self.candidates + self.negated))

    @cached_property
    def _atoms(self) -> tuple[tuple[Arc, ...], tuple[Arc, ...]]:
        positive: list[Arc] = []
        negative: list[Arc] = []
        for formula in self.formulas:
            if type(formula) is Before:
                positive.append(formula)
            elif isinstance(formula, And | Or) and _ATOM.issuperset(map(type, formula.parts)):
                positive += formula.parts  # type: ignore[arg-type]
            else:
                for leaf, sign in leaves(formula):
                    assert isinstance(leaf, Before)
                    (positive if sign else negative).append(leaf)
        positive += self.spare
        return tuple(dict.fromkeys(positive)), tuple(dict.fromkeys(negative))

    @cached_property
    def open_choices(self) -> OpenChoices:
        return find_open_choices(self.formulas)

    def plan(self, arcs: Iterable[Arc]) -> Plan:
        return Plan(self.tasks, arcs)

    def on_plan(self, listener: Callable[[Iterable[Arc]], None]) -> None:
        """Pass on the plans that searches find for these very rules, and not for a changed copy."""
        self.__dict__["_listener"] = listener

    def found(self, arcs: Iterable[Arc]) -> None:
        """Tell the listener, if there is one, of a plan that may be the best so far."""
        if listener := self.__dict__.get("_listener"):
            listener(arcs)

    def for_sequences(self) -> "Rules":
        """The rules without negation that have the same feasible sequences."""
        if not self.negated:
            return self
        return self.replace(formulas=tuple(map(on_sequences, self.formulas)))


_ATOM = frozenset([Before])


def rules_of(problem: Problem, every_sequence: bool = False) -> Rules:
    """The rules of a problem that is no product."""
    tasks = dict(zip(problem.names, problem.tasks))
    formulas = [condition.formula for condition in problem.conditions]
    if _plain(formulas):
        rules = Rules(tasks, tuple(formulas), problem.conditions)
        rules.__dict__["negated"] = ()  # known, and it saves a pass over all atoms
        return rules
    rules = Rules(tasks, tuple(map(negation_normal, formulas)), problem.conditions)
    return rules.for_sequences() if every_sequence else rules


def _plain(formulas: list[Formula]) -> bool:
    """Are these all atoms of two different tasks, or one `and` or `or` of such atoms?"""
    for formula in formulas:
        if type(formula) is Before:
            if formula[0] == formula[1]:
                return False
        elif type(formula) is Or or type(formula) is And:
            for atom in formula.parts:
                if type(atom) is not Before or atom[0] == atom[1]:
                    return False
        else:
            return False
    return True
