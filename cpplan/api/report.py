"""Ask the questions, and write the page."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Unpack

from cpplan import __version__
from cpplan.api.draw import (
    check_given_line,
    check_given_plan,
    check_part,
    checked_inputs,
    describes_a_line,
    drawing_budget,
)
from cpplan.api.findings import find_answers
from cpplan.api.subjects import Request
from cpplan.base.budget import Budget
from cpplan.base.errors import InputError
from cpplan.base.files import PathLike, extension, write_atomically
from cpplan.base.numbers import Number
from cpplan.domain.line.settings import given_in
from cpplan.domain.line_options import RuleOptions
from cpplan.domain.problem import Problem, require_conditions
from cpplan.formats.answers.line_reader import LineLike, SettingsLike, asked_settings
from cpplan.proofs.folder import require_writable
from cpplan.results.files import Report
from cpplan.results.notes import with_notes
from cpplan.views.report.page import page_text
from cpplan.views.report.sheets import asked_sheets
from cpplan.views.report.verdict import verdicts, warnings_of, worst_status

if TYPE_CHECKING:
    from cpplan.formats.answers.reader import PlanLike
    from cpplan.measures.lookup import ModelLike
    from cpplan.measures.objective import ObjectiveLike
    from cpplan.shop.sequencing.charges import ChangeLike

#: The share of a time limit that the searches get. The rest is for drawing.
_SEARCH_SHARE = 0.8


@with_notes
def report(
    problem: Problem,
    output: PathLike | None = None,
    *,
    objective: ObjectiveLike | None = None,
    model: ModelLike = None,
    every_sequence: bool = False,
    plan: PlanLike | None = None,
    line: LineLike | bool = False,
    settings: SettingsLike = None,
    cycle: Number | float | None = None,
    stations: int | None = None,
    colour: str | None = None,
    sheet_columns: str | Iterable[str] | None = None,
    sheet_fields: Mapping[str, str] | None = None,
    schedule: bool = False,
    workers: int | None = None,
    front: tuple[str, str] | None = None,
    around: str | None = None,
    sequence: bool = False,
    change: ChangeLike = None,
    base: str | None = None,
    proof: PathLike | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    **rules: Unpack[RuleOptions],
) -> Report:
    """Make one HTML page that works offline, and opens with the verdict on what was asked.

    That is a sequence, a line or a schedule if an argument asks for one, and else the best plan or
    process with its alternatives. A line comes with an editor and station sheets. If there is no
    answer, the page shows why. A product that names its CAD file gets instructions, with pictures
    of its steps. In the line of a product, each station's sheet has the pictures of its own.

    Parameters
    ----------
    problem : Problem
        The conditions or the product.
    output : str or path, optional
        The .html file to write. Without it, the result holds the page.
    objective : str or Measure, optional
        What the plan is best for, as in `solve`.
    model : str or path, optional
        A Python file that defines measures of your own.
    every_sequence : bool, default False
        Allow only plans that every following sequence keeps feasible.
    plan : Plan, result or path, optional
        Show this plan or process instead of the best.
    line : bool, Line, list of lists of tasks, mapping of task to station, or path, default False
        Show this line, and what it breaks. With True, show a line at the problem's own cycle time.
    settings : LineSettings, Line or path, optional
        Show a line under these settings, or under those that this line was made under.
    cycle, stations : number, optional
        Show a line with this cycle time, or with so many stations.
    colour : str, optional
        Colour the tasks of a line's yamazumi by their values in this column.
    sheet_columns : str or list of str, optional
        The columns for the station sheets, like "Tool,Torque", or "all" or "none". The default is
        all but those that only steer the balance or repeat the time.
    sheet_fields : mapping of str to str, optional
        What the sheets' title block says, like `{"Product": "City 500", "Revision": "B"}`.
    schedule : bool, default False
        Show the shortest schedule.
    workers : int, optional
        Show a schedule for so many workers.
    front : (str, str), optional
        Add the Pareto front of these two measures.
    around : str, optional
        Draw only the part of the plan that is near this task or part.
    sequence : bool, default False
        Show the sequence with the cheapest changeovers.
    change : str, list of str, or mapping of str to number, optional
        Show the sequence with the cheapest changes of these attributes, as `sequence` finds it.
    base : str, optional
        The part that comes first in a product's sequence.
    proof : path, optional
        A folder for evidence on the line, or else the plan, as in `solve`. The page says how far
        the proof came. Without a time limit, it gets 10 seconds.
    time_limit : float, optional
        In seconds. Without it, each search stops after 10, and the page says if it was cut short.
    threads : int, optional
        The most threads for a search. The default is one a core.
    seed : int, default 0
        The seed of the searches.
    **rules
        For a line: the other fields of `LineSettings`, as keywords. They overrule `settings`.

    Returns
    -------
    Report
        The page's `path` or else its `html`, and its verdict as `status`, `title` and `notes`.

    Raises
    ------
    InputError
        If the options do not go together, or `output` cannot be written.

    Examples
    --------
    >>> cpplan.report(cpplan.read("example:front-wheel"), "wheel.html").status
    'optimal'
    """
    inputs = checked_inputs(problem, output, plan, model, line, settings)
    if output is not None and extension(output) not in (".html", ".htm"):
        hint = "Use .html. For a picture, use `cpplan draw`."
        raise InputError("a report is a web page", source=os.fspath(output), hint=hint)
    check_part(problem, around, None)
    check_given_plan(plan is not None, objective is not None or every_sequence)
    options = (objective, model, every_sequence, plan, workers, front, around)
    of_line = asked_settings(settings, {**rules, "cycle": cycle, "stations": stations})
    own = None if isinstance(line, int) else line
    request = Request(problem, *options, line=own, settings=of_line, seed=seed)
    request = request.replace(change=change, base=base, colour=colour)
    for_line = any(each is not None for each in (colour, sheet_columns, sheet_fields))
    asked = {
        "sequence": sequence or change is not None or base is not None,
        "loads": line is True or own is not None or given_in(of_line) or for_line,
        "gantt": schedule or workers is not None,
        "front": front is not None,
    }
    if not any([*asked.values(), objective, every_sequence, plan is not None]):
        asked["loads"] = describes_a_line(problem)
    if asked["front"]:
        require_conditions(problem, "report --front")
    if asked["loads"] or workers is not None:
        request = request.on_parts()
        problem = request.problem
    sheets = asked_sheets(problem, sheet_columns, sheet_fields)
    check_given_line(own is not None, plan is not None)
    if proof is not None:
        require_writable(proof)
    with Budget(time_limit, threads=threads, seed=seed) as budget, budget.share(_SEARCH_SHARE):
        found = find_answers(request, [kind for kind in asked if asked[kind]])
        if proof is not None:
            from cpplan.api.proved_findings import with_word_on_proof

            found = with_word_on_proof(request, found, os.fspath(proof))
    first, *others = told = verdicts(problem, found)
    with drawing_budget(budget, time_limit):
        page = page_text(problem, found, told, around, sheets, __version__)
    if output is not None:
        write_atomically(output, page, inputs)
    notes = [text for words in others for text in (f"{words.headline}.", *words.sentences)]
    path, kept = (None, page) if output is None else (os.fspath(output), None)
    terms = found.answers["loads"].terms if "loads" in found.answers else None
    in_force, said = terms.settings if terms else None, (*first.sentences, *notes)
    said += tuple(warnings_of(problem, found))
    return Report(worst_status(found), path, first.headline, kept, in_force, notes=said)
