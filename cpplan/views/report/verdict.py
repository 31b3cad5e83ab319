"""The top of the page: the answer to what was asked, in plain words."""

from __future__ import annotations

from cpplan.base.numbers import spell_rounded
from cpplan.base.record import Record
from cpplan.base.wording import join_names
from cpplan.domain.entities import Condition
from cpplan.domain.line.terms import CitedRule
from cpplan.domain.problem import Problem
from cpplan.results.instructions import Instructions
from cpplan.results.plan import Solution
from cpplan.views.pictures.captions import HELD, noun
from cpplan.views.pictures.conflict import conflict_caption
from cpplan.views.pictures.drawing import Subject
from cpplan.views.pictures.lettering import cited
from cpplan.views.report.answers import ANSWERS
from cpplan.views.report.findings import Findings
from cpplan.views.text.line import line_title
from cpplan.views.text.terminal import counted, number, stopped_by, wording

_AIMS = {"arcs": "fewer arcs", "makespan": "a shorter makespan"}
_GIVEN = "This is the {} that was given; no search was made for a better one."
_NOT_EVERY_SEQUENCE = (
    "Take care: some orders of work that follow this plan break a condition "
    "that uses “not”, “||” or “if”."
)


_TONES = {"optimal": "good", "feasible": "doubt", "unknown": "doubt"}
#: From the worst to the best.
_STATUSES = ("invalid", "infeasible", "unknown", "feasible", "optimal")


class Words(Record):
    """`tone` is "good", "doubt" or "bad"."""

    tone: str
    headline: str
    sentences: tuple[str, ...]


def worst_status(found: Findings) -> str:
    """Any failure decides. Without one, the page's own subject does."""
    statuses = [subject.status for subject in found.answers.values()]
    worst = min(statuses, key=_STATUSES.index)
    return statuses[0] if worst in _STATUSES[-2:] else worst


def warnings_of(problem: Problem, found: Findings) -> list[str]:
    """List each warning on the file and on the answers once."""
    answers = [subject.answer for subject in found.answers.values()]
    own = [warning for answer in answers for warning in getattr(answer, "warnings", ())]
    return list(dict.fromkeys([*problem.warnings, *own]))


def sentence(note: str) -> str:
    """Give a note a capital and a full stop, unless it starts with the name of a file."""
    is_word = note.split(" ")[0].isalpha()
    return f"{note[:1].upper() if is_word else note[:1]}{note[1:].rstrip('.')}."


def verdicts(problem: Problem, found: Findings) -> list[Words]:
    """One for each question. The failures come first, and the notes go with the first."""
    told = {k: s for k, s in found.answers.items() if s.answer is not None or not s.drawing}
    kinds = sorted(told, key=lambda kind: min(_STATUSES.index(told[kind].status), 3))
    first, *others = [_in_words(problem, kind, found) for kind in kinds]
    if (found.product or problem).cad and first.tone == "good" and warnings_of(problem, found):
        first = first.replace(tone="doubt")
    return [first.replace(sentences=(*first.sentences, *found.notes)), *others]


def _in_words(problem: Problem, kind: str, found: Findings) -> Words:
    subject = found.answers[kind]
    thing, answer = ANSWERS[kind].noun if kind in ANSWERS else noun(problem), subject.answer
    if subject.status == "unknown":
        advice = "With a longer --time-limit, the search may come to one."
        return Words("doubt", f"It is not known whether a {thing} exists", (subject.excuse, advice))
    if subject.status == "infeasible":
        return _impossible(problem, thing, subject, found)
    if kind in ANSWERS:
        words = _line(subject) if kind == "loads" else _by_caption(subject)
        if found.shown not in ANSWERS or found.shown == kind or subject.plan is None:
            return words
        first = ANSWERS[found.shown].noun
        tie = f"It is held to the {first}'s plan, so that both agree; a freer one may be better."
        if HELD not in words.sentences:
            tie = f"It makes its own choices, which may differ from the {first}'s."
        return words.replace(sentences=(*[each for each in words.sentences if each != HELD], tie))
    if isinstance(answer, Instructions):
        return _steps(answer)
    if isinstance(answer, Solution):
        return _found(problem, thing, answer)
    if answer.valid:
        return Words("good", subject.caption.title, (_GIVEN.format(thing),))
    return Words("bad", subject.caption.title, ("Each is listed below.",))


