"""The steps of a product, or the parts that lock it, each with a picture from its CAD file."""

from __future__ import annotations

import os
from collections.abc import Sequence

from cpplan.api.product.steps import steps
from cpplan.api.subjects import Request, best_plan, phase, without_answer
from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.errors import InputError
from cpplan.base.graphs import bits
from cpplan.base.notes import warnings_in
from cpplan.base.wording import join_names
from cpplan.cad.call import Model, StepScene, call_on_cad
from cpplan.domain.problem import Problem
from cpplan.domain.process import ProcessPlan
from cpplan.formats.language.cad_file import cad_path, cad_warnings
from cpplan.product.as_tasks import PartTasks
from cpplan.product.geometry.bitsets import Product
from cpplan.product.search.bounds import makespan_bound
from cpplan.product.steps.gravity import Gravity, product_axes
from cpplan.product.steps.telling import Action, Teller
from cpplan.product.steps.wording import Wording
from cpplan.results.instructions import AssemblyStep, Instructions
from cpplan.results.line import Line
from cpplan.views.pictures.charts import Step, StepSheet
from cpplan.views.pictures.diagram import Caption
from cpplan.views.pictures.drawing import Subject, diagram_of
from cpplan.views.text.terminal import counted, stopped_by

MOST_STEPS, _MOST_CLASHES = 120, 6
NOT_CHECKED = "Not checked: balance, tool access, and moves that turn or bend a part."


def drawn_steps(request: Request) -> Subject:
    """Find the steps, or take those of the process that is asked for, and draw them."""
    problem = request.problem
    _require_cad_file(problem)
    with phase(2):
        best = followable(request.replace(around=None))
    if not isinstance(best.plan, ProcessPlan):
        return clash(problem, best) or best
    found = illustrated(request, steps_of(problem, best), best.caption)
    if not isinstance(found.drawing, StepSheet):
        return found
    return found.replace(status=best.status, answer=best.answer)


def followable(request: Request) -> Subject:
    """Give the process that `steps` finds, unless another is given or an objective asks for one."""
    problem = request.problem
    if not problem.cad or request.plan is not None or request.objective is not None:
        return best_plan(request)
    found = steps(problem, seed=request.seed)
    if found.process is None:
        return without_answer(problem, "process", found)
    plan = ProcessPlan(problem.tasks, found.process)
    status = "optimal" if plan.makespan == makespan_bound(Product(problem)) else "feasible"
    caption = Caption(f"Assembly in {counted(len(found.steps), 'step')}")
    return Subject("process", status, diagram_of(problem, plan, caption), answer=found, plan=plan)


def steps_of(problem: Problem, subject: Subject) -> Instructions:
    """Word the process of an answer. That of a sequence gets the sequence's own numbers."""
    if isinstance(subject.answer, Instructions):
        return subject.answer
    assert isinstance(subject.plan, ProcessPlan)
    teller = Teller(Gravity(Product(problem)), subject.plan.process)
    if subject.kind != "sequence":
        return Instructions("feasible", tuple(teller.steps()), tuple(teller.words.bom))
    numbered, number = [], 0
    for step in teller.steps(share=lambda action: action):
        number += bool(step.parts)
        numbered.append(step.replace(number=max(number, 1)))
    return Instructions("feasible", tuple(numbered), tuple(teller.words.bom))


def station_steps(request: Request, product: Problem, line: Line) -> Subject:
    """Draw the steps of a line that keeps its conditions. Each has the line's `tasks` in it."""
    tasks = PartTasks(product)
    teller = Teller(Gravity(tasks.product), tasks.process(line.sequence), choose=True)
    names = {node & tasks.product.parts: name for node, name in tasks.names.items()}
    turn = {name: at for at, name in enumerate(line.sequence)}
    # A U visits a station twice, so a place is a run of tasks that follow each other in both.
    place = {
        name: (number, turn[name] - at)
        for number, station in enumerate(line.stations)
        for at, name in enumerate(station)
    }

    def task(action: Action) -> str:
        if action.piece:
            return names[action.piece]
        return tasks.names[tasks.product.marks[tasks.product.task[action.tasks[0]]]]

    actions = sorted(teller.actions, key=lambda action: turn[task(action)])
    listed, done = [], 0
    for step in (told := teller.steps(actions, share=lambda action: place[task(action)])):
        count = 1 if step.fits or step.task else len(step.parts)
        listed.append(tuple(map(task, actions[done : done + count])))
        done += count
    found = Instructions("feasible", tuple(told), tuple(teller.words.bom))
    drawn = with_or_without_pictures(request.replace(problem=product, around=None), found)
    assert isinstance(drawn.drawing, StepSheet)
    cards = [*drawn.drawing.steps, *[_card(s, b"") for s in told[len(drawn.drawing.steps) :]]]
    marked = tuple([card._replace(tasks=own) for card, own in zip(cards, listed)])
    return drawn.replace(drawing=drawn.drawing.replace(steps=marked))


def illustrated(request: Request, found: Instructions, caption: Caption) -> Subject:
    """Draw the steps that the request picks, within `Budget.current()`."""
    problem, total = request.problem, len(found.steps)
    picked = _picked(request, found.steps)
    shown = picked[:MOST_STEPS]
    if len(shown) < total:
        rest = " --around NAME or --step N picks others." * (len(shown) < len(picked))
        caption = caption.omitting(f"Showing {len(shown):,} of {counted(total, 'step')}.{rest}")
    try:
        pictures = _pictures(problem, [_scene(problem, step) for step in shown])
    except OutOfTime:
        excuse = f"Stopped by {stopped_by(Budget.current().cause())} before the steps were drawn."
        return Subject("steps", "unknown", excuse=excuse)
    sheet = _sheet(problem, caption.adding(NOT_CHECKED), list(map(_card, shown, pictures)))
    warnings = tuple(dict.fromkeys([*sheet.warnings, *found.warnings]))
    return Subject("steps", "drawn", sheet.replace(bom=found.bom, warnings=warnings))


