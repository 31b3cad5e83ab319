"""A line as text, with the parts that a schedule's text shares."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from cpplan.base.numbers import Number, spell_rounded
from cpplan.base.wording import join_names
from cpplan.domain.entities import Task
from cpplan.domain.formula import Before, split_conjunctions
from cpplan.domain.line.settings import LineSettings, as_statements, given_in, rules_in
from cpplan.domain.line.station_names import station_label
from cpplan.domain.line_options import OPTIONS
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem
from cpplan.results import sequence
from cpplan.results.line import LINE_MEASURES, Line, LineVerdict, label_of
from cpplan.results.schedule import Schedule
from cpplan.views.text import terminal
from cpplan.views.text.conflict import conflict_text
from cpplan.views.text.plan import measures_text
from cpplan.views.text.terminal import MOST_ROWS, counted
from cpplan.views.text.workplaces import workplaces_text

#: A column of descriptions needs about so many characters.
_DESCRIPTION_WIDTH = 20


def line_text(problem: Problem, line: Line, plan_given: bool = False) -> list[str]:
    """Describe the answer of `balance`."""
    if line.plan is None:
        return no_answer_text(problem, line, "line")
    found = {
        "stations": line_title(line),
        "workers": line_title(line),
        "cycle": f"a cycle time of {spell_rounded(line.cycle or 0)} with {_size(line)}",
        "moves": f"{counted(len(line.moved), 'task moves', 'tasks move')}, for {line_title(line)}",
    }
    return [
        *verdict(line, found[line.objective]),
        *_stations(problem, line),
        *_settings(line),
        *_moves(problem, line),
        *plan_text(problem, line.plan, "line", plan_given),
    ]


def verdict_text(problem: Problem, result: LineVerdict) -> list[str]:
    """Describe the answer of `verify` for a line."""
    line = result.line
    about = line_title(line)
    if result.valid:
        lines = [f"{terminal.styled('valid', 'good')}: {about}; every condition and rule holds"]
    else:
        faults = counted(len(result.violated), "fault")
        lines = [f"{terminal.styled('invalid', 'bad')}: {faults} in {about}", ""]
        lines += terminal.citations(result.violated)
    more = {name: value for name, value in result.measures.items() if name not in LINE_MEASURES}
    return [
        *lines,
        *_stations(problem, line),
        *_settings(line),
        *(measures_text(more) if more else ()),
    ]


def line_title(line: Line) -> str:
    """Say a line's size and cycle time."""
    return f"{_size(line)} at a cycle time of {spell_rounded(line.cycle or 0)}"


def _size(line: Line) -> str:
    stations = counted(len(line.stations), "U-shaped station" if line.shape == "u" else "station")
    if sum(line.workers) != len(line.stations) or line.settings.two_sided:
        return f"{counted(sum(line.workers), 'worker')} in {stations}"
    return stations


def _settings(line: Line) -> list[str]:
    """Name the rules in force, since a file's settings may have brought them in unseen."""
    rules = [f"{each.name} {each.value}" for each in rules_in(as_statements(line.settings))]
    return ["", *terminal.paragraph(f"Under the settings: {'; '.join(rules)}.")] if rules else []


def _rule_keys(problem: Problem, settings: LineSettings) -> list[str]:
    """List the attributes that the rules read, each once. A variant's loads are shown instead."""
    named = [
        key
        for name, keys in given_in(settings).items()
        if OPTIONS[name].has_keys and name != "variants"
        for key in keys
    ]
    keys = {key.strip().casefold(): key.strip() for key in named}.values()
    return [key for key in keys if any(key in task.attributes for task in problem.tasks)]


def _stations(problem: Problem, line: Line) -> list[str]:
    keys = _rule_keys(problem, line.settings)
    tables = workplaces_text if line.is_detailed else _plain_tables
    return [*tables(problem, line, keys), *_efficiency(line)]


