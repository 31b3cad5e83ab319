"""cpplan's messages for the page: without folders, and with each way out as a button."""

from __future__ import annotations

import ast
import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

import markupsafe

import cpplan
from cpplan.webapp.flags import FLAG_OF
from cpplan.webapp.store import Json

#: What the page calls the keywords that a message may name.
_FIELDS = {
    "cycle": "a takt",
    "demand": "the units to make",
    "available": "the time for them",
    "stations": "a number of stations",
    "from_line": "“Mend with the fewest moves”",
    "balance": "cpplan",
    "staff": "“People”",
    "skill": "“Skill that a task needs”",
    "two_sided": "two sides",
    "unattended": "machine time",
    "parallel": "workers in turn",
    "variants": "variant",
    "zones": "zone",
    "limits": "limit",
    "setups": "change time",
    "time_limit": "more time to search",
}
_ROLES = {"task": "Task numbers", "step": "Order of work"}
_PLACE = re.compile(r"[^:\n]+:((?:[^:\n]+!)?[A-Z]{1,3}\d+|\d+(?::\d+)?): ")


def without_folder(text: str, folder: Path) -> str:
    """Take the folder of a work, or of all work, out of the paths in a message or a page."""
    spellings = {f"{folder}", str(markupsafe.escape(f"{folder}")), json.dumps(f"{folder}")[1:-1]}
    inner = r"(?:/[0-9a-f]{8})?/(?:now/line|(?:now|given)/\.\./given|now|given)/"
    pattern = f"(?:{'|'.join(map(re.escape, spellings))})" + inner.replace("/", r"[/\\]+")
    return re.sub(pattern, "", text)


def message(text: object, folder: Path, tone: str = "bad") -> Json:
    """Split a message into its `place` and its `parts`: words, names, and settings to choose."""
    words = without_folder(str(text), folder)
    place = _PLACE.match(words)
    pieces = re.split(r"`([^`\n]*)`", words[place.end() :] if place else words)
    parts: list[Json] = []
    for at, piece in enumerate(pieces):
        part = _named(piece) if at % 2 else {"text": piece}
        if "set" in part:
            parts[-1]["text"] = re.sub(r"([Gg])ive $", _choose, parts[-1]["text"])
        parts.append(part)
    if not re.match(r"\S+\.\w+:", pieces[0]):
        parts[0]["text"] = pieces[0][:1].upper() + pieces[0][1:]
    return {"tone": tone, "place": place[1] if place else "", "parts": parts}


def _choose(found: re.Match[str]) -> str:
    return "Choose " if found[1] == "G" else "choose "


def _named(piece: str) -> Json:
    keyword, equals, spelled = piece.partition("=")
    if not equals:
        return {"text": _FIELDS[piece]} if piece in _FIELDS else {"name": piece}
    try:
        value = ast.literal_eval(spelled[:2000])
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return {"name": piece}
    if keyword not in FLAG_OF or not isinstance(value, str | int | dict) or value == {}:
        return {"name": piece}
    flag = FLAG_OF[keyword]
    if not isinstance(value, dict):
        verbs = {"ignore": f"Leave out {value}", "skip": f"Leave out row {value}"}
        return {"text": verbs.get(flag, f"{flag.title()} {value}"), "set": [flag, str(value)]}
    key, text = map(str, next(iter(value.items())))
    if "HEADING" in text:
        return {"text": "the list above that column"}
    role = _ROLES.get(key, key.title()) if flag == "column" else f"Only rows with {key}"
    return {"text": f"{role}: {text or 'none'}", "set": [flag, f"{key}={text}"]}


def for_paper(note: str, folder: Path) -> str:
    """Keep a note's kind and its facts, but not its advice on keywords, which paper cannot take."""
    facts = re.split(r"[.;] (?=[^.;]*`\w+=)", without_folder(note, folder), maxsplit=1)[0]
    # The class right under `str` says whether it is a warning. Any below that would word it anew.
    kind = next(each for each in type(note).__mro__ if each.__base__ in (str, object))
    return kind(facts)  # type: ignore[no-any-return]


def notes_of(result: object, folder: Path) -> list[Json]:
    """List the warnings and then the other notes of a result."""
    warnings, notes = getattr(result, "warnings", ()), getattr(result, "notes", ())
    others = [note for note in notes if note not in warnings]
    return [
        *[message(each, folder, "doubt") for each in warnings],
        *[message(each, folder, "note") for each in others],
    ]


def titled(tasks: cpplan.Problem, name: str) -> str:
    return f"“{name} {tasks.task(name).title}".rstrip() + "”"


def cited(
    tasks: cpplan.Problem,
    conditions: Iterable[cpplan.Condition],
    stations: Mapping[str, object] | None = None,
) -> list[Json]:
    """Put conditions and rules into words. A plain arc gets its tasks' titles and stations."""
    known, listed = set(tasks.names), []
    for each in conditions:
        ends = [end.removeprefix('"').removesuffix('"') for end in each.text.split(" -> ")]
        pin = re.fullmatch(r'station\("?(.*?)"?, (\d+)\)', each.text)
        words = each.text.removeprefix("overload: ")
        if len(ends) == 2 and known.issuperset(ends):
            at = [f" (station {stations[end]})" if stations else "" for end in ends]
            words = (
                f"{titled(tasks, ends[0])}{at[0]} must come before {titled(tasks, ends[1])}{at[1]}"
            )
        elif pin and pin[1] in known:
            words = f"{titled(tasks, pin[1])} is pinned to station {pin[2]}"
        place = each.label or ("" if each.place.startswith(("station", "the line")) else each.place)
        # A statement of the language begins with a user's own name, whose letter case matters.
        is_statement = re.search(r"->|\|\||^\w+\(", words)
        words = words if is_statement else words[:1].upper() + words[1:]
        listed.append({"words": words, "place": place})
    return listed


def failure(error: Exception, folder: Path) -> Json:
    """Give the message for an error that ended a request or a search."""
    if isinstance(error, cpplan.InputError | TimeoutError):
        return message(error, folder)
    if isinstance(error, OSError):
        return message(f"the work's folder cannot be used: {error.strerror or error}", folder)
    said = f"{type(error).__name__}: {error}"[:300]
    return message(f"this is a fault in cpplan, and your work is unharmed. {said}", folder)
