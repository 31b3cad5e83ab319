"""A plan whose order is one chain. Its reduction has the fewest arcs that can connect the tasks.

Where choices are many and overlap, such a plan mostly exists. A total order needs only one
variable for each pair and no paths, so a SAT solver finds it long before the general search would.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, pairwise

from cpplan.base.budget import Budget
from cpplan.domain.formula import Arc, Before, Formula, on_sequences
from cpplan.presolve.clauses import require
from cpplan.solvers.sat import SatSolver

#: The search is not made if arcs times tasks is more than this.
MOST_SIZE = 300_000
#: It gives up after so many turns of so many propagations, about three seconds in all.
TURNS, TURN_WORK = 8, 1_500_000


def find_chain(
    names: Sequence[str], links: Sequence[Arc], formulas: Sequence[Formula], budget: Budget
) -> list[Arc] | None:
    """Look for a feasible sequence in which each task has one of the `links` to the next.

    Return those links. None proves nothing.
    """
    if len(links) * len(names) > MOST_SIZE:
        return None
    solver = SatSolver(budget)
    before: dict[str, dict[str, int]] = {task: {} for task in names}
    for a, b in combinations(names, 2):
        before[a][b] = solver.new()
        before[b][a] = -before[a][b]

    def leaf(atom: Formula) -> int:
        assert type(atom) is Before
        return before[atom.first][atom.then]

    for formula in formulas:
        require(solver, on_sequences(formula), leaf)
    ways_in: dict[str, list[int]] = {task: [] for task in names}
    ways_out: dict[str, list[int]] = {task: [] for task in names}
    for a, b in links:
        budget.check()
        ways_out[a].append(link := solver.new())
        ways_in[b].append(link)
        solver.add([-link, before[a][b]])
        # Neighbours in the chain have every other task on the same side.
        for other, first in before[a].items():
            if other != b:
                solver.add([-link, -first, before[b][other]])
                solver.add([-link, first, -before[b][other]])
    for ways, sign in ((ways_in, 1), (ways_out, -1)):
        for task in names:
            solver.add([at_the_end := solver.new(), *ways[task]])
            solver.add_all([-at_the_end, sign * literal] for literal in before[task].values())
    answers = (solver.attempt((), TURN_WORK) for _ in range(TURNS))
    if not next((answer for answer in answers if answer is not None), False):
        return None
    values = solver.model()
    later = {task: sum(values[abs(v)] == v for v in before[task].values()) for task in names}
    return list(pairwise(sorted(names, key=later.__getitem__, reverse=True)))