def _efficiency(line: Line) -> list[str]:
    if line.efficiency is None or min(line.idle) < 0:
        return []
    work, idle = spell_rounded(sum(line.loads)), spell_rounded(sum(line.idle))
    setups = sum([each.setup for each in line.placements])
    within = f", with {spell_rounded(setups)} of setups" * bool(setups)
    return ["", f"Efficiency {percent(line.efficiency)}: {work} of work{within}, {idle} idle."]


def _plain_tables(problem: Problem, line: Line, keys: Sequence[str]) -> list[str]:
    columns = _station_columns(line)
    headings = ["station", *[heading for heading, _ in columns]]
    labels = [label_of(line, at) for at in range(1, min(len(line.loads), MOST_ROWS) + 1)]
    figures = list(zip(labels, *(map(spell_rounded, values[:MOST_ROWS]) for _, values in columns)))
    if len(problem.tasks) <= MOST_ROWS and (keys or any(task.title for task in problem.tasks)):
        table = _row_for_each_task(problem, line, keys, headings, figures)
        if table[0].rfind("description") > terminal.columns() - _DESCRIPTION_WIDTH:
            # Side by side, the figures would leave the descriptions one word a row.
            table = terminal.table([headings, *figures], right=range(len(headings)))
            table += [
                "",
                *_row_for_each_task(
                    problem, line, keys, headings[:1], [own[:1] for own in figures]
                ),
            ]
    else:
        table = _row_for_each_station(line, headings, figures)
    return ["", *table, *terminal.omitted(len(line.stations))]


def _station_columns(line: Line) -> list[tuple[str, Sequence[Number]]]:
    columns: list[tuple[str, Sequence[Number]]] = []
    if sum(line.workers) > len(line.stations):
        columns.append(("workers", line.workers))
    return [*columns, ("load", line.loads), ("idle", line.idle), *line.variant_loads.items()]


def _row_for_each_station(
    line: Line, headings: Sequence[str], figures: Sequence[Sequence[str]]
) -> list[str]:
    back = set(line.return_leg)
    rows = [[*headings, "tasks, in order"]]
    for own, tasks in zip(figures, line.stations):
        legs = [[task for task in tasks if (task in back) == leg] for leg in (False, True)]
        out, home = (join_names(leg, MOST_ROWS, terminal.name) for leg in legs)
        listed = f"{out}{'; ' * bool(out)}back: {home}" if home else out or "(empty)"
        rows.append([*own, listed])
    return terminal.table(rows, right=range(len(headings)))


def _row_for_each_task(
    problem: Problem,
    line: Line,
    keys: Sequence[str],
    headings: Sequence[str],
    figures: Sequence[Sequence[str]],
) -> list[str]:
    back = set(line.return_leg)
    cells: list[tuple[str, Callable[[Task], str]]] = [("task", lambda t: terminal.name(t.name))]
    if not line.variant_loads:  # with variants, the tasks' own times are not used
        cells.insert(0, ("time", lambda task: spell_rounded(task.time)))
    numbers = len(headings) + len(cells) - 1
    if line.shape == "u":
        cells.append(("leg", lambda task: "back" if task.name in back else "out"))
    cells += [(key, partial(_attribute, key)) for key in keys]
    if any(task.title for task in problem.tasks):
        cells.append(("description", lambda task: task.title))
    rows = [[*headings, *(heading for heading, _ in cells)]]
    empty = ["(empty)" * (heading == "task") for heading, _ in cells]
    for own, tasks in zip(figures, line.stations):
        first, *others = [[cell(problem.task(t)) for _, cell in cells] for t in tasks] or [empty]
        rows += [[*own, *first], *([""] * len(own) + row for row in others)]
    return terminal.table(rows, right=range(numbers))


def _attribute(key: str, task: Task) -> str:
    return str(task.attributes.get(key, ""))


