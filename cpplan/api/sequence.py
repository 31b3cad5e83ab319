"""`sequence`, for conditions and for a product, and the cost of a user's own sequence."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from cpplan.base.budget import Budget
from cpplan.base.errors import InputError
from cpplan.base.lazy import Lazy
from cpplan.checkers.sequence import certified_sequence, itemised, total
from cpplan.domain.problem import Problem, require_problem, require_understood
from cpplan.formats.answers.reader import PlanLike
from cpplan.measures.measure import Measure
from cpplan.planning.verify import verify_sequence
from cpplan.results.notes import with_notes
from cpplan.results.sequence import Sequence, SequenceVerdict
from cpplan.shop.arguments import given_plan, held_to
from cpplan.shop.sequencing.charges import ChangeLike, overruled, read_charges, require_costs
from cpplan.shop.sequencing.cheapest import cheapest_order

if TYPE_CHECKING:
    from cpplan.api.part_sequence import PartSequences

_part_sequences: Callable[..., PartSequences] = Lazy("cpplan.api.part_sequence:PartSequences")


@with_notes
def sequence(
    problem: Problem,
    *,
    change: ChangeLike = None,
    base: str | None = None,
    plan: PlanLike | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> Sequence:
    """Find the feasible sequence of least cost: of tasks, or of a product's parts.

    The cost is that of the problem's changeovers, and of the changes that `change` names.

    Parameters
    ----------
    problem : Problem
        The tasks and conditions, or a product whose parts are added one at a time.
    change : str, list of str, or mapping of str to number, optional
        The attributes whose changes cost, as `["tool", "side=2"]` or `{"tool": 1, "side": 2}`.
        A task with no value leaves the last one in use, and the first value is free. In a
        product, "direction" is the side from which parts come, and is chosen with the order.
    base : str, optional
        In a product, the part that comes first.
    plan : Plan, list of arcs or path, optional
        Hold the sequence to this plan.
    time_limit : float, optional
        The most seconds to take. The best sequence so far is then returned, with a bound.
    threads : int, optional
        The most threads to use; by default, one for each core.
    seed : int
        The seed of the random choices.

    Returns
    -------
    Sequence
        The order, its cost and each change. If there is no sequence, its `conflict` says why.

    Raises
    ------
    InputError
        If nothing has a cost, a key or the base is unknown, a cost is negative, or `plan` breaks
        a condition.

    Examples
    --------
    >>> import cpplan
    >>> problem = cpplan.parse("task a tool=hex\\ntask b tool=press\\ntask c tool=hex\\na -> b")
    >>> best = sequence(problem, change="tool=30")
    >>> best.sequence, best.value, best.listed_value
    (('a', 'c', 'b'), 30, 60)
    """
    require_understood(require_problem(problem), "sequence")
    _refuse_base(problem, base)
    with Budget(time_limit, threads=threads, seed=seed) as budget:
        charges = read_charges(problem, change)
        require_costs(problem, charges)
        if problem.is_product:
            answer = _part_sequences(problem, charges, base, budget).cheapest(plan)
        else:
            searched = problem if plan is None else held_to(problem, given_plan(problem, plan))

            def announce(found: Sequence) -> None:
                budget.announce(lambda: certified_sequence(problem, charges, found, None))

            answer = cheapest_order(searched, charges, budget, on_better=announce)
            if answer.conflict:
                held = "" if plan is None else " follows the plan and"
                answer = answer.replace(reason=f"No order of the tasks{held} meets the conditions.")
        if answer.sequence:
            answer = certified_sequence(problem, charges, answer, base)
    return answer.replace(notes=(*overruled(problem, charges), *budget.notes))


def costed_verdict(
    problem: Problem,
    names: list[str],
    change: ChangeLike,
    base: str | None,
    measures: Iterable[Measure],
    budget: Budget,
) -> SequenceVerdict:
    """Judge a sequence of tasks, or of a product's parts, and add up its cost."""
    require_understood(problem, "sequence")
    _refuse_base(problem, base)
    charges = read_charges(problem, change)
    if problem.is_product:
        verdict = _part_sequences(problem, charges, base, budget).judged(names, list(measures))
    else:
        plain = verify_sequence(problem, names, list(measures), budget)
        order = tuple(map(str, names))
        verdict = SequenceVerdict(plain.valid, plain.violated, plain.measures, sequence=order)
    settings, changes = itemised(problem, charges, verdict.sequence, verdict.directions)
    notes = overruled(problem, charges)
    return verdict.replace(value=total(changes), settings=settings, changes=changes, notes=notes)


def _refuse_base(problem: Problem, base: str | None) -> None:
    if base is not None and not problem.is_product:
        hint = "To put a task first, write a condition like `a -> b and c`."
        raise InputError("only a product has a base part", source=problem.source, hint=hint)
