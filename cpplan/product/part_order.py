"""A product's own conditions, as conditions on the order in which single parts are added.

The items of that order are the parts, and the unary tasks whose place matters. A liaison is made
with the later of its parts. A unary task that needs one part, and stands before it, is done on the
bare part. One that needs none has a second item: if that stands before it, the task is done on
the next part, bare. Any other is done on all that has been built. Unlike the anteriorities, this
is exact.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from cpplan.base import limits
from cpplan.base.budget import Budget
from cpplan.base.errors import LimitError
from cpplan.domain.entities import Condition, Task
from cpplan.domain.formula import (
    FALSE,
    TRUE,
    And,
    Before,
    Formula,
    Not,
    Or,
    Term,
    all_of,
    any_of,
    leaves,
    negation_normal,
    simplified,
)
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.domain.process import Operation, Process, Subassembly
from cpplan.domain.tokens import spell_name
from cpplan.product.derive import geometry_conditions
from cpplan.product.geometry.bitsets import Product


class PartOrder:
    """`ordering` is a problem whose tasks are the items. It leaves out the geometry.

    With `items`, every unary task is one item of that name, and one that needs no part is done on
    what has been built. `base(P)` then means that P is first if P is given as `first`.
    """

    def __init__(
        self,
        problem: Problem,
        base: str | None,
        budget: Budget,
        items: Mapping[str, str] | None = None,
        first: str | None = None,
    ) -> None:
        self._first = first
        self.problem, self._base, self._budget, self._atoms = problem, base, budget, 0
        self.parts = [part.name for part in problem.parts]
        self._liaisons = [task for task in problem.tasks if task.joins]
        self._unary = _placed_unary(problem) if items is None else list(map(problem.task, items))
        # No part's name is as long as this.
        mark = "~" * max(map(len, self.parts))
        self._item = {task.name: f"{mark}:{task.name}" for task in self._unary}
        self._flag = {task.name: f"{mark}?{task.name}" for task in self._unary if not task.needs}
        if items is not None:
            self._item, self._flag = dict(items), {}
        tasks = tuple(map(Task, [*self.parts, *self._item.values(), *self._flag.values()]))
        conditions = [*self._given(), *map(self._translated, problem.conditions)]
        self.ordering = unchecked_problem(
            tasks=tasks, conditions=tuple(conditions), changeovers=problem.changeovers
        )

    @cached_property
    def _product(self) -> Product:
        return Product(self.problem)

    def with_geometry(self) -> Problem:
        """Add to `ordering` that each part touches an earlier one, and has a free direction."""
        cited = geometry_conditions(self.problem, self._base)
        return unchecked_problem(self.ordering, conditions=(*self.ordering.conditions, *cited))

    def as_written(self, conditions: Iterable[Condition]) -> tuple[Condition, ...]:
        """Give the product's own conditions in place of their translations."""
        own = {(each.line, each.text): each for each in self.problem.conditions}
        return tuple([own.get((each.line, each.text), each) for each in conditions])

    def process(self, items: Sequence[str], directions: Mapping[str, str]) -> Process:
        """Build the process of an order. The unary tasks that it leaves out come last."""
        unary = {self._item[task.name]: task for task in self._unary}
        flags, place = set(self._flag.values()), {item: at for at, item in enumerate(items)}
        steps = [unary.get(item, item) for item in items if item not in flags]
        early = {
            name
            for name, flag in self._flag.items()
            if flag in place and place[flag] < place[self._item[name]]
        }
        named = {task.name for task in steps if isinstance(task, Task)}
        steps += [t for t in self.problem.tasks if not t.joins and t.name not in named]
        rank = {name: at for at, name in enumerate(self.parts)}
        turn = {name: at for at, name in enumerate(self.problem.names)}
        touching: dict[str, list[Task]] = {part: [] for part in self.parts}
        for liaison in self._liaisons:
            for part in liaison.joins:
                touching[part].append(liaison)
        bare = {part: Subassembly((part,)) for part in self.parts}
        built, operations = Subassembly(()), []
        for step in steps:
            if isinstance(step, Task):
                host = min(bare, key=place.__getitem__) if step.name in early else _host(step)
                host = host if host in bare else None
                old = built if host is None else bare[host]
                new = old.replace(done=tuple(sorted([*old.done, step.name], key=turn.__getitem__)))
                operations.append(Operation((step.name,), (old,), new))
                if host is None:
                    built = new
                else:
                    bare[host] = new
            elif built.parts:
                old, added = built, bare.pop(step)
                made = [t.name for t in touching[step] if not any(p in bare for p in t.joins)]
                built = Subassembly(
                    tuple(sorted([*old.parts, step], key=rank.__getitem__)),
                    tuple(sorted([*old.done, *added.done], key=turn.__getitem__)),
                )
                operations.append(Operation(tuple(made), (old, added), built, directions[step]))
            else:
                built = bare.pop(step)
        return Process(tuple(operations), built)

    def _given(self) -> Iterable[Condition]:
        if (base := self._base) is not None:
            first = all_of([Before(base, part) for part in self.parts if part != base])
            yield Condition(first, f"{spell_name(base)} comes first", 0, place="--base")
        for task in self._unary:
            item, name = self._item[task.name], spell_name(task.name)
            if not (task.needs or self._flag):
                after = any_of([Before(part, item) for part in self.parts])
                yield Condition(after, f"{name} is done on some part", 0, place="the tasks")
            elif not task.needs:
                flag = self._flag[task.name]
                bare = any_of([Before(flag, item), *[Before(p, item) for p in self.parts]])
                built = any_of([Before(item, flag), *[Before(item, part) for part in self.parts]])
                yield Condition(all_of([bare, built]), f"{name} is done", 0, place="the tasks")
            elif _host(task) is None:
                needs = all_of([Before(part, item) for part in task.needs])
                text = f"{name} needs={','.join(map(spell_name, task.needs))}"
                yield Condition(needs, text, 0, place="the tasks")

    def _translated(self, condition: Condition) -> Condition:
        formula = negation_normal(self._formula(condition.formula))
        return condition.replace(formula=simplified(formula, lambda _: None))

    def _formula(self, formula: Formula) -> Formula:
        if isinstance(formula, Not):
            return Not(self._formula(formula.part))
        if isinstance(formula, And | Or):
            return type(formula)(tuple(map(self._formula, formula.parts)))
        if isinstance(formula, Before):
            parts = [self._product.named_part(name) is not None for name in formula]
            if any(parts):
                return formula if all(parts) else self._formula(self._product.on_tasks(formula))
            return self._below(*map(self.problem.task, formula))
        if formula.kind == "linear":
            return TRUE
        if formula.kind == "base" and formula.names[0] == self._first:
            return self._before(formula.names, [p for p in self.parts if p != self._first])
        if formula.kind == "base":
            return self._in_first_join(formula.names[0])
        inside = [self.problem.task(name) for name in dict.fromkeys(formula.names)]
        outside = [t for t in (*self._liaisons, *self._unary) if t.name not in formula.names]
        return (self._cluster if formula.kind == "cluster" else self._subassembly)(inside, outside)

    def _before(self, firsts: Iterable[str], thens: Iterable[str]) -> Formula:
        atoms = [Before(first, then) for then in thens for first in firsts]
        self._atoms += len(atoms)
        self._budget.check()
        if self._atoms > limits.ATOMS:
            message = f"as conditions on the parts, the strategy has over {limits.ATOMS:,} atoms"
            raise LimitError(message, source=self.problem.source)
        return all_of(atoms)

    def _below(self, a: Task, b: Task) -> Formula:
        """State `a -> b`: a's operation lies below b's."""
        if b.joins:
            return any_of(self._built_by(a, part) for part in b.joins)
        item, host = self._item[b.name], _host(b)
        if host is not None and host == _host(a):
            return self._before([self._item[a.name]], [item])
        on_built = all_of([Not(self._is_bare(b)), self._built_by(a, item)])
        if a.joins or (a.needs and b.needs):
            return on_built
        earlier = self._before([self._item[a.name]], [item])
        alike = [self._is_bare(a), self._is_bare(b), earlier, self._same_part(a, b)]
        return any_of([on_built, all_of(alike)])

    def _built_by(self, task: Task, item: str) -> Formula:
        """State that what has been built holds the task before this item is done."""
        if task.joins:
            return self._before(task.joins, [item])
        own, host = self._item[task.name], _host(task)
        if task.needs or item in self.parts:
            return self._before([own] if host in (None, item) else [own, str(host)], [item])
        added = [all_of([self._before([own], [p]), Before(p, item)]) for p in self.parts]
        return all_of([Before(own, item), any_of([Not(self._is_bare(task)), *added])])

    def _is_bare(self, task: Task) -> Formula:
        """State that a unary task is done on a part that has not been added yet."""
        item, host = self._item[task.name], _host(task)
        if task.name in self._flag:
            return Before(self._flag[task.name], item)
        return FALSE if host is None else Before(item, host)

    def _same_part(self, a: Task, b: Task) -> Formula:
        """State that two tasks on bare parts are on the same one. One at least needs none."""
        ends = [_host(task) or self._item[task.name] for task in (a, b)]
        # The part that is needed, if any, is the next one after the other task.
        first, last = ends[::-1] if a.needs else ends
        between = [
            all_of([self._before([first], [part]), Before(part, last)]) for part in self.parts
        ]
        return all_of([Before(first, last), Not(any_of(between))])

    def _held(self, a: Task, b: Task) -> Formula:
        """State that the output of b's operation holds a."""
        if a is b:
            return TRUE
        return Not(self._below(b, a)) if a.joins and b.joins else self._below(a, b)

    def _in_first_join(self, part: str) -> Formula:
        near = dict.fromkeys(p for t in self._liaisons if part in t.joins for p in t.joins)
        others = [other for other in near if other != part]
        far = [other for other in self.parts if other not in near and other != part]
        but_one = [self._before([part], [p for p in others if p != one]) for one in others]
        return all_of([self._before([part], far), any_of(but_one or [TRUE])])

    def _subassembly(self, inside: list[Task], outside: list[Task]) -> Formula:
        parts = dict.fromkeys(part for task in inside for part in task.joins)
        if any(task.joins and all(part in parts for part in task.joins) for task in outside):
            return FALSE
        rest = [part for part in self.parts if part not in parts]
        if not self._unary:
            return self._before(parts, rest)
        # Once these parts come first, a liaison among them holds no other liaison.
        loose = [task for task in outside if not task.joins]
        tops = [
            all_of(
                [self._held(task, top) for task in inside]
                + [Not(self._held(task, top)) for task in (loose if top.joins else outside)]
            )
            for top in inside
        ]
        return all_of([self._before(parts, rest), any_of(tops)])

    def _cluster(self, inside: list[Task], outside: list[Task]) -> Formula:
        """One of the tasks holds them all, and no other operation lies between two of them."""
        stated = []
        if not all(task.joins for task in inside):
            stated.append(any_of(all_of(self._held(t, top) for t in inside) for top in inside))
        for other in outside:
            above = any_of(self._below(task, other) for task in inside)
            below = any_of(self._below(other, task) for task in inside)
            shared = [
                all_of([self._held(task, other), self._held(other, task)])
                for task in inside
                if set(task.joins) & set(other.joins)
            ]
            stated.append(any_of([Not(above), Not(below), *shared]))
        return all_of(stated)


def _host(task: Task) -> str | None:
    """Name the part on which a unary task can be done before that part is added, if any."""
    return task.needs[0] if len(set(task.needs)) == 1 else None


def _placed_unary(problem: Problem) -> list[Task]:
    """List the unary tasks that a condition names. Any may serve to break a negated term."""
    named: set[str] = set()
    for leaf, positive in (each for c in problem.conditions for each in leaves(c.formula)):
        if not isinstance(leaf, Term):
            named.update(leaf)
        elif leaf.kind in ("subassembly", "cluster"):
            named.update(leaf.names if positive else problem.names)
    return [task for task in problem.tasks if not task.joins and task.name in named]
