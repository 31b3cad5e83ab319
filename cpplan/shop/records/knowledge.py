"""What the conditions, the records and the answers say of each pair of tasks.

Tasks are numbered as the problem lists them, and a set of tasks is the bits of an integer.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from cpplan.base.bitsets import reach
from cpplan.base.budget import Budget
from cpplan.base.errors import InputError, LimitError
from cpplan.base.graphs import bits
from cpplan.base.wording import join_names
from cpplan.checkers.plan import holds
from cpplan.domain.entities import Condition
from cpplan.domain.formula import (
    FALSE,
    Arc,
    Before,
    Formula,
    Term,
    on_sequences,
    simplified,
    split_conjunctions,
)
from cpplan.domain.line.evidence import OrderAnswer, WorkRecord
from cpplan.domain.line.titles import titled
from cpplan.domain.order import CycleError, Order
from cpplan.domain.problem import Problem
from cpplan.domain.rules import Rules, rules_of
from cpplan.engines.feasibility import find_first_plan

#: Each task has several sets of tasks, so the memory grows with the square of their number.
MOST_TASKS = 10_000


class Knowledge:
    """Each list of sets has, for each task, the tasks that stand in some way before it.

    `needed` are those that must, by the plain conditions and the answers. `recorded` are those
    that do in every record that has both, and `freed` those that by the answers need not.
    `assumed` are the recorded ones that stay in force without being needed, and `dropped` those
    that had to give way, because no sequence could keep them. `order` keeps all that is in force.
    """

    def __init__(
        self,
        problem: Problem,
        records: Sequence[WorkRecord],
        answers: Sequence[OrderAnswer],
        alternatives: bool,
        budget: Budget,
    ) -> None:
        if len(problem.tasks) > MOST_TASKS:
            raise LimitError(f"records of more tasks than the limit of {MOST_TASKS:,}")
        self.problem, self.records, self.answers = problem, records, answers
        self.alternatives, self.budget, self.names = alternatives, budget, problem.names
        self.number = {name: at for at, name in enumerate(self.names)}
        self.rules = rules_of(problem)
        parts = split_conjunctions(self.rules.formulas)
        self.stated: list[Arc] = [part for part in parts if isinstance(part, Before)]
        self.choices = [on_sequences(part) for part in parts if not isinstance(part, Before)]
        self.confirmed: list[Arc] = [answer[:2] for answer in answers if answer.needed]
        self.needed, self.needed_after = self._closure([*self.stated, *self.confirmed])
        self.recorded, self.met = self._common_order()
        self.freed = self._freed()
        wanted = [r & ~f & ~n for r, f, n in zip(self.recorded, self.freed, self.needed)]
        self.order, self.dropped = self._in_order(wanted, self._choice_of_alternatives(wanted))
        self.assumed = [own & ~lost for own, lost in zip(wanted, self.dropped)]

    def pairs(self, sets: Sequence[int]) -> Iterator[Arc]:
        """List the pairs that a list of sets holds, by their names."""
        return ((self.names[a], name) for name, own in zip(self.names, sets) for a in bits(own))

    def has(self, sets: Sequence[int], pair: Arc) -> bool:
        return bool(sets[self.number[pair[1]]] >> self.number[pair[0]] & 1)

    def reduction(self, assumed: Sequence[int]) -> tuple[list[int], list[int]]:
        """Give the direct predecessors and all predecessors, with these assumed pairs in force."""
        direct, above = [0] * len(assumed), [0] * len(assumed)
        # Going back along `order`, each predecessor that is not yet covered is a direct one.
        place = {task: at for at, task in enumerate(self.order)}
        for task in self.order:
            self.budget.check()
            left = assumed[task] | self.needed[task]
            at = place[task]
            while left:
                at -= 1
                if left >> (other := self.order[at]) & 1:
                    direct[task] |= 1 << other
                    above[task] |= above[other] | 1 << other
                    left &= ~above[task]
        return direct, above

    @cached_property
    def broken(self) -> list[list[Condition]]:
        """For each record, the conditions that it breaks, wherever the tasks that it lacks are."""
        return [
            [c for c in self.problem.conditions if not _may_hold(c.formula, place)]
            for place in [{name: at for at, name in enumerate(r.sequence)} for r in self.records]
        ]

    @cached_property
    def mean_place(self) -> list[float]:
        """Where each task stands in the records, from 0 to 1. One that none has stands last."""
        places: list[list[float]] = [[] for _ in self.names]
        for record in self.records:
            for at, name in enumerate(record.sequence):
                places[self.number[name]].append((at + 0.5) / len(record.sequence))
        return [sum(own) / len(own) if own else 1 for own in places]

    def _closure(self, arcs: Iterable[Arc]) -> tuple[list[int], list[int]]:
        """Give each task's predecessors and successors. Raises InputError for a cycle."""
        try:
            order = Order(self.names, dict.fromkeys(arcs))
        except CycleError as error:
            raise self._cycle_error(error.cycle) from None
        tasks = [self.number[name] for name in order.sequence]
        above, below = [0] * len(tasks), [0] * len(tasks)
        for task, direct in zip(tasks, order.direct):
            for other in map(tasks.__getitem__, direct):
                above[task] |= above[other] | 1 << other
        for task, direct in zip(reversed(tasks), reversed(order.direct)):
            for other in map(tasks.__getitem__, direct):
                below[other] |= below[task] | 1 << task
        return above, below

    def _cycle_error(self, cycle: Sequence[str]) -> InputError:
        arcs = set(zip(cycle, cycle[1:]))
        places = [each.place for each in self.answers if each.needed and each[:2] in arcs]
        shown = join_names(cycle, 12, lambda name: titled(self.problem, name), " -> ")
        if not places:
            hint = "`cpplan check` names the conditions at fault."
            message = f"the conditions close a cycle: {shown}"
            return InputError(message, source=self.problem.source, hint=hint)
        hint = f"One of these is wrong: {join_names(list(dict.fromkeys(places)))}."
        return InputError(f"with the answers, the needed orders close a cycle: {shown}", hint=hint)

    def _common_order(self) -> tuple[list[int], list[int]]:
        """Give the `recorded` sets, and the tasks that each task meets in some record."""
        before, after = [0] * len(self.names), [0] * len(self.names)
        for record in self.records:
            self.budget.check()
            tasks = [self.number[name] for name in record.sequence]
            for sets, way in (before, tasks), (after, tasks[::-1]):
                done = 0
                for task in way:
                    sets[task] |= done
                    done |= 1 << task
        return [b & ~a for b, a in zip(before, after)], [b | a for b, a in zip(before, after)]

    def _freed(self) -> list[int]:
        """If b may precede a, then all that b needs may precede all that needs a."""
        freed = [0] * len(self.names)
        for answer in () if self.alternatives else self.answers:
            if answer.needed is False and not self.has(self.needed, answer[:2]):
                self.budget.check()
                first, then = self.number[answer.before], self.number[answer.after]
                for task in bits(self.needed[then] | 1 << then):
                    freed[task] |= self.needed_after[first] | 1 << first
        return freed

    def _choice_of_alternatives(self, wanted: Sequence[int]) -> list[int]:
        """Add to the needed pairs a way to meet the other conditions, close to the records."""
        if not self.choices:
            return self.needed
        plain: list[Formula] = [Before(*arc) for arc in (*self.stated, *self.confirmed)]
        order, dropped = self._in_order(wanted, self.needed)
        self.order = order
        direct, _ = self.reduction([own & ~lost for own, lost in zip(wanted, dropped)])
        place = {self.names[task]: at for at, task in enumerate(order)}
        recorded = [Before(*pair) for pair in self.pairs(direct)]
        as_recorded = [_true_part(choice, place) for choice in self.choices]
        for formulas in [*recorded, *self.choices], as_recorded, self.choices:
            found = find_first_plan(Rules(self.rules.tasks, (*plain, *formulas)), self.budget)
            self.budget.check()
            if found.status == "feasible":
                return self._closure([*self.stated, *self.confirmed, *found.arcs])[0]
        message = "no sequence meets the conditions" + " and the answers" * bool(self.confirmed)
        hint = "`cpplan check` names any conditions that conflict."
        raise InputError(message, source=self.problem.source, hint=hint)

    def _in_order(self, wanted: Sequence[int], firm: Sequence[int]) -> tuple[list[int], list[int]]:
        """Order the tasks by the `firm` pairs, and give the `wanted` pairs that must be dropped."""
        before = [own | more for own, more in zip(wanted, firm)]
        waiting = sorted(range(len(before)), key=self.mean_place.__getitem__)
        order, dropped, left = [], [0] * len(before), (1 << len(before)) - 1
        while waiting:
            self.budget.check()
            task = next((task for task in waiting if not before[task] & left), None)
            if task is None:
                cycles = _first_cycles(waiting[0], before, left)
                free = [t for t in waiting if cycles >> t & 1 and not firm[t] & left]
                task = min(free, key=lambda t: (before[t] & left).bit_count())
                dropped[task] = before[task] & left
            waiting.remove(task)
            order.append(task)
            left ^= 1 << task
        return order, dropped


def _first_cycles(task: int, before: list[int], left: int) -> int:
    """Find tasks of `left` that all lie on cycles with each other, and wait for no other task."""
    found = reach(1 << task, before, left)
    for other in bits(found):
        if found >> other & 1:
            found = reach(1 << other, before, left)
    return found


def _may_hold(formula: Formula, place: dict[str, int]) -> bool:
    def truth(atom: Before | Term, positive: bool) -> bool:
        assert isinstance(atom, Before)
        is_known = atom.first in place and atom.then in place
        return place[atom.first] < place[atom.then] if is_known else positive

    return holds(formula, truth)


def _true_part(formula: Formula, place: dict[str, int]) -> Formula:
    """Keep only the alternatives that a sequence meets, or all if it meets none."""
    part = simplified(formula, lambda atom: None if _may_hold(atom, place) else False)
    return formula if part is FALSE else part
