"""A product as a problem whose tasks are its parts, for lines and schedules."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.errors import InputError
from cpplan.base.graphs import bits
from cpplan.checkers.process import certified_process
from cpplan.domain.entities import Blocking, Condition, Part, Task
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
    conjuncts,
    leaves,
    negation_normal,
    on_sequences,
)
from cpplan.domain.problem import Problem, unchecked_problem, warning_on
from cpplan.domain.process import Process
from cpplan.product.derive import geometry_conditions, part_task
from cpplan.product.geometry.bitsets import Product, require_product
from cpplan.product.geometry.names import ProcessBuilder
from cpplan.product.geometry.subassemblies import Nesting
from cpplan.product.part_order import PartOrder
from cpplan.product.steps.gravity import Gravity
from cpplan.product.steps.instructions import best_effort
from cpplan.product.steps.order import StepOrder
from cpplan.product.steps.telling import Teller

#: The tasks of a product with more parts keep the order of its file.
_MOST_ORDERED = 150


def parts_as_tasks(problem: Problem) -> Problem:
    """Give the problem of adding a product's parts one at a time, under its own conditions.

    `balance` and `schedule` do this to a product by themselves. Each part is a task with the part's
    `time`, title and attributes, and a unary task stays a task. A subassembly that is built apart
    is built one part at a time too, and one more task fits it.

    Parameters
    ----------
    problem : Problem
        A product. Its rules, settings, notes and cycle time carry over.

    Returns
    -------
    Problem
        Tasks and conditions, whose feasible sequences are ways to assemble the product.

    Raises
    ------
    InputError
        If the problem declares no parts, a part's time is no number, or one condition spans
        subassemblies that are built apart.

    Examples
    --------
    >>> parts_as_tasks(cpplan.read("example:bearing-unit")).task("cap").time
    10
    """
    require_product(problem, "parts_as_tasks")
    return PartTasks(problem).problem


class PartTasks:
    """`problem` has the parts as tasks, and `process` turns an order of them into a process."""

    def __init__(self, problem: Problem) -> None:
        self.product = product = Product(problem)
        self.nesting = Nesting(product)
        # One subassembly, or one inside another, can simply come first.
        if self.nesting.is_chain() and not problem.cad:
            self.nesting = Nesting(product, ())
        #: The task of each part, unary task and subassembly, by its node.
        self.names = {1 << at: name for name, at in product.part.items()}
        for task in product.unary:
            self._name(product.marks[task], problem.names[task])
        for node, label in self.nesting.labels.items():
            self._name(node, f"fit-{label}")
        self.problem = unchecked_problem(
            problem,
            tasks=tuple(self._in_order_of_steps(self._tasks()) if problem.cad else self._tasks()),
            conditions=tuple(self._conditions()),
            parts=(),
            blocking=(),
            directions=(),
            cad=None,
            cad_attributes={},
            notes=(*problem.notes, *self._notes()),
        )

    def process(self, order: Sequence[str]) -> Process:
        """Give the checked process that does the tasks in this order, which must be feasible."""
        product, nodes = self.product, {name: node for node, name in self.names.items()}
        built: dict[int, int] = {}
        tree: dict[int, int] = {}
        #: What has been made of each part or subassembly that is not added yet.
        bare: dict[int, int] = {}
        for item in map(nodes.__getitem__, order):
            level = self.nesting.around(item)
            if not item & product.parts:
                needs = product.needs[product.unary[item.bit_length() - 1 - product.size]]
                if needs & ~built.get(level, 0):
                    host = self.nesting.item_of(needs, level)
                    tree[bare.get(host, host) | item] = bare.get(host, host)
                    bare[host] = bare.get(host, host) | item
                    continue
            old, new = built.get(level, 0), bare.get(item, item)
            built[level] = old | new
            if old:
                tree[old | new] = old
        process = ProcessBuilder(product).unchecked(tree, staying=True)
        return certified_process(product.problem, product.problem.conditions, process)

    def _name(self, node: int, name: str) -> None:
        while name in self.names.values() or (node & node - 1 and name in self.product.task):
            name += "_"
        self.names[node] = name

    def _tasks(self) -> Iterator[Task]:
        product, problem = self.product, self.product.problem
        yield from [part_task(problem, part) for part in problem.parts]
        for task in product.unary:
            yield problem.tasks[task].replace(name=self.names[product.marks[task]], needs=())
        for node, label in self.nesting.labels.items():
            yield Task(self.names[node], f"Fit the subassembly {label}")

    def _in_order_of_steps(self, tasks: Iterable[Task]) -> list[Task]:
        """Searches keep to the order of the tasks where they can, and this one has few turns."""
        product, turn = self.product, dict[str, int]()
        names = {node & product.parts: name for node, name in self.names.items()}
        gravity = Gravity(product)
        with suppress(OutOfTime):
            search = StepOrder(gravity, product.problem.conditions, Budget.current())
            if product.size <= _MOST_ORDERED and (process := best_effort(search)):
                for at, action in enumerate(Teller(gravity, process).actions):
                    turn[names.get(action.piece, "") if action.piece else action.tasks[0]] = at
        return sorted(tasks, key=lambda task: turn.get(task.name, len(turn)))

    def _notes(self) -> Iterator[str]:
        problem = self.product.problem
        untimed = [part.name for part in problem.parts if "time" not in part.attributes]
        if untimed:
            whose = f"{len(untimed):,} of the {len(problem.parts):,} parts have no"
            whose = "no part has a" if len(untimed) == len(problem.parts) else whose
            yield warning_on(
                problem, f"{whose} time, so each of them takes 1; give one as `part NAME time=12`"
            )
        if any(task.joins and (task.time != 1 or task.uses) for task in problem.tasks):
            text = "the tasks here are the parts, so the liaisons' times and resources are not used"
            yield warning_on(problem, text)
        for node, label in self.nesting.labels.items():
            yield f"{label} is built apart, and the task {self.names[node]} fits it, in a time of 1"

    def _conditions(self) -> Iterator[Condition]:
        """Each level of subassembly is a product of its own, whose parts are its items."""
        own: dict[int, list[Condition]] = {}
        for condition in self.product.problem.conditions:
            pieces: dict[int, list[Formula]] = {}
            for formula in conjuncts(negation_normal(condition.formula)):
                if formula not in self.nesting.terms:
                    level = self._level(formula, condition)
                    pieces.setdefault(level, []).append(self._seen_from(level, formula))
            for level, formulas in pieces.items():
                own.setdefault(level, []).append(condition.replace(formula=all_of(formulas)))
        for level in [self.product.whole, *self.nesting.labels]:
            problem = self._contracted(level, own.get(level, []))
            base = _first_part(problem)
            items = {task.name: self.names[self._node(task.name)] for task in problem.tasks
                     if not task.joins}  # fmt: skip
            order = PartOrder(problem, None, Budget.current(), items, base)
            for condition in (*order.ordering.conditions, *geometry_conditions(problem, base)):
                if condition.formula != TRUE:
                    yield condition.replace(formula=on_sequences(condition.formula))
        yield from self._nested_conditions()

    def _nested_conditions(self) -> Iterator[Condition]:
        product = self.product
        for node in self.nesting.labels:
            name = self.names[node]
            built = all_of(Before(self.names[item], name) for item in self.nesting.items(node))
            yield Condition(built, f"{name} is built before it is fitted", 0, place="the tasks")
        for task in product.unary:
            mark = product.marks[task]
            for item in self.nesting.items(self.nesting.around(mark)):
                if item in self.nesting.labels and item & product.needs[task]:
                    name, inner = self.names[mark], self.nesting.items(item)
                    built = all_of(Before(self.names[each], name) for each in inner)
                    text = f"{self.names[item]} is built before {name}"
                    yield Condition(built, text, 0, place="the tasks")

    def _node(self, name: str) -> int:
        part = self.product.named_part(name)
        return self.product.marks[self.product.task[name]] if part is None else 1 << part

    def _level_of(self, name: str) -> int:
        node = self._node(name)
        return node if node in self.nesting.labels else self.nesting.around(node)

    def _level(self, formula: Formula, condition: Condition) -> int:
        """Find the one level whose order decides the formula."""
        if not self.nesting.labels:
            return self.product.whole
        levels = {
            self._level_of(name)
            for leaf, _ in leaves(formula)
            for name in ([leaf.then] if isinstance(leaf, Before) else leaf.names)
        }
        if len(levels) != 1 or any(_is_linear(leaf) for leaf, _ in leaves(formula)):
            raise InputError(
                "this condition spans subassemblies that are built apart, so no line can keep it",
                source=self.product.problem.source,
                line=condition.line,
                excerpt=condition.text,
                hint="Split it into conditions on one subassembly each, or remove it.",
            )
        return levels.pop()

    def _seen_from(self, level: int, formula: Formula) -> Formula:
        """Name a subassembly in the place of what is inside it."""
        if isinstance(formula, Not):
            return Not(self._seen_from(level, formula.part))
        if isinstance(formula, And | Or):
            return type(formula)(tuple([self._seen_from(level, part) for part in formula.parts]))
        if isinstance(formula, Term) or self._level_of(formula.first) == level:
            return formula
        if self._node(formula.first) & ~level:
            return FALSE
        item = self.names[self.nesting.item_of(self._node(formula.first), level)]
        is_liaison = self._node(formula.then).bit_count() == 2
        return Not(Before(formula.then, item)) if is_liaison else Before(item, formula.then)

    def _contracted(self, level: int, conditions: list[Condition]) -> Problem:
        product, problem = self.product, self.product.problem
        items = [item for item in self.nesting.items(level) if item & product.parts]
        item_of = {name: self.names[item] for item in items for name in product.part_names(item)}
        tasks = []
        for at in bits(product.held(level)):
            task = problem.tasks[at]
            if self._level_of(task.name) == level:
                ends = {key: dict.fromkeys(map(item_of.get, getattr(task, key))) for key in _ENDS}
                tasks.append(task.replace(**ends))
        blocking = [
            Blocking(item_of[block.moved], item_of[block.by], block.directions)
            for block in problem.blocking
            if len({item_of.get(block.moved), item_of.get(block.by)} - {None}) == 2
        ]
        return unchecked_problem(
            problem,
            parts=tuple([Part(self.names[item]) for item in items]),
            tasks=tuple(tasks),
            blocking=tuple(blocking),
            conditions=tuple(conditions),
        )


_ENDS = ("joins", "needs")


def _is_linear(leaf: Before | Term) -> bool:
    return isinstance(leaf, Term) and leaf.kind in ("linear", "base")


def _first_part(problem: Problem) -> str | None:
    """Name the part that the conditions plainly put first, if there is one."""
    outright = [formula for each in problem.conditions for formula in conjuncts(each.formula)]
    bases = {f.names[0] for f in outright if isinstance(f, Term) and f.kind == "base"}
    atoms = [each for c in problem.conditions for each in leaves(c.formula)]
    followers = {leaf[positive] for leaf, positive in atoms if isinstance(leaf, Before)}
    if len(bases) == 1 and not bases & followers:
        return bases.pop()
    arcs = {formula for formula in outright if isinstance(formula, Before)}
    names = [part.name for part in problem.parts]
    leading = (a for a in names if all(a == b or (a, b) in arcs for b in names))
    return None if {*names} & {*problem.names} else next(leading, None)
