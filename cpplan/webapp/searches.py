"""What each button that starts a search asks of cpplan, and what is kept of the answer.

Each function reads its inputs while the work is locked, and returns the search itself, which
runs while the user goes on.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import cpplan
from cpplan.webapp import flags, lines, wording
from cpplan.webapp.inputs import TERMS, Inputs, key_of
from cpplan.webapp.store import Json, Work, write_whole

Search: TypeAlias = Callable[[], None]

_ALL = (*TERMS, "pins")
#: By kind of answer, the parts of the state that it depends on. Questions outlast their answers.
DEPENDS = {
    "balance": _ALL,
    "explain": _ALL,
    "task": (*TERMS, "line"),
    "ask": tuple([name for name in _ALL if name != "answers"]),
    "sweep": TERMS,
    "plan": TERMS,
}


def _keep(work: Work, state: Json, kind: str, answer: Json) -> None:
    work.keep_found(kind, {**answer, "key": key_of(state, DEPENDS[kind])})


def _keep_line(work: Work, state: Json, line: cpplan.Line, command: str) -> None:
    """Put the line into the current state, which may have changed since the search began."""
    record = lines.search_record(state, line, command)
    with work.lock:
        work.commit({**work.state, "line": lines.kept(line), "search": record})


def _limit(state: Json) -> list[str]:
    return ["--time-limit", str(state["seconds"])]


def _one_goal(inputs: Inputs) -> flags.Settings:
    """Beside a takt, the stations are the room that there is, and not what is asked for."""
    return flags.without(inputs.settings, *["stations"] * inputs.has_takt)


def _no_line(inputs: Inputs, line: cpplan.Line | cpplan.Explanation) -> Json:
    conditions = line.conflict.conditions if line.conflict else ()
    return {
        "status": line.status,
        "stopped": line.stopped,
        "reason": line.reason and wording.message(line.reason, inputs.work.folder),
        "conflict": wording.cited(inputs.tasks, conditions),
    }


def _balance(inputs: Inputs, state: Json, asked: Json) -> Search:
    mends = asked["kind"] == "mend"
    settings = inputs.settings if mends else _one_goal(inputs)
    keywords, more = inputs.keywords(settings), _limit(state)
    if mends:
        keywords["from_line"] = inputs.line_file(state["line"], "old-line.json")
        more += ["--from", inputs.short(keywords["from_line"])]
    problem = inputs.with_pins(inputs.problem)
    command = inputs.command("balance", *more, settings=settings, problem=problem)
    room = inputs.keywords().get("stations") if inputs.has_takt and not mends else None
    why = _explain(inputs, state, {}) if room else None

    def search() -> None:
        line = cpplan.balance(problem, time_limit=state["seconds"], **keywords)
        if line.stations:
            _keep_line(inputs.work, state, line, command)
        failed = None if line.stations else {**_no_line(inputs, line), "command": command}
        _keep(inputs.work, state, "balance", {"failed": failed})
        is_too_long = room and (line.value or 0) > room and line.stopped != "interrupt"
        if why and (is_too_long or line.status == "infeasible"):
            why()

    return search


def _explain(inputs: Inputs, state: Json, _: Json) -> Search:
    problem, keywords = inputs.with_pins(inputs.problem), inputs.keywords()
    command = inputs.command("explain", *_limit(state), problem=problem)

    def search() -> None:
        found = cpplan.explain(problem, time_limit=state["seconds"], **keywords)
        if found.line:
            with inputs.work.lock:
                fitting = {"line": lines.kept(found.line), "search": None}
                inputs.work.commit({**inputs.work.state, **fitting})
        offers = [_remedy(inputs, each) for each in found.remedies]
        _keep(
            inputs.work,
            state,
            "explain",
            {**_no_line(inputs, found), "offers": offers, "command": command},
        )

    return search


def _remedy(inputs: Inputs, remedy: cpplan.Remedy) -> Json:
    cuts = [[wording.titled(inputs.tasks, task), float(cut)] for task, cut in remedy.tasks.items()]
    takt = {"cycle": [_spelled(remedy.value)], "demand": [], "available": []}
    return {
        "kind": remedy.kind,
        "value": float(remedy.value),
        "proved": remedy.status == "optimal",
        "cuts": cuts,
        "dropped": wording.cited(inputs.tasks, remedy.dropped),
        "values": takt if remedy.kind == "cycle" else {},
        "line": lines.kept(remedy.line),
    }


def _spelled(number: object) -> str:
    """Spell a time exactly: as a decimal if it has a short one, and else as a fraction."""
    decimal = f"{float(number):.6f}".rstrip("0").rstrip(".")  # type: ignore[arg-type]
    return decimal if cpplan.LineSettings(cycle=decimal).cycle == number else str(number)


def _task(inputs: Inputs, state: Json, asked: Json) -> Search:
    problem, keywords, task = inputs.problem, inputs.keywords(), str(asked["task"])
    path = inputs.line_file(state["line"], "explained.json")
    command = inputs.command("explain", "--line", inputs.short(path), f"--task={task}")

    def search() -> None:
        limit = state["seconds"]
        found = cpplan.explain(problem, line=path, task=task, time_limit=limit, **keywords)
        moves = [[each.station, wording.cited(inputs.tasks, each.violated)] for each in found.moves]
        _keep(inputs.work, state, "task", {"task": task, "moves": moves, "command": command})

    return search


def _ask(inputs: Inputs, state: Json, _: Json) -> Search:
    settings, problem = _one_goal(inputs), inputs.with_pins(inputs.as_read)
    keywords = inputs.keywords(settings)
    answers = {(a, b): needed for a, b, needed in state["answers"] if needed is not None}
    skip = [(before, after) for before, after, needed in state["answers"] if needed is None]
    more = ["--record", *map(inputs.short, inputs.routings), *_limit(state)]
    more += ["--answers", inputs.short(inputs.answers)] if inputs.answers else []
    command = inputs.command("ask", *more, settings=settings, problem=problem)

    def search() -> None:
        limit, work = state["seconds"], inputs.work
        found = cpplan.ask(
            problem, inputs.routings, answers=answers, skip=skip, time_limit=limit, **keywords
        )
        last, rounds = work.found("ask"), []
        if last and last["key"] == key_of(state, DEPENDS["ask"]):
            rounds = [each for each in last["rounds"] if each["answers"] < len(answers)]
        if found.stations:
            _keep_line(work, state, found.line, command)
            rounds.append({"answers": len(answers), "value": float(found.value or 0)})
        questions = [
            {
                "before": each.before,
                "after": each.after,
                "value": each.value and float(each.value),
                "needs": each.needs,
            }
            for each in found.questions
        ]
        answer = {
            "failed": None if found.stations else _no_line(inputs, found.line),
            "objective": found.line.objective,
            "bound": found.bound and float(found.bound),
            "safe": found.safe,
            "stopped": found.stopped,
            "rounds": rounds,
            "questions": questions,
            "answers": state["answers"],
            "notes": wording.notes_of(found, work.folder),
            "command": command,
        }
        _keep(work, state, "ask", answer)

    return search


def _sweep(inputs: Inputs, state: Json, asked: Json) -> Search:
    swept = {name: name for name in ("stations", "cycle", "demand")}[asked["swept"]]
    span = ":".join(str(asked[end]).strip() for end in ("from", "to", "step"))
    dropped = ("stations", "cycle", "demand", *["available"] * (swept != "demand"))
    settings = flags.without(inputs.settings, *dropped)
    problem, keywords = inputs.on_paper, {**inputs.keywords(settings), swept: span}
    command = inputs.command("sweep", f"--{swept}", span, *_limit(state), settings=settings)

    def offer(point: cpplan.SweepPoint) -> Json:
        value = {"stations": point.stations, "cycle": point.cycle, "demand": point.demand}[swept]
        return {
            "status": point.status,
            "demand": point.demand and float(point.demand),
            "cycle": point.cycle and float(point.cycle),
            "stations": point.stations,
            "workers": point.workers,
            "efficiency": point.efficiency and float(point.efficiency),
            "values": dict.fromkeys(dropped, ()) | {swept: [_spelled(value or 1)]},
            "line": lines.kept(point.line) if point.line.stations else None,
        }

    def search() -> None:
        chart = inputs.own / "sweep.svg"
        found = cpplan.sweep(problem, output=chart, time_limit=state["seconds"], **keywords)
        offers = list(map(offer, found.points))
        _keep(inputs.work, state, "sweep", {"offers": offers, "swept": swept, "command": command})

    return search


def _plan(inputs: Inputs, state: Json, _: Json) -> Search:
    problem, shown = inputs.problem, inputs.on_paper
    # A file with a cycle time would otherwise get its line, which has a view of its own.
    objective = None if problem.cad else "makespan" if problem.is_product else "arcs"
    more = [*(["--objective", objective] if objective else []), *_limit(state), "-o", "plan.html"]
    command = flags.command_line(["report", *inputs.file_words(problem), *more])

    def search() -> None:
        made = cpplan.report(shown, objective=objective, time_limit=state["seconds"])
        page = wording.without_folder(made.html or "", inputs.work.folder)
        write_whole(inputs.own / "plan.html", page)
        _keep(inputs.work, state, "plan", {"status": made.status, "command": command})

    return search


def measuring(work: Work, state: Json) -> Search:
    """Draft a product from the work's CAD file, and make that draft the work's text."""
    cad = work.given(state["source"])
    draft = work.given(f"{Path(state['source']).stem}.cpplan")

    def search() -> None:
        draft.unlink(missing_ok=True)
        found = cpplan.from_cad(cad, draft)
        if not draft.exists():
            raise cpplan.InputError(" ".join(["no draft was made.", *found.notes]))
        # An edited copy of the draft stands in another folder, and must find the CAD file too.
        text = draft.read_text(encoding="utf-8")
        write_whole(draft, text.replace('\ncad "', '\ncad "../given/', 1))
        with work.lock:
            drafted = {name: own for name, own in state.items() if name != "measuring"}
            work.begin(
                {**drafted, "source": draft.name, "cad": state["source"]},
                work.head["name"],
                work.head["origin"],
            )

    return search


SEARCHES: dict[str, Callable[[Inputs, Json, Json], Search]] = {
    "balance": _balance,
    "mend": _balance,
    "explain": _explain,
    "task": _task,
    "ask": _ask,
    "sweep": _sweep,
    "plan": _plan,
}
