"""The summary of a draft from CAD, and the steps of assembly."""

from __future__ import annotations

from cpplan.base.wording import first_few, join_names, printable
from cpplan.results.cad import CadProduct
from cpplan.results.instructions import Instructions
from cpplan.views.text.product import conflict_lines
from cpplan.views.text.terminal import counted, heading, paragraph, status_word, styled, table

_MOST_PAIRS = 12
_TOLD = ("frame", "up", "tolerance", "unit", "base", "subassembly")
_PAIRS = {
    "freed": "freed, as what is in the way is shallow",
    "gap": "joined across a gap",
    "overlap": "overlapping",
}
_NOT_CHECKED = "Not checked: balance, tool access, and moves that turn or bend a part."


def draft_text(draft: CadProduct, output: str) -> list[str]:
    """Say what was written, what was guessed, and which pairs a person should look at."""
    sizes = f"{counted(draft.parts, 'part')}, {counted(draft.liaisons, 'liaison')}"
    lines = paragraph(f"Wrote {output}: {sizes}.")
    if draft.status == "feasible":
        lines += paragraph("It can be assembled as it is. `cpplan steps` says how.")
    elif draft.clashes:
        lines += paragraph("It cannot be assembled as it is. `cpplan report` shows the clash.")
    elif draft.status == "infeasible":
        lines += paragraph("It has no process until you edit it. `cpplan check` says why.")
    strays = {guess.parts for guess in draft.guesses if guess.kind == "stray"}
    lines += _listed(
        "No straight way in: these lock each other",
        [join_names(c, 4, str, " and " if len(c) == 2 else ", ") for c in draft.clashes],
    )
    lines += _listed("Your edits, carried over", list(draft.kept))
    lines += _listed("Your edits that no longer apply", list(draft.lost))
    rows = [[guess.kind, guess.text] for guess in draft.guesses if guess.kind in _TOLD]
    for kind, word, what in (
        ("rule", "fasteners", "when to fit"),
        ("rests", "gravity", "what holds up"),
    ):
        if ruled := [guess.parts[0] for guess in draft.guesses if guess.kind == kind]:
            parts = join_names(list(dict.fromkeys(ruled)), 4)
            rows.append([word, f"{counted(len(ruled), 'condition')} on {what} {parts}."])
    lines += [*heading("Guesses"), *table(rows)]
    loose = [join_names(group, 4) for group in draft.loose if group not in strays]
    lines += _listed("Look at these: joined to nothing else", loose)
    for kind, words in _PAIRS.items():
        pairs = [" and ".join(guess.parts) for guess in draft.guesses if guess.kind == kind]
        lines += _listed(f"Look at these: {words}", pairs)
    return [*lines, "", _NOT_CHECKED]


def _listed(title: str, items: list[str]) -> list[str]:
    rows = [row for each in first_few(items, _MOST_PAIRS) for row in paragraph(each, "  ")]
    return [*heading(title), *rows] if rows else []


def steps_text(found: Instructions) -> list[str]:
    """List the steps, each with its guess, and then the parts."""
    verdict = status_word(found.status)
    if found.status == "unknown":
        return [f"{verdict}: a limit came before any steps were found"]
    if not found.steps:
        stuck = found.conflict and found.conflict.fault == "product"
        why = (
            "there is no straight way in for some parts"
            if stuck
            else "no steps meet the conditions"
        )
        return [f"{verdict}: {why}", *conflict_lines(found.conflict)]
    count = sum([row.count for row in found.bom])
    if found.removed:
        summary = f"{counted(count, 'part')} to take off, {printable(found.removed)} included"
    else:
        turns = counted(sum([step.turn for step in found.steps]), "turn")
        summary = f"{counted(count, 'part')} in {counted(len(found.steps), 'step')}, with {turns}"
    guessed = sum([step.guess is not None for step in found.steps])
    summary += f"; a guess is marked on {counted(guessed, 'step')}" * bool(guessed)
    lines = [f"{verdict}: {summary}", *heading("Steps")]
    width = len(str(len(found.steps)))
    for step in found.steps:
        apart, indent = f" (on {step.subassembly})" * bool(step.subassembly), " " * (width + 4)
        lines += paragraph(step.title + apart, f"  {step.number:>{width}}  ")
        lines += paragraph(step.text, indent)
        if step.guess:
            lines += [styled(row, "bold") for row in paragraph(f"Guess: {step.guess}.", indent)]
    numbered = any(row.number for row in found.bom)
    rows = [["item", "count", *["number"] * numbered, "part"]]
    rows += [[str(r.item), str(r.count), *[r.number] * numbered, r.title] for r in found.bom]
    return [*lines, *heading("Parts"), *table(rows, right=(0, 1)), "", _NOT_CHECKED]