def _moves(problem: Problem, line: Line) -> list[str]:
    if not line.moved:
        return _renumbering(line)
    rows = [("from", "to", "task")]
    for task, (old, new) in sorted(line.moved.items(), key=lambda move: move[1])[:MOST_ROWS]:
        rows.append(
            (
                station_label(line.former_names, old),
                label_of(line, new),
                f"{terminal.name(task)} {problem.task(task).title}",
            )
        )
    table = terminal.table(rows, right=(0, 1))
    return [
        *terminal.heading("Moves"),
        *table,
        *terminal.omitted(len(line.moved)),
        *_renumbering(line),
    ]


def _renumbering(line: Line) -> list[str]:
    """Say which stations were inserted or removed, where that was allowed."""
    if not (line.settings.renumber and line.former_stations):
        return []
    former = line.former_stations
    inserted = [label_of(line, at) for at, old in enumerate(former, 1) if old is None]
    used = {old for old, _ in line.moved.values()} | set(
        range(1, max(filter(None, former), default=0))
    )
    removed = [station_label(line.former_names, old) for old in sorted(used - set(former))]
    said = [f"New stations: {join_names(inserted)}."] * bool(inserted)
    said += [f"Old stations that are gone: {join_names(removed)}."] * bool(removed)
    if not line.station_names and any(old not in (None, at) for at, old in enumerate(former, 1)):
        said.append("The others keep their order, and are numbered anew.")
    return ["", *terminal.paragraph(" ".join(said))] if said else []


def percent(share: Number) -> str:
    """Rounded, but 100% only if it is so."""
    return "100%" if share == 1 else f"{min(float(share), 0.999):.1%}"


def verdict(answer: Line | Schedule | sequence.Sequence, found: str) -> list[str]:
    lines = [f"{terminal.status_word(answer.status)}: {found}"]
    if answer.status == "feasible":
        least = _bound_text(answer)
        if answer.bound == answer.value:
            least = "No line of so many stations has fewer moves, but one of fewer may exist."
        lines += terminal.paragraph(f"Stopped by {terminal.stopped_by(answer.stopped)}. {least}")
    return lines


def _bound_text(answer: Line | Schedule | sequence.Sequence) -> str:
    """A line's verdict has several figures, so its bound says which of them it is about."""
    bound = answer.bound or 0
    if not isinstance(answer, Line):
        return f"The best is at least {spell_rounded(bound)}."
    if answer.objective == "cycle":
        return f"The least cycle time is {spell_rounded(bound)} or more."
    if answer.objective == "moves":
        least = f"No line moves fewer than {counted(int(bound), 'task')}."
        return least if bound else "A line with fewer moves may exist."
    are_workers = answer.objective == "workers" or (answer.settings.parallel or 1) > 1
    return f"No line has fewer than {counted(int(bound), 'worker' if are_workers else 'station')}."


def no_answer_text(
    problem: Problem, answer: Line | Schedule | sequence.Sequence, noun: str
) -> list[str]:
    status = terminal.status_word(answer.status)
    if answer.status == "unknown":
        return [f"{status}: {terminal.stopped_by(answer.stopped)} came before any {noun}"]
    lines = [f"{status}: there is no {noun}", *terminal.paragraph(answer.reason or "")]
    if answer.conflict:
        lines += conflict_text(problem, answer.conflict)
    return lines


def plan_text(problem: Problem, plan: Plan, noun: str, given: bool) -> list[str]:
    """List the plan's arcs, unless they can only repeat the problem's own."""
    formulas = split_conjunctions(condition.formula for condition in problem.conditions)
    if not given and all(isinstance(formula, Before) for formula in formulas):
        return []
    title = "The given plan" if given else f"A plan that holds this {noun}"
    lines = terminal.heading(f"{title}: {counted(len(plan.arcs), 'arc')}")
    if plan.arcs:
        lines += terminal.filled(map(terminal.arc, plan.arcs[:MOST_ROWS]), "  ", ", ")
    return lines + terminal.omitted(len(plan.arcs))
