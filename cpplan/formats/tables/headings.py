"""What a heading says that its column is for.

A standard heading matches a pattern here as a whole. It has its role whatever the column holds,
and stored tables rely on that. Any other heading is judged by its words, in `words`.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache

from cpplan.base.errors import InputError
from cpplan.base.wording import did_you_mean
from cpplan.formats.tables import vocabulary
from cpplan.formats.tables.cells import unquoted
from cpplan.formats.tables.words import folded, kinds_in, listed, without_brackets

_THING = (
    "(?:work |assembly )?(?:task|operation|op|activity|step|element|job|process|aufgabe|vorgang"
    "|arbeitsgang|tache|tarea|tarefa|attivita)s?"
)
_NUMBER = "(?:id|no|nr|num|number|nummer|code|#|n)"
_BEFORE = (
    r"pred(?:s|ecess\w*|ecesor\w*)?|preced(?:ence|ent|ing|ed by)s?|prerequisites?|prereqs?"
    r"|depends(?: on)?|dependenc(?:y|ies)|vorg(?:a|ae)nger"
)
_AFTER = r"succ|successors?|followers?|followed by|precedes|nachfolger|successeurs?|sucesor\w*"

#: For each role, the headings that have it, from the surest to the least sure.
_HEADINGS = {
    "predecessors": (
        rf"(?:\w+ )?(?:\w+ )?(?:{_BEFORE})(?: \w+| #)?(?: \w+)?",
        f"(?:must )?(?:comes? |starts? |(?:be )?done |do )?after|must follow|follows|requires|ip"
        f"|(?:previous|prior)(?: {_THING})?|{_THING} that must precede(?: (?:this|it)\\b.*)?",
    ),
    "successors": (rf"(?:unique )?(?:\w+ )?(?:{_AFTER})(?: \w+)?", f"(?:next|following) {_THING}"),
    "time": (
        "time",
        f"(?:{_THING} ?|processing |standard |std |work |performance )?(?:times?|durations?)",
        "zeit|dauer|duree|temps|tiempo|tempo|duracion|durata|cycle time",
        "t|s|secs?|seconds|mins?|minutes|hours|(?:mean|average|avg|est\\w*) (?:time|duration)",
    ),
    "task": (f"{_THING} ?{_NUMBER}|id", _THING, f"{_NUMBER}|wbs", f"(?:{_THING} ?)?name"),
    "title": (
        "title",
        f"(?:{_THING} ?)?(?:description|desc|title)|beschreibung|bezeichnung|descripcion"
        "|descrizione|descricao|designation|libelle",
        f"(?:{_THING} ?)?name",
        _THING,
    ),
    "sd": ("sd|std ?dev|standard deviation",),
    "joins": ("joins",),
    "needs": ("needs",),
    "uses": ("uses",),
}
ROLES: tuple[str, ...] = ("task", "title", "time", "predecessors", "successors", "step", "outline")
ROLES += ("sd", "joins", "needs", "uses")
#: Several columns may have one of these roles. Of any other, one column has it.
RELATIONS = ("predecessors", "successors")

_OR = "|".join(["or", *listed(vocabulary.JOINTS["or"])])
#: An `or` between two other words, as in `(ID or name)`, says nothing about the list.
_ANY_ONE = re.compile(
    r"\balternati[vf]\w*|\b(?:either|one of|any one|at least one)\b|(?<!\bif )\bany\b(?! order)"
    rf"|^(?:immediate |direct )?(?:{_OR})\b|\b(?:{_OR})(?: \d+| {_THING})?$"
)
_UNIT = r"(?: in)? (?:ms|s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|days?|tmu|mm ss|h+ mm)$"
#: The rank of a role that only a heading's words give is this or more.
BY_WORDS = 10
#: For each role, the kinds of words that make up such a heading, the surest first.
_MADE_OF = {
    "task": ({"task", "number"}, {"task"}, {"number"}, {"task", "name"}, {"name"}),
    "title": ({"description"}, {"task", "description"}, {"task", "name"}, {"name"}, {"task"}),
}
_ENDS = {
    **dict.fromkeys(listed(vocabulary.FROM), "predecessors"),
    **dict.fromkeys(listed(vocabulary.TO), "successors"),
}
_PHRASES = {phrase: role for role, own in vocabulary.PHRASES.items() for phrase in listed(own)}
#: `Predecessor of` lists successors, and `Predecessor lag` no tasks at all.
_TURNED = re.compile(r"\b(?:of|for|to|von|fur|de)$")
_ABOUT_LINKS = {"count", "lag", "type"}
#: The kinds of words that give a column another use than times or links.
_OTHER_USES = {"other", "rule", "resource", "amount", "figure"}


@lru_cache(4096)
def standard_roles(cell: str) -> Mapping[str, int]:
    """Return the roles of a standard heading, each with its rank. In quotes it has none."""
    if not cell or len(cell) > 80 or unquoted(cell) is not None:
        return {}
    bare = folded(without_brackets(cell))
    roles: dict[str, int] = {}
    for role, patterns in _HEADINGS.items():
        words = re.sub(_UNIT, "", bare) if role in ("time", "sd") else bare
        for rank, pattern in enumerate(patterns):
            if re.fullmatch(pattern, words):
                roles.setdefault(role, rank)
    return {} if _counts(bare) or _TURNED.search(bare) or kinds_in(bare) & _ABOUT_LINKS else roles


def _counts(words: str) -> bool:
    return bool(re.search(r"\b(?:count|(?:number|no|#) of|(?:numero|nombre|n) de pre\w+)\b", words))


def roles_of(cell: str) -> Mapping[str, int]:
    """Return the roles of a heading that is standard, or whose words are all known."""
    if (roles := standard_roles(cell)) or len(cell) > 80 or unquoted(cell) is not None:
        return roles
    if _phrase_role(cell):  # such a column may as well name people or parts
        return {}
    kinds = kinds_in(without_brackets(cell))
    if (role := hinted_role(cell)) and not kinds & {"unknown", "total", *_OTHER_USES} and kinds:
        return {role: BY_WORDS + ("time" not in kinds and role == "time")}
    return {role: BY_WORDS + made.index(kinds) for role, made in _MADE_OF.items() if kinds in made}


def hinted_role(heading: str) -> str:
    """Return "time" or a role of RELATIONS if one of the heading's words says so, or else ""."""
    kinds, words = kinds_in(heading), folded(heading)
    if role := _phrase_role(heading):
        return role
    if kinds & _ABOUT_LINKS or _counts(words) or _TURNED.search(words):
        return ""
    sides = kinds & {"before", "after"}
    if len(sides) == 1 and not kinds & {"time", "other time", *_OTHER_USES}:
        return "predecessors" if "before" in sides else "successors"
    timed = "time" in kinds or ("unit" in kinds and not kinds & _OTHER_USES)
    return "time" if timed and not sides and not kinds & {"other time", "takt"} else ""


