"""A problem as DIMACS CNF or WCNF, complete in itself.

Variables 1 to k are the candidate arcs. An assignment of them extends to a model exactly if it
is a plan. Cycles are ruled out by eliminating the tasks of each strong component one by one:
a cycle through the eliminated task leaves a shorter one among the rest. Paths are followed only
from tasks that a negative atom starts at.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import chain

from cpplan.base.budget import Budget
from cpplan.base.errors import InputError, LimitError
from cpplan.base.graphs import strong_component_numbers, successors
from cpplan.base.record import Record
from cpplan.base.stack import deep_stack
from cpplan.domain.formula import Arc, Before, Formula, Not
from cpplan.domain.problem import Problem, require_conditions
from cpplan.domain.rules import rules_of
from cpplan.formats.text.json import dumps
from cpplan.presolve.clauses import require

MOST_CLAUSES = 2_000_000
OBJECTIVES = ("arcs", "pairs", "width")
_LEFT_OUT = "DIMACS holds only the conditions: no times, titles, labels, resources, rules or costs"


class Clauses(Record):
    """A problem as clauses for a SAT or MaxSAT solver, as `encode` gives it.

    A clause is a list of literals: the number of a variable, or its negative. The arc variables of
    any model of the `hard` clauses are a plan, and every plan has such a model.

    Attributes
    ----------
    variables : int
        The variables are numbered from 1 to this.
    arcs : mapping of (str, str) to int
        The variable of each arc that a plan may have. These come first.
    hard : list of list of int
        The clauses that must hold. They say nothing of requirements.
    soft : list of list of int
        Clauses of weight 1. A model that breaks the fewest is a best plan.

    Examples
    --------
    >>> import cpplan
    >>> clauses = cpplan.encode(cpplan.parse("a or b -> c"))
    >>> clauses.hard, clauses.soft, clauses.arcs_of([-1, 2])
    ([[1, 2]], [[-1], [-2]], [('b', 'c')])
    """

    variables: int
    arcs: Mapping[Arc, int]
    hard: list[list[int]]
    soft: list[list[int]]

    def arcs_of(self, model: Iterable[int]) -> list[Arc]:
        """Return the arcs that are true in a model, which is a list of literals."""
        true = set(model)
        return [arc for arc, variable in self.arcs.items() if variable in true]

    def cnf(self) -> str:
        """Return the hard clauses as the text of a DIMACS file."""
        return self._text([f"p cnf {self.variables} {len(self.hard)}", *_lines(self.hard)])

    def wcnf(self, old_form: bool = False) -> str:
        """Return all clauses as the text of a WCNF file.

        Since 2022 the MaxSAT Evaluations mark a hard clause with `h`. The old form has a `p`
        line, which names a weight that stands for hard.
        """
        top, sizes = len(self.soft) + 1, f"{self.variables} {len(self.hard) + len(self.soft)}"
        head, mark = (
            (f"p wcnf {sizes} {top}", top) if old_form else (f"c variables, clauses: {sizes}", "h")
        )
        return self._text([head, *_lines(self.hard, f"{mark} "), *_lines(self.soft, "1 ")])

    def _text(self, body: list[str]) -> str:
        lines = [
            "c cpplan-dimacs version 1",
            "c The true `arc` variables of any model are a plan. All others are auxiliary.",
            *(f"c arc {variable} {dumps(a)} {dumps(b)}" for (a, b), variable in self.arcs.items()),
        ]
        return "\n".join([*lines, *body]) + "\n"

    def __repr__(self) -> str:
        sizes = f"{len(self.hard):,} hard, {len(self.soft):,} soft"
        return f"<Clauses: {self.variables:,} variables, {sizes}>"


@deep_stack
def encode(problem: Problem, objective: str = "arcs") -> Clauses:
    """State a problem as CNF, and its objective as soft clauses, for an engine of your own.

    Parameters
    ----------
    problem : Problem
        The tasks and conditions.
    objective : {"arcs", "pairs", "width"}
        What the soft clauses count: the arcs, the ordered pairs, or the tasks that are left out
        of a largest set of unordered tasks.

    Returns
    -------
    Clauses
        The clauses, their DIMACS text, and the way from a model to its arcs.

    Raises
    ------
    InputError
        For a product or another objective. From an engine of your own, that is a refusal.
    LimitError
        Past 2,000,000 clauses.

    Examples
    --------
    >>> import cpplan
    >>> from pysat.solvers import Minisat22
    >>> clauses = cpplan.encode(cpplan.parse("a or b -> c\\nc -> a"))
    >>> solver = Minisat22(clauses.hard)
    >>> solver.solve(), clauses.arcs_of(solver.get_model())
    (True, [('b', 'c'), ('c', 'a')])
    """
    require_conditions(problem, "encode")
    if objective not in OBJECTIVES:
        hint = f"The objectives with soft clauses are: {', '.join(OBJECTIVES)}."
        raise InputError(f"the objective {objective} has no WCNF", hint=hint)
    return _clauses(problem, objective)


def write_cnf(problem: Problem) -> tuple[str, list[str]]:
    """Return the text, and a note on what it leaves out."""
    return _clauses(problem, "arcs").cnf(), [_LEFT_OUT]


def write_wcnf(problem: Problem, old_form: bool = False) -> tuple[str, list[str]]:
    """Return the text and a note. An optimum is a plan with the fewest arcs."""
    return _clauses(problem, "arcs").wcnf(old_form), [_LEFT_OUT]


def _clauses(problem: Problem, objective: str) -> Clauses:
    encoding = _Encoding(problem)
    if objective == "arcs":
        wanted = [-variable for variable in encoding.arcs.values()]
    elif objective == "pairs":
        wanted = [-variable for variable in encoding.ordered_pairs()]
    else:
        wanted = encoding.antichain(problem.names)
    arcs = {(a, b): variable for (a, b), variable in encoding.arcs.items()}
    return Clauses(encoding.variables, arcs, encoding.clauses, [[one] for one in wanted])


def _lines(clauses: list[list[int]], lead: str = "") -> list[str]:
    return [f"{lead}{' '.join(map(str, clause))} 0" for clause in clauses]


class _Encoding:
    def __init__(self, problem: Problem) -> None:
        rules = rules_of(problem)
        self._source, self._budget = problem.source, Budget.current()
        self.variables = 0
        self.clauses: list[list[int]] = []
        self.arcs: dict[Arc, int] = {arc: self.new() for arc in rules.candidates}
        self._paths: dict[Arc, int] = {pair: self.new() for pair in rules.negated}
        for formula in rules.formulas:
            require(self, formula, self._leaf)
        loops = strong_component_numbers(self.arcs)
        self._forbid_cycles({(a, b): v for (a, b), v in self.arcs.items() if loops[a] == loops[b]})
        after = successors(self.arcs)
        for source, targets in successors(rules.negated).items():
            reachable = [loops[target] for target in targets if target in loops]
            if source in loops and reachable:
                self._follow_paths(source, after, loops, min(reachable))

    def new(self) -> int:
        self.variables += 1
        return self.variables

    def add(self, clause: Sequence[int], /) -> None:
        if not clause:  # not every solver reads an empty clause
            clause = [self.new()]
            self.add([-clause[0]])
        self._make_room(1)
        literals = dict.fromkeys(clause)
        if not any(-literal in literals for literal in literals):
            self.clauses.append(list(literals))

    def ordered_pairs(self) -> list[int]:
        """Give each pair that arcs could order a variable, which is true if they do."""
        after, everywhere = successors(self.arcs), dict.fromkeys(chain(*self.arcs), 0)
        return [v for task in after for v in self._follow_paths(task, after, everywhere, 0)]

    def antichain(self, tasks: Sequence[str]) -> list[int]:
        """Give each task a variable, so that no path joins two tasks whose variables are true."""
        member = {task: self.new() for task in tasks}
        past = {task: self.new() for task in tasks}
        for task in tasks:
            self.add([-member[task], -past[task]])
        for (a, b), arc in self.arcs.items():
            self.add([-member[a], -arc, past[b]])
            self.add([-past[a], -arc, past[b]])
        return list(member.values())

    def _make_room(self, clauses: int) -> None:
        if not len(self.clauses) & 4095:
            self._budget.check()
        if len(self.clauses) + clauses > MOST_CLAUSES:
            message = f"as DIMACS, this problem passes the limit of {MOST_CLAUSES:,} clauses"
            hint = "`cpplan solve` needs none of that size: it adds clauses as they are needed."
            raise LimitError(message, source=self._source, hint=hint)

    def _leaf(self, literal: Formula) -> int:
        if isinstance(literal, Before):
            return self.arcs[literal]
        assert isinstance(literal, Not) and isinstance(literal.part, Before)
        return -self._paths[literal.part]

    def _forbid_cycles(self, arcs: Mapping[Arc, int]) -> None:
        """A link is an arc, or a path through eliminated tasks. Fewest new links go first."""
        out: dict[str, dict[str, int]] = {task: {} for arc in arcs for task in arc}
        into: dict[str, dict[str, int]] = {task: {} for task in out}
        for (a, b), variable in arcs.items():
            out[a][b] = into[b][a] = self.new()
            self.add([-variable, out[a][b]])
        queue = [(len(into[task]) * len(out[task]), task) for task in out]
        heapify(queue)
        while queue:
            size, task = heappop(queue)
            if task not in out or size != len(into[task]) * len(out[task]):
                continue
            self._make_room(size)
            firsts, thens = into.pop(task), out.pop(task)
            for a, first in firsts.items():
                del out[a][task]
                for b, then in thens.items():
                    if a != b and b not in out[a]:
                        out[a][b] = into[b][a] = self.new()
                    self.add([-first, -then] if a == b else [-first, -then, out[a][b]])
            for b in thens:
                del into[b][task]
            for other in {**firsts, **thens}:
                heappush(queue, (len(into[other]) * len(out[other]), other))

    def _follow_paths(
        self, source: str, after: Mapping[str, list[str]], loops: Mapping[str, int], last: int
    ) -> list[int]:
        """Return a variable for each task that a path from the source could reach.

        Arcs lead only to components of lower numbers, so none below `last` is of interest.
        """
        reached: dict[str, int] = {}
        queue = [source]
        for here in queue:
            for there in after[here]:
                if there == source or loops[there] < last:
                    continue
                if there not in reached:
                    reached[there] = self._paths.get((source, there)) or self.new()
                    queue.append(there)
                so_far = [] if here == source else [-reached[here]]
                self.add([*so_far, -self.arcs[here, there], reached[there]])
        return list(reached.values())
