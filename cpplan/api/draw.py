"""One picture in one file."""

from __future__ import annotations

import math
import os
from typing import TYPE_CHECKING, Any, Literal, Unpack

from cpplan.api.picture_kinds import KINDS
from cpplan.api.subjects import Request
from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.errors import InputError
from cpplan.base.files import PathLike, check_writable, extension, write_atomically
from cpplan.base.numbers import Number
from cpplan.base.wording import did_you_mean, option
from cpplan.domain.entities import unknown_name
from cpplan.domain.line.settings import LineSettings, given_in
from cpplan.domain.line_options import RuleOptions
from cpplan.domain.problem import Problem, require_conditions, require_problem
from cpplan.formats.answers.line_reader import LineLike, SettingsLike, asked_settings
from cpplan.results.files import Picture
from cpplan.results.notes import with_notes
from cpplan.views.pictures.diagram import Diagram
from cpplan.views.pictures.drawing import DRAWING_GRACE, Subject, picture_bytes
from cpplan.views.pictures.excerpt import excerpt
from cpplan.views.text.terminal import stopped_by

if TYPE_CHECKING:
    from cpplan.formats.answers.reader import PlanLike
    from cpplan.measures.lookup import ModelLike
    from cpplan.measures.objective import ObjectiveLike
    from cpplan.shop.sequencing.charges import ChangeLike

FORMATS = (".svg", ".png", ".pdf", ".dot")
#: The share of a time limit that the search gets. The rest is for drawing.
SEARCH_SHARE = 0.85