def with_or_without_pictures(request: Request, found: Instructions) -> Subject:
    """A page is of use without the pictures, so a CAD file that cannot be read is no error."""
    try:
        drawn = illustrated(request, found, Caption(""))
    except InputError as error:
        hint = f" {error.hint.rstrip('.')}." if error.hint else ""
        drawn = Subject(
            "steps", "unknown", None, f"The steps have no pictures: {error.message}.{hint}"
        )
    if drawn.drawing:
        return drawn
    cards = [_card(step, b"") for step in found.steps]
    sheet = _sheet(request.problem, Caption("", (NOT_CHECKED,)), cards)
    return drawn.replace(drawing=sheet.replace(bom=found.bom))


def clash(problem: Problem, subject: Subject) -> Subject | None:
    """Draw the parts that lock each other, if they are why there is no answer and can be drawn."""
    locked = getattr(getattr(subject.answer, "conflict", None), "locked", ())
    if not (locked and problem.cad):
        return None
    product = Product(problem)
    gravity, groups = Gravity(product), [sum([1 << product.part[name] for name in locked])]
    for part in range(product.size):
        always = product.parts
        for blockers in product.blockers:
            always &= blockers[part]
        groups += [1 << part | 1 << other for other in bits(always) if other > part]
    words, groups = Wording(gravity), list(dict.fromkeys(groups))
    scenes, cards = [], []
    for number, group in enumerate(groups[:_MOST_CLASHES], 1):
        largest_first = sorted(bits(group), key=gravity.volumes.__getitem__, reverse=True)
        *others, red = [problem.parts[part].name for part in largest_first]
        scenes.append(StepScene((*others,), (red,), gravity.vectors[gravity.home], kind="clash"))
        detail = f"{red}, in red, and {join_names(others, 4)} are blocked in every direction."
        cards.append(Step(number, f"No straight way in: {words.counted(group)}", detail, b""))
    try:
        pictures = _pictures(problem, scenes)
    except (InputError, OutOfTime):
        return None
    caption = Caption(subject.caption.title, subject.caption.lines)
    if groups[_MOST_CLASHES:]:
        caption = caption.omitting(f"Showing {_MOST_CLASHES} of {len(groups):,} clashes.")
    drawn = [card._replace(png=picture) for card, picture in zip(cards, pictures)]
    return subject.replace(drawing=_sheet(problem, caption, drawn))


def _sheet(problem: Problem, caption: Caption, cards: Sequence[Step]) -> StepSheet:
    warnings = dict.fromkeys([*warnings_in(problem.notes), *cad_warnings(problem)])
    name = os.path.basename(problem.source).removeprefix("example:")
    return StepSheet(caption, tuple(cards), name, tuple(warnings))


def _card(step: AssemblyStep, picture: bytes) -> Step:
    guess, apart = step.guess or "", step.subassembly or ""
    return Step(step.number, step.title, step.text, picture, guess, step.turn, apart)


def _pictures(problem: Problem, scenes: list[StepScene]) -> list[bytes]:
    _require_cad_file(problem)
    own, width = (
        problem.cad_attributes,
        1200 if len(scenes) == 1 else 600 if len(scenes) <= 30 else 520,
    )
    shapes = {
        part.name: part.attributes.get("shape", part.name).split(",") for part in problem.parts
    }
    model = Model(shapes, product_axes(problem), own.get("encoding"), "digest" not in own)
    pictures: list[bytes] = call_on_cad(
        "pictures.steps:step_pictures", cad_path(problem), model, scenes, width
    )
    return pictures


def _picked(request: Request, every: Sequence[AssemblyStep]) -> list[AssemblyStep]:
    picked, number, last = list(every), request.step, every[-1].number
    if number is not None:
        if type(number) is not int or not 1 <= number <= last:
            raise InputError(f"the step must be a number from 1 to {last}, not {number!r}")
        picked = [step for step in picked if step.number == number]
    if (around := request.around) is not None:
        tasks = [t for t in request.problem.tasks if around in (t.name, *t.joins, *t.needs)]

        def is_about(step: AssemblyStep) -> bool:
            new, old = set(step.parts), set(step.onto)
            made = (t.name == step.task or (new & {*t.joins} and old & {*t.joins}) for t in tasks)
            return around in new or any(made)

        picked = list(filter(is_about, picked))
    if not picked:
        raise InputError("there is no such step to draw", source=request.problem.source)
    return picked


def _scene(problem: Problem, step: AssemblyStep) -> StepScene:
    if step.task is None:
        kind = "together" if step.fits else "in"
        return StepScene(step.onto, step.parts, step.up, step.direction, step.then, kind)
    worked_on = problem.task(step.task).needs or step.onto
    others = tuple([part for part in step.onto if part not in worked_on])
    return StepScene(others, worked_on, step.up, kind="together")


def _require_cad_file(problem: Problem) -> None:
    if problem.cad is None:
        hint = '`cpplan from-cad` writes a product that does, in a line: cad "pump.step"'
        message = "the steps are drawn from a CAD file, and this product names none"
        raise InputError(message, source=problem.source, hint=hint)
    if not os.path.exists(cad_path(problem)):
        hint = "Its path counts from the product file's folder. Only the steps' pictures need it."
        message = f"the CAD file {problem.cad} is missing"
        raise InputError(message, source=problem.source, hint=hint)