def _steps(found: Instructions) -> Words:
    parts = counted(sum([row.count for row in found.bom]), "part")
    said = ["They meet every condition of the product file."]
    for mark, words in (
        ("turn", "The assembly is turned before {}."),
        ("hold", "Parts must be held in {}."),
        ("guess", "A guess is marked on {}: check that the parts really go in so."),
    ):
        if numbers := [str(step.number) for step in found.steps if getattr(step, mark)]:
            said.append(words.format(f"step{'s' * bool(numbers[1:])} {join_names(numbers, 12)}"))
    tone = "doubt" if any(step.guess for step in found.steps) else "good"
    return Words(tone, f"{parts} go together in {counted(len(found.steps), 'step')}", tuple(said))


def _by_caption(subject: Subject) -> Words:
    kept = ("It meets every condition.",) * (subject.plan is not None and subject.status in _TONES)
    caption = subject.caption
    return Words(_TONES.get(subject.status, "bad"), caption.title, (*kept, *caption.lines))


def _impossible(problem: Problem, thing: str, subject: Subject, found: Findings) -> Words:
    if subject.kind != "conflict":
        return Words("bad", f"There is no {thing}", (subject.excuse,))
    repair = []
    if further := found.further_conflicts:
        repair = [f"That is one of {1 + len(further)} conflicts that are shown below."]
    if found.diagnosis and found.diagnosis.repair:
        dropped = counted(len(found.diagnosis.repair), "condition")
        repair += [f"Dropping {dropped} makes a {noun(problem)} possible."]
    if getattr(subject.answer, "reason", None):
        below = "What conflicts is listed below."
        return Words("bad", f"There is no {thing}", (subject.answer.reason, below, *repair))
    caption = conflict_caption(problem, subject.answer.conflict)
    if getattr(subject.answer.conflict, "fault", None) == "product" and problem.cad:
        advice = "There is no straight way in for them, in any direction that was measured."
        return Words("bad", "The product cannot be assembled", (*caption.lines, advice))
    cause = caption.title.partition(": ")[2]
    sentences = (f"{cause[0].upper()}{cause[1:]}.", *caption.lines, *repair)
    return Words("bad", f"No {thing} meets all the conditions", sentences)


def _line(subject: Subject) -> Words:
    line, title = subject.answer, subject.caption.title
    notes = tuple([sentence(note) for note in line.notes if note not in line.warnings])
    if subject.faults:
        faults = join_names(subject.faults, 3, _fault, "; ")
        return Words("bad", title, (f"It has {line_title(line)}.", f"At fault: {faults}.", *notes))
    kept, held = "It keeps every condition and rule.", HELD in subject.caption.lines
    if line.bound is None:
        return Words("good", title, (kept, _GIVEN.format("line"), *notes))
    among = "no line that follows this plan" if held else "no line"
    count = "workers" if subject.terms and subject.terms.parallel > 1 else "stations"
    count = "workers" if line.objective == "workers" else count
    few = f"so few {count}"
    if subject.terms and subject.terms.staff:
        few = "this staff" + f" and {few}" * bool(subject.terms.stations)
    if line.status == "optimal":
        better = (
            f"fewer {count}" if line.objective != "cycle" else f"a shorter cycle time with {few}"
        )
        proof = f"It is proved that {among} has {better}."
    else:
        bound = spell_rounded(line.bound)
        better = (
            f"fewer than {bound} {count}"
            if line.objective != "cycle"
            else f"a cycle time below {bound}"
        )
        proof = f"{_stop(line.stopped)} It is proved that {among} has {better}."
    return Words(_TONES[line.status], title, (kept, *[HELD] * held, proof, *notes))


def _fault(broken: Condition) -> str:
    return wording(broken) if isinstance(broken, CitedRule) else cited(broken)


def _stop(stopped: str | None) -> str:
    return f"The search was stopped by {stopped_by(stopped)}, so a better one may exist."


def _found(problem: Problem, thing: str, result: Solution) -> Words:
    care: tuple[str, ...] = (_NOT_EVERY_SEQUENCE,) if result.every_sequence is False else ()
    if problem.is_product and result.objective == "makespan" and not _has_times(problem):
        care += ("No task has a time of its own, so each counts as 1, and other orders may tie.",)
    if result.status == "optimal":
        better = _AIMS.get(result.objective, f"a better value of {result.objective}")
        proof = f"It is proved that no {thing} has {better} than its {number(result.value)}."
        return Words("good", f"This {thing} meets every condition, and is optimal", (proof, *care))
    stop = _stop(result.stopped)
    value = f"Its value of {result.objective} is {number(result.value)}."
    bound = (f"None can be better than {number(result.bound)}.",) * (result.bound is not None)
    return Words("doubt", f"This {thing} meets every condition", (stop, value, *bound, *care))


def _has_times(problem: Problem) -> bool:
    return any(task.time != 1 for task in problem.tasks)