@with_notes
def draw(
    problem: Problem,
    output: PathLike | None = None,
    *,
    format: Literal["svg", "png", "pdf", "dot"] | None = None,
    kind: str | None = None,
    objective: ObjectiveLike | None = None,
    model: ModelLike = None,
    every_sequence: bool = False,
    plan: PlanLike | None = None,
    cycle: Number | float | None = None,
    stations: int | None = None,
    workers: int | None = None,
    front: tuple[str, str] | None = None,
    around: str | None = None,
    depth: int | None = None,
    step: int | None = None,
    line: LineLike | None = None,
    settings: SettingsLike = None,
    colour: str | None = None,
    change: ChangeLike = None,
    base: str | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    **rules: Unpack[RuleOptions],
) -> Picture:
    """Draw a plan, process, conflict, graph, line, schedule or sequence.

    Where the question has no answer, the conflict is drawn instead.

    Parameters
    ----------
    problem : Problem
        The conditions or the product.
    output : str or path, optional
        The file to write: .svg, .png, .pdf or .dot. Without it, the result holds the picture.
    format : {"svg", "png", "pdf", "dot"}, optional
        Without `output`, the format of the picture. The default is "svg".
    kind : str, optional
        "plan", "process", "steps", "conflict", "decisions", "liaisons", "andor", "gantt", "loads",
        "cycles", "stations", "sequence" or "front". The default is the kind that another argument
        implies, or the plan.
    objective : str or Measure, optional
        What the plan is best for, as in `solve`.
    model : str or path, optional
        A Python file that defines measures of your own.
    every_sequence : bool, default False
        Allow only plans that every following sequence keeps feasible.
    plan : Plan, result or path, optional
        Show this plan or process instead of the best.
    cycle, stations : number, optional
        Draw the yamazumi of a line with this cycle time, or with so many stations.
    workers : int, optional
        Draw a schedule for so many workers.
    front : (str, str), optional
        Draw the Pareto front of these two measures.
    around : str, optional
        Draw only what is near this task or part.
    depth : int, optional
        How many arcs from `around` count as near. The default is 2.
    step : int, optional
        Draw the product after this one step, counted from 1, from its CAD file.
    line : Line, list of lists of tasks, mapping of task to station, or path, optional
        Draw the yamazumi of this line, and say what it breaks.
    settings : LineSettings, Line or path, optional
        Draw a line under these settings, or under those that this line was made under.
    colour : str, optional
        Colour the tasks of a line's yamazumi by their values in this column.
    change : str, list of str, or mapping of str to number, optional
        Draw the sequence with the cheapest changes of these attributes, as `sequence` finds it.
    base : str, optional
        The part that comes first in a product's sequence.
    time_limit : float, optional
        In seconds. Without it, the search stops after 10, and the caption says if it was cut short.
    threads : int, optional
        The most threads for a search. The default is one a core.
    seed : int, default 0
        The seed of the searches.
    **rules
        For a line: the other fields of `LineSettings`, as keywords. They overrule `settings`.

    Returns
    -------
    Picture
        Its `kind`, `status` and `title`, and its `path` or else its `data`. Both are None if
        nothing was drawn.

    Raises
    ------
    InputError
        If the format, the kind and the options do not go together, or `output` cannot be written.

    Examples
    --------
    >>> cpplan.draw(cpplan.read("example:front-wheel"), "wheel.svg").title
    'A plan with the fewest arcs'
    >>> cpplan.draw(cpplan.read("example:gear-pump"), cycle=60, format="png").data[1:4]
    b'PNG'
    """
    inputs = checked_inputs(problem, output, plan, model, line, settings)
    asked = asked_settings(settings, {**rules, "cycle": cycle, "stations": stations})
    options: dict[str, Any] = {
        "objective": objective,
        "model": model,
        "every_sequence": every_sequence,
    }
    options |= {"plan": plan, "workers": workers, "front": front, "around": around, "step": step}
    options |= {"line": line, "colour": colour, "change": change, "base": base}
    request = Request(problem, seed=seed, settings=asked, **options)
    given = [name for name, value in {**options, "depth": depth}.items() if _is_set(value)]
    kind = _kind(problem, kind, [*given, *_line_options(asked)])
    form = _format(output, format, kind)
    check_part(problem, around, depth)
    if "cycle" in KINDS[kind].options or workers is not None:
        request = request.on_parts()
    limit = KINDS[kind].seconds if time_limit is None else time_limit
    with Budget(limit, threads=threads, seed=seed) as budget, budget.share(SEARCH_SHARE):
        subject: Subject = KINDS[kind].subject(request)
    if subject.kind == "conflict" and kind != "steps" and problem.cad and form != "dot":
        from cpplan.api.step_pictures import clash

        with drawing_budget(budget, time_limit):
            subject = clash(problem, subject) or subject
    drawing = subject.drawing
    if drawing is None:
        return Picture(subject.kind, subject.status, None, subject.excuse)
    if isinstance(drawing, Diagram) and subject.kind != "andor":
        wanted = kind == "conflict" or subject.kind != "conflict"
        drawing = excerpt(drawing, around if wanted else None, depth)
    try:
        with drawing_budget(budget, time_limit) as budget:
            data = picture_bytes(drawing, form)
    except OutOfTime:
        excuse = f"Stopped by {stopped_by(budget.cause())} before the picture was drawn."
        return Picture(subject.kind, "unknown", None, excuse)
    if output is not None:
        write_atomically(output, data, inputs)
    caption = drawing.caption
    notes = (*caption.all_lines, *getattr(subject.answer, "warnings", ()))
    if problem.cad and subject.kind == "process":
        notes += ("--kind steps draws the product itself after each step.",)
    path, kept = (None, data) if output is None else (os.fspath(output), None)
    in_force = subject.terms.settings if subject.terms else None
    return Picture(subject.kind, subject.status, path, caption.title, kept, in_force, notes=notes)


def drawing_budget(budget: Budget, time_limit: float | None) -> Budget:
    """Give drawing the rest of the user's time limit and a little more, or else all it needs."""
    return budget.grace(math.inf if time_limit is None else DRAWING_GRACE)


def checked_inputs(
    problem: Problem, output: PathLike | None, *others: Any
) -> list[PathLike | None]:
    """The files that the output must not replace, once it is known not to."""
    require_problem(problem)
    if output is None:
        return []
    if not isinstance(output, str | os.PathLike):
        raise InputError(f"the output must be a path, not {output!r}")
    inputs = [path for path in (problem.source, *others) if isinstance(path, str | os.PathLike)]
    check_writable(output, inputs)
    return [*inputs]


