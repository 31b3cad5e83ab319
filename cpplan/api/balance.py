"""`balance`: choose the alternatives and the line together."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Literal, Unpack

from cpplan.api.product.shop import tasks_of
from cpplan.base import limits
from cpplan.base.budget import Budget
from cpplan.base.errors import InputError
from cpplan.base.files import PathLike
from cpplan.base.numbers import spell_rounded
from cpplan.base.wording import join_names, option
from cpplan.checkers.plan import violated_by_sequence
from cpplan.domain.line.given import GivenLine
from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.line_options import Amount, RuleOptions
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem
from cpplan.formats.answers.line_reader import LineLike, SettingsLike, asked_settings
from cpplan.formats.answers.reader import PlanLike
from cpplan.formats.line_terms.terms import read_terms, terms_for_line
from cpplan.proofs.with_proof import with_proof
from cpplan.results.line import Line
from cpplan.results.notes import with_notes
from cpplan.shop.arguments import given_plan
from cpplan.shop.line_search import objective_of
from cpplan.shop.lines.optimise import Balancing
from cpplan.shop.lines.result import blank_line, sparsest_plan


@with_proof
@with_notes
def balance(
    problem: Problem,
    *,
    settings: SettingsLike = None,
    cycle: Amount | None = None,
    stations: int | None = None,
    plan: PlanLike | None = None,
    from_line: LineLike | None = None,
    renumber: bool | None = None,
    ties: Literal["even", "best", "any"] = "even",
    proof: PathLike | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    **options: Unpack[RuleOptions],
) -> Line:
    """Find the line with the fewest stations, the least cycle time or the fewest moves.

    The line keeps to the problem's conditions and rules, and to the settings. A keyword overrules
    the same field of `settings`, and that overrules the same setting of the problem.

    Parameters
    ----------
    problem : Problem
        The tasks, conditions and rules. The tasks of a product are its parts.
    settings : LineSettings, Line or path, optional
        What the line must be, or a line that was made under the settings to take.
    cycle : number or str, optional
        The cycle time, like 60 or "27000/420"; the number of stations is then minimised. Without
        this, a demand or `stations`, the problem's own cycle time or stations are used.
    stations : int, optional
        The most stations, or with `parallel` workers; the cycle time is then minimised.
    plan : Plan, list of arcs or path, optional
        Hold the line to this plan.
    from_line : Line, list of lists of tasks, mapping of task to station, or path, optional
        Rebalance this line with the fewest moves. The new one has no more stations than it, or
        than `stations`, or else the fewest possible.
    renumber : bool, optional
        With `from_line`: stations may be inserted or removed anywhere, which moves no task.
    ties : {"even", "best", "any"}
        Among equally good lines, prefer even loads ("best" says the same), or take any. For a
        product from CAD, the order of its `steps` is preferred to even loads.
    proof : path, optional
        A folder for evidence of "optimal" or "infeasible", which is then checked. That takes what
        the search leaves of the time limit. The result's `proof` says how far it came.
    time_limit : float, optional
        The most seconds to take. The best line so far is then returned.
    threads : int, optional
        The most threads to use; by default, one for each core.
    seed : int
        The seed of the random choices.
    **options
        The other fields of `LineSettings`, as keywords.

    Returns
    -------
    Line
        The line, with the sparsest plan that it follows, or with `plan`. If there is none, its
        `reason` and `conflict` say why.

    Raises
    ------
    InputError
        If a KEY is unknown, a value or number is bad, or the keywords contradict each other.

    Examples
    --------
    >>> import cpplan
    >>> problem = cpplan.parse("a or b -> c")
    >>> balance(problem, cycle=2).value
    2
    >>> balance(problem.replace(rules=["apart(a, b, c)"]), cycle=2).value
    3
    >>> balance(problem, cycle=2, from_line=[["c"], ["a", "b"]]).value
    1
    """
    if ties not in ("even", "best", "any"):
        raise InputError(f"{option('ties')} must be even or any, not {ties!r}")
    if renumber and from_line is None:
        raise InputError(
            f"{option('renumber')} needs an old line; give it with {option('from_line')}"
        )
    with Budget(time_limit, threads=threads, seed=seed) as budget:
        with budget.grace(math.inf):
            product, problem = problem, tasks_of(problem)
        keywords = {**options, "cycle": cycle, "stations": stations, "renumber": renumber}
        asked, old = asked_settings(settings, keywords), None
        if from_line is None:
            terms = balancing_terms(problem, [LineSettings(**keywords), asked])  # type: ignore[arg-type]
        else:
            terms, old = _rebalancing(problem, asked, from_line)
        blank = blank_line(problem, terms, "moves" if old else objective_of(terms))
        held = None if plan is None else given_plan(problem, plan)
        if old:
            line = _rebalanced(problem, terms, blank, old, held, ties != "any", budget)
        else:
            line = Balancing(problem, terms, blank, old, held).best_line(ties != "any", budget)
        if product.is_product and product.cad and line.plan and ties != "any" and not (old or held):
            line = _in_order_of_steps(problem, terms, blank, line, budget)
    # The notes of a product itself are added by `with_notes`, and these are on its tasks.
    own = [note for note in problem.notes if note not in (*line.notes, *product.notes)]
    return line.replace(notes=(*line.notes, *own)) if own else line


def _in_order_of_steps(
    problem: Problem, terms: LineTerms, blank: Line, best: Line, budget: Budget
) -> Line:
    """Take the line that keeps to the order of a product's steps, if it is as good as the best.

    The tasks are listed in that order, in which like parts are together and turns are few.
    """
    if violated_by_sequence(problem, problem.names) or budget.spent():
        return best
    chain = given_plan(problem, list(pairwise(problem.names)))
    line = Balancing(problem, terms, blank, None, chain).best_line(True, budget.share(0.5))
    if line.value != best.value:
        return best
    plan = sparsest_plan(problem, line, budget) or line.plan
    return line.replace(status=best.status, bound=best.bound, stopped=best.stopped, plan=plan)


def _rebalanced(
    problem: Problem,
    terms: LineTerms,
    blank: Line,
    old: GivenLine,
    held: Plan | None,
    evens_out: bool,
    budget: Budget,
) -> Line:
    """With named staff and no cycle time, the least one comes first, and then the fewest moves."""
    if terms.cycle:
        extra = sum([count - 1 for count in old.workers.values()]) if terms.parallel > 1 else 0
        terms = terms.with_settings(stations=terms.stations or old.length + extra)
        return Balancing(problem, terms, blank, old, held).best_line(evens_out, budget)
    first = Balancing(problem, terms, blank.replace(objective="cycle"), None, held)
    quickest = first.best_line(False, budget.share(0.5))
    if not quickest.cycle:
        return quickest if quickest.stations else quickest.replace(objective="moves", bound=None)
    terms = terms.with_settings(cycle=quickest.cycle, stations=terms.stations or limits.TASKS)
    line = Balancing(problem, terms, blank, old, held).best_line(evens_out, budget, start=quickest)
    if quickest.status == "optimal":
        return line
    least = spell_rounded(quickest.bound or 0)
    note = f"the cycle time is not proved to be the least, which is {least} or more"
    return line.replace(status="feasible", stopped=quickest.stopped, notes=(*line.notes, note))


def balancing_terms(problem: Problem, layers: list[LineSettings]) -> LineTerms:
    """Leave just one of the cycle time and the stations given: that of the highest layer."""
    terms = read_terms(problem, layers[-1], "balance")
    if (layers[0].cycle or layers[0].demand) and layers[0].stations:
        hint = f"One is given, and the other is minimised, except with {option('from_line')}."
        hint += " `explain` says whether a line has both."
        raise InputError("give a cycle time or a number of stations, not both", hint=hint)
    own = LineSettings(cycle=problem.cycle or None, stations=problem.stations)
    if terms.staff is not None and not terms.cycle:
        return _for_those_present(problem, terms)
    for layer in (*layers, terms.settings, own):
        if layer.cycle or layer.demand or layer.available:
            terms = terms if terms.cycle else terms.with_settings(cycle=layer.cycle)
            unused = (
                f"the number of stations is not used beside a cycle time; see {option('stations')}"
            )
            return terms.with_settings(stations=None).noting(*[unused] * bool(layer.stations))
        if layer.stations:
            return terms.with_settings(
                cycle=None, demand=None, available=None, stations=layer.stations
            )
    raise _no_cycle(problem, f", or {option('stations')}")


def _for_those_present(problem: Problem, terms: LineTerms) -> LineTerms:
    if not problem.cycle:
        return terms
    unused = f"the file's {spell_rounded(problem.cycle)} is not used; see {option('cycle')}"
    return terms.noting(f"the cycle time is minimised for those present, so {unused}")


def _rebalancing(
    problem: Problem, asked: LineSettings, line: LineLike
) -> tuple[LineTerms, GivenLine]:
    """Read the old line and the terms, and note how its tasks differ from the problem's."""
    terms, old = terms_for_line(problem, asked, line, "balance")
    if terms.staff is not None and not terms.cycle:
        terms = _for_those_present(problem, terms)
    elif not terms.cycle:
        raise _no_cycle(problem, "")
    if old.unknown:
        terms = terms.noting(
            f"the old line's {join_names(old.unknown)}: no longer a task, so left out"
        )
    if new := [name for name in problem.names if name not in old.station]:
        terms = terms.noting(
            f"{join_names(new)}: not in the old line, so placed without counting a move"
        )
    return terms, old


def _no_cycle(problem: Problem, other_way: str) -> InputError:
    ways = f"{option('cycle')}, or {option('demand')} and {option('available')}{other_way}"
    hint = f"Give {ways}, or put a line like `cycle 60` in the file."
    return InputError("there is no cycle time", source=problem.source, hint=hint)
