"""A product in bitsets, as the searches see it."""

from __future__ import annotations

from functools import cached_property, reduce
from itertools import compress
from operator import or_

from cpplan.base import limits
from cpplan.base.errors import InputError, LimitError
from cpplan.base.graphs import bits
from cpplan.base.numbers import Number
from cpplan.domain.entities import direction_names
from cpplan.domain.formula import FALSE, And, Before, Formula, Not, Or, Term, all_of, any_of, leaves
from cpplan.domain.problem import Problem, require_problem, unchecked_problem

#: A process lists the parts of every operation, so its size is quadratic in this.
MOST_ELEMENTS = 5000


def require_product(problem: Problem, command: str) -> None:
    require_problem(problem)
    if not problem.is_product:
        hint = "Declare them (`parts A, B`) and their liaisons (`task l1 joins=A,B`)."
        message = f"`{command}` takes a product, but no parts are declared"
        raise InputError(message, source=problem.source, hint=hint)


class Product:
    """A *node* is a subassembly: bit i for part i, and above those a bit for each unary task done.

    A unary task's bit alone stands for the second input of its operation, so that every
    operation makes a node from two. Sets of tasks are bitsets over `problem.tasks`.
    `blockers[d][p]` holds the parts that p would hit along `directions[d]`. There are `axes`
    directions and then their opposites, so that `blockers[d - axes]` is for the opposite of d.
    """

    def __init__(self, problem: Problem) -> None:
        assert problem.is_product
        self.problem = problem
        self.size = size = len(problem.parts)
        self.part = {part.name: at for at, part in enumerate(problem.parts)}
        self.task = {name: at for at, name in enumerate(problem.names)}
        self.unary = [at for at, task in enumerate(problem.tasks) if not task.joins]
        self.elements = size + len(self.unary)
        if self.elements > MOST_ELEMENTS:
            message = f"more parts and unary tasks than the limit of {MOST_ELEMENTS:,}"
            hint = "Plan each module as a product of its own."
            raise LimitError(message, source=problem.source, hint=hint)
        self.parts = (1 << size) - 1
        self.whole = (1 << self.elements) - 1
        #: For each task, the parts that it joins or needs.
        self.needs = [
            sum({1 << self.part[name] for name in task.joins or task.needs})
            for task in problem.tasks
        ]
        #: For each task, the bits that a node has if it holds that task.
        self.marks = list(self.needs)
        for element, task in enumerate(self.unary, size):
            self.marks[task] = 1 << element
        self.neighbours = [0] * size
        self._tasks_at = [0] * self.elements
        for task, mark in enumerate(self.marks):
            for element in bits(mark):
                self._tasks_at[element] |= 1 << task
                if element < size:
                    self.neighbours[element] |= mark ^ 1 << element
        #: For each part, the tasks that join or need it.
        self.touching = self._tasks_at[:size]
        for task in self.unary:
            for part in bits(self.needs[task]):
                self.touching[part] |= 1 << task
        self.quickest_liaison = min([task.time for task in problem.tasks if task.joins], default=0)
        self.directions = direction_names(problem.directions)
        self.axes = len(self.directions) // 2
        self.blockers = [[0] * size for _ in self.directions]
        for block in problem.blocking:
            moved, by = self.part[block.moved], self.part[block.by]
            for direction in map(self.directions.index, block.directions):
                self.blockers[direction][moved] |= 1 << by
                self.blockers[direction - self.axes][by] |= 1 << moved
        terms = [c.formula for c in problem.conditions if isinstance(c.formula, Term)]
        #: The first part that a condition names outright as the base, as a set.
        self.base = next((1 << self.part[t.names[0]] for t in terms if t.kind == "base"), 0)
        self._held: dict[int, int] = {}
        self._times: dict[int, Number] = {}

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_held": {}, "_times": {}}

    def blocked_only(self, parts: int) -> Product:
        """The same product with only the blocking among these parts. It loses no process."""
        names = set(self.part_names(parts))
        blocking = [b for b in self.problem.blocking if b.moved in names and b.by in names]
        return Product(unchecked_problem(self.problem, blocking=tuple(blocking)))

    def held(self, node: int) -> int:
        """The tasks that have been done on a node."""
        tasks = self._held.get(node)
        if tasks is None:
            once = twice = 0
            for element in bits(node):
                here = self._tasks_at[element]
                twice |= once & here if element < self.size else here
                once |= here
            if len(self._held) * 1000 > limits.MEMORY_BYTES:
                self._held.clear()
            tasks = self._held[node] = twice if node & self.parts else 0
        return tasks

    def time(self, tasks: int) -> Number:
        total = self._times.get(tasks)
        if total is None:
            if len(self._times) * 1000 > limits.MEMORY_BYTES:
                self._times.clear()
            total = self._times[tasks] = sum([self.problem.tasks[t].time for t in bits(tasks)])
        return total

    def task_set(self, names: tuple[str, ...]) -> int:
        return sum({1 << self.task[name] for name in names})

    def part_names(self, node: int) -> tuple[str, ...]:
        # A large process lists millions of names, and this runs no Python for each.
        return tuple(compress(self.part, f"{node:b}".encode()[::-1].replace(b"0", b"\0")))

    def task_names(self, tasks: int) -> tuple[str, ...]:
        return tuple([self.problem.names[at] for at in bits(tasks)])

    @cached_property
    def contact_times(self) -> list[dict[int, Number]]:
        """For each part, its neighbours with the time of all liaisons to each."""
        times: list[dict[int, Number]] = [{} for _ in range(self.size)]
        for task, needs in zip(self.problem.tasks, self.needs):
            if task.joins:
                a, b = bits(needs)
                times[a][b] = times[b][a] = times[a].get(b, 0) + task.time
        return times

    def adjacent(self) -> list[int]:
        """Give for each part those that it touches or blocks."""
        adjacent = list(self.neighbours)
        for blockers in self.blockers:
            adjacent = [near | hit for near, hit in zip(adjacent, blockers)]
        return adjacent

    def can_part(self, fixed: int, moved: int) -> bool:
        """Tell whether some direction is free. It is quicker if `moved` is the smaller side."""
        parts = list(bits(moved & self.parts))
        return not all(any(blockers[p] & fixed for p in parts) for blockers in self.blockers)

    def free_direction(self, fixed: int, moved: int) -> str | None:
        """Choose a direction along which `moved` comes away from `fixed`, if there is one.

        A part is best put straight onto its seat, so the choice is the first direction whose
        opposite is blocked by the most liaisons.
        """
        parts = list(bits(moved & self.parts))
        free = [d for d, hit in enumerate(self.blockers) if not any(hit[p] & fixed for p in parts)]

        def seats(direction: int) -> int:
            behind = self.blockers[direction - self.axes]
            return sum([(behind[p] & self.neighbours[p] & fixed).bit_count() for p in parts])

        free = [d for d in free if not self.takes_two_moves(d)] or free
        return self.directions[max(free, key=seats) if free[1:] else free[0]] if free else None

    def takes_two_moves(self, direction: int) -> bool:
        axis = direction % self.axes
        return axis > 2 and self.problem.directions[axis - 3].shift is not None

    def named_part(self, name: str) -> int | None:
        """Give the part that a name beside an arrow means. A task of that name comes first."""
        return None if name in self.task else self.part.get(name)

    @cached_property
    def _leaders(self) -> dict[int, int]:
        """For each pair of parts that a condition compares, the one that it first asks to lead."""
        leaders: dict[int, int] = {}
        for condition in self.problem.conditions:
            for leaf, positive in leaves(condition.formula):
                if isinstance(leaf, Before):
                    a, b = self.named_part(leaf.first), self.named_part(leaf.then)
                    if a is not None and b is not None:
                        leaders.setdefault(1 << a | 1 << b, 1 << (a if positive else b))
        return leaders

    def leader(self, parts: int) -> int:
        """Give the part that stays where these two are joined to each other, or 0 if any may."""
        return self._leaders.get(parts, self.base)

    def on_tasks(self, formula: Formula) -> Formula:
        """Restate the atoms that name parts as atoms on those parts' liaisons."""
        if isinstance(formula, Term):
            return formula
        if isinstance(formula, Not):
            return Not(self.on_tasks(formula.part))
        if isinstance(formula, And):
            return all_of(map(self.on_tasks, formula.parts))
        options = formula.parts if isinstance(formula, Or) else (formula,)
        # The atoms that share their right side stay together, so that one operation decides them.
        firsts: dict[str, list[str]] = {}
        others = []
        for option in options:
            if not isinstance(option, Before):
                others.append(self.on_tasks(option))
            elif option.first in self.task and option.then in self.task:
                others.append(option)
            else:
                firsts.setdefault(option.then, []).extend({option.first} - {option.then})
        return any_of([*others, *[self._one_before(names, then) for then, names in firsts.items()]])

    def _one_before(self, firsts: list[str], then: str) -> Formula:
        """A part is there once one of its liaisons is made, and is added with the first of them."""
        if not firsts or self.size == 1:
            return FALSE
        earlier, later = reduce(or_, map(self._tasks_of, firsts), 0), self._tasks_of(then)
        if (added := self.named_part(then)) is not None:
            for part in map(self.named_part, firsts):
                if part is not None and self.leader(1 << part | 1 << added) == 1 << part:
                    later &= ~self._tasks_at[part]
        return all_of(
            any_of(Before(a, b) for a in self.task_names(earlier) if a != b)
            for b in self.task_names(later)
        )

    def _tasks_of(self, name: str) -> int:
        return 1 << self.task[name] if name in self.task else self._tasks_at[self.part[name]]