def _phrase_role(heading: str) -> str:
    """Return the role that a phrase like `Blocked by` or `Blocked by operation` gives, or ""."""
    words = folded(heading).split()
    while len(words) > 1 and kinds_in(words[-1]) in ({"task"}, {"number"}, {"name"}):
        words.pop()
    return _PHRASES.get(" ".join(words), "")


def end_of_arc(heading: str) -> str:
    """Return "predecessors" for a heading like `From task`, "successors" for `To`, or else ""."""
    words = folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", heading)).split()
    rest = [word for word in words if kinds_in(word) not in ({"task"}, {"number"})]
    return _ENDS.get(" ".join(rest), "")


def may_list_tasks(heading: str) -> bool:
    """Could this heading stand above predecessors or successors?"""
    others = {"time", "unit", "other time", "outline", "level", *_OTHER_USES, *_ABOUT_LINKS}
    kinds = kinds_in(heading)
    if _counts(folded(heading)):
        return False
    # A phrase, such as `Waits for` or `Can start when these are complete`, may use any word.
    least = 1 if kinds <= {"unknown", "other time", "task"} else 2
    return not kinds & others or ("unknown" in kinds and len(folded(heading).split()) > least)


def lists_alternatives(heading: str) -> bool:
    """Is one member of a list enough, as under `OR predecessors`?"""
    # A remark that explains the cells, as in `(use or for alternatives)`, does not change them.
    words = folded(re.sub(r"[(\[](?:[^\s()\[\]]+\s+){3}[^()\[\]]*[)\]]", "", heading[:200]))
    return bool(_ANY_ONE.search(words)) and not {"and", "all"} & set(words.split())


def checked_columns(columns: Mapping[str, str] | None) -> dict[str, str]:
    if not isinstance(columns, Mapping | None):
        raise InputError('columns must map roles to headings, like {"time": "Takt"}')
    checked = {}
    for given, heading in (columns or {}).items():
        role = str(given).strip().lower().replace("description", "title")
        if role not in ROLES:
            hint = did_you_mean(role, ROLES) or f"The roles are {', '.join(ROLES)}."
            raise InputError(f"a column cannot have the role `{given}`", hint=hint)
        checked[role] = str(heading).strip()
    return checked