def _is_set(value: object) -> bool:
    return value is not None and value is not False


def _line_options(settings: LineSettings) -> list[str]:
    """Name the settings as `KINDS` does, where "rules" stands for all but two."""
    return [name if name in ("cycle", "stations") else "rules" for name in given_in(settings)]


def describes_a_line(problem: Problem) -> bool:
    """Do the problem's own settings say how large its line must be?"""
    sizes = ("cycle", "demand", "stations")
    return any(each.name in sizes for each in problem.settings)


def _kind(problem: Problem, kind: str | None, given: list[str]) -> str:
    if kind is None:
        implied = [other for name in given for other in KINDS if name in KINDS[other].implied_by]
        fits_a_line = describes_a_line(problem) and set(given) <= {"around"}
        kind = implied[0] if implied else "loads" if fits_a_line else "plan"
    if not isinstance(kind, str) or kind not in KINDS:
        hint = did_you_mean(str(kind), KINDS) or f"The kinds are {', '.join(KINDS)}."
        raise InputError(f"unknown kind of picture {kind}", hint=hint)
    if KINDS[kind].product is False:
        require_conditions(problem, f"draw --kind {kind}")
    if KINDS[kind].product and not problem.is_product:
        message = f"the kind {kind} takes a product, but this file declares no parts"
        raise InputError(
            message, source=problem.source, hint=f"Leave out {option('kind')} to draw the plan."
        )
    for name in given:
        if name not in KINDS[kind].options:
            kinds = ", ".join(other for other, each in KINDS.items() if name in each.options)
            flag = "a setting of a line" if name == "rules" else option(name)
            message = f"{flag} does not apply to the kind {kind}"
            raise InputError(message, hint=f"It is for: {kinds}.")
    check_given_line("line" in given, "plan" in given)
    check_given_plan("plan" in given, "objective" in given or "every_sequence" in given)
    return kind


def check_given_line(given: bool, held: bool) -> None:
    if given and held:
        raise InputError(
            "a given line is drawn as it is",
            hint=f"Leave out {option('plan')} or {option('line')}.",
        )


def check_given_plan(given: bool, searched: bool) -> None:
    if given and searched:
        hint = (
            f"Leave out {option('plan')}, or {option('objective')} and {option('every_sequence')}."
        )
        raise InputError("a given plan is drawn as it is, not searched for", hint=hint)


def _format(output: PathLike | None, asked: str | None, kind: str) -> str:
    ending, source = (
        (f".{asked or 'svg'}", "") if output is None else (extension(output), os.fspath(output))
    )
    if asked and ending != f".{asked}":
        raise InputError(f"the file's extension is not that of the format {asked}", source=source)
    if ending not in FORMATS:
        hint = "Use .svg, .png, .pdf or .dot. For a web page, use `cpplan report`."
        raise InputError("cannot draw in this format", source=source, hint=hint)
    if ending == ".dot" and not KINDS[kind].is_graph:
        message = f"a .dot file holds a graph, and the kind {kind} is a chart"
        raise InputError(message, source=source, hint="Use .svg, .png or .pdf.")
    return ending[1:]


def check_part(problem: Problem, around: str | None, depth: int | None) -> None:
    known = [*problem.names, *[part.name for part in problem.parts]]
    if around is not None and not isinstance(around, str):
        raise InputError(f"around takes the name of a task or part as text, not {around!r}")
    if around is not None and around not in known:
        raise unknown_name("task or part" if problem.parts else "task", around, known)
    if depth is not None and not (type(depth) is int and depth >= 0):
        raise InputError(f"the depth must be a whole number, 0 or more, not {depth!r}")
    if depth is not None and around is None:
        hint = f"Name it with {option('around')}."
        raise InputError(f"{option('depth')} counts from a task or part", hint=hint)
