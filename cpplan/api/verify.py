"""`verify`, for conditions and for a product."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Unpack

from cpplan.api.arguments import for_a_product
from cpplan.api.product.shop import taking_products_with_a_line
from cpplan.base.budget import Budget
from cpplan.base.errors import InputError
from cpplan.base.files import PathLike
from cpplan.base.numbers import Number
from cpplan.base.wording import option
from cpplan.domain.line.settings import refuse_without_line
from cpplan.domain.line_options import LineOptions
from cpplan.domain.problem import Problem, require_problem
from cpplan.formats.answers.reader import PlanLike
from cpplan.measures.lookup import MeasureLookup, ModelLike, one_or_more, own_measures
from cpplan.measures.measure import Measure
from cpplan.measures.variation import RUNS, SPREAD, variation_of
from cpplan.planning.verify import verify_graph, verify_sequence
from cpplan.results.notes import with_notes
from cpplan.results.plan import Verdict

if TYPE_CHECKING:
    from cpplan.formats.answers.line_reader import LineLike, SettingsLike
    from cpplan.results.sequence import Sequence
    from cpplan.shop.sequencing.charges import ChangeLike


@taking_products_with_a_line
@with_notes
def verify(
    problem: Problem,
    *,
    plan: PlanLike | None = None,
    sequence: Iterable[str] | Sequence | PathLike | None = None,
    line: LineLike | None = None,
    proof: PathLike | None = None,
    settings: SettingsLike = None,
    change: ChangeLike = None,
    base: str | None = None,
    model: ModelLike = None,
    measures: Iterable[str | Measure] = (),
    runs: int = RUNS,
    spread: Number | float = SPREAD,
    breakdown: Number | float = 0,
    repair: Number | float | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    **options: Unpack[LineOptions],
) -> Verdict:
    """Judge a graph on its paths, a sequence of all the tasks, a line, or a proof.

    Parameters
    ----------
    problem : Problem
        The tasks and conditions, or a product.
    plan : Plan, list of arcs, networkx graph, process or path, optional
        The graph to judge. A file holds plain arcs or a saved result.
    sequence : iterable of str, Sequence or path, optional
        Every task once, or every part of a product in the order in which they are added. A file
        holds a saved sequence, or a table with one of them in each row.
    line : Line, list of lists of tasks, mapping of task to station, or path, optional
        The line to judge. An order of work that it states is kept. Otherwise the order within
        each station is chosen, and on a U each task's leg.
    proof : path, optional
        The folder that `solve`, `check` or `balance` has written. Nothing in it is trusted. A claim
        on a line is judged under its own settings, which must have all that are given here.
    settings : LineSettings, Line or path, optional
        What the line must be, or a line that was made under the settings to take.
    change : str, list of str, or mapping of str to number, optional
        For a sequence: the attributes whose changes cost, as `sequence` takes them.
    base : str, optional
        For a sequence of parts: the one that must come first.
    model : path, optional
        A Python file that defines measures of your own.
    measures : iterable of str or Measure
        Further measures to report.
    runs, spread, breakdown, repair, seed : number
        The random times of `mean_makespan` and `p95_makespan`, as `simulate` takes them.
    time_limit : float, optional
        The most seconds to take.
    **options
        For a line: the fields of `LineSettings`, as keywords. They overrule `settings`.

    Returns
    -------
    Verdict
        Whether the answer is `valid`, what it has `violated`, and its `measures`. For a line, the
        verdict's `line` has the loads and the order. For a sequence with `change` or changeovers,
        or one of parts, it also has the cost as `value`, and the `changes` and `directions`.
        For a proof it is a `ProofVerdict`.

    Raises
    ------
    InputError
        Unless just one of `plan`, `sequence`, `line` and `proof` is given, with the problem's
        tasks; or if the folder of a proof is damaged.

    Examples
    --------
    >>> import cpplan
    >>> problem = cpplan.parse("a or b -> c\\nwide: apart(a, c)")
    >>> verify(problem, sequence=["b", "c", "a"]).valid
    True
    >>> [rule.label for rule in verify(problem, line=[["a", "c"], ["b"]], cycle=2).violated]
    ['wide']
    """
    if sum(given is not None for given in (plan, sequence, line, proof)) != 1:
        raise InputError("give either a plan or a sequence or a line or a proof to verify")
    require_problem(problem)
    if line is not None or proof is not None or settings is not None or options:
        from cpplan.formats.answers.line_reader import asked_settings

        asked = asked_settings(settings, options)
        if line is None and proof is None:
            refuse_without_line(asked)
    if sequence is not None:
        from cpplan.formats.answers.sequence_reader import read_sequence

        sequence = read_sequence(problem, sequence)
    if sequence is None and (change or base is not None):
        message = f"{option('change')} and {option('base')} apply to a sequence only"
        raise InputError(message, hint=f"Give {option('sequence')}.")
    measures = one_or_more(measures)
    variation = variation_of(runs, spread, breakdown, repair, seed)

    def reported() -> list[Measure]:
        lookup = MeasureLookup(problem, model, variation=variation)
        return lookup.reported([*lookup.own, *measures])

    with Budget(time_limit, seed=seed) as budget:
        if proof is not None:
            from cpplan.proofs.verifying import verify_proof

            if model or measures:
                raise InputError(f"{option('measures')} and {option('model')} apply to no proof")
            return verify_proof(problem, proof, asked, budget)
        if line is not None:
            from cpplan.shop.lines.given.judge import judge_line

            judged = judge_line(problem, line, asked, "verify a line")[1]
            if not (judged.line.plan and (model or measures)):
                return judged
            of_plan = verify_graph(problem, judged.line.plan, reported(), budget)
            return judged.replace(measures={**of_plan.measures, **judged.measures})
        if sequence is not None and (change or base is not None or _has_cost(problem, sequence)):
            from cpplan.api.sequence import costed_verdict

            return costed_verdict(problem, sequence, change, base, reported(), budget)
        if problem.is_product:
            own = own_measures(model)
            verdict: Verdict = for_a_product("verify_product")(
                problem, budget, plan=plan, sequence=sequence, measures=measures, own=own
            )
            return verdict
        if plan is not None:
            return verify_graph(problem, plan, reported(), budget)
        return verify_sequence(problem, sequence or (), reported(), budget)


def _has_cost(problem: Problem, sequence: list[str]) -> bool:
    """Is this a sequence that changeovers apply to? In a product, one of parts is."""
    if not problem.is_product:
        return bool(problem.changeovers)
    named = set(map(str, sequence))
    parts = named & {part.name for part in problem.parts}
    return len(parts) > len(named.intersection(problem.names))
