"""What follows from the signs that the detectors see. docs/tables.md says the same in words.

Each topic has a list of rules, and the first rule whose signs hold decides. A sign with a `-`
must be absent. The detector of a topic, in `evidence`, says what each of its signs means.
"""

from __future__ import annotations

from collections.abc import Mapping, Set
from enum import Enum
from functools import cache
from typing import NamedTuple

from cpplan.base.record import EMPTY


class Level(Enum):
    """How sure a reading is, and so what the user is told."""

    #: A flag or a standard heading settles it.
    ACCEPT = "accept"
    #: Known words settle it, or two signs agree, or it cannot change an answer.
    NOTE = "note"
    #: It is a guess, or something that looks like a time or an order is not used.
    WARN = "warn"
    #: Two readings fit. The commands that depend on times stop, and the others warn.
    ASK_TIMES = "ask about times"
    #: Two readings fit, and every command stops.
    ASK = "ask"


ACCEPT, NOTE, WARN, ASK_TIMES, ASK = Level


class Evidence(NamedTuple):
    """The signs seen at a row and a column. `words` fill the gaps in a message."""

    topic: str
    signs: Set[str]
    row: int
    column: int
    words: Mapping[str, object] = EMPTY


class Rule(NamedTuple):
    """`outcome` is what the subject is taken for, and `message` a key of `messages.MESSAGES`."""

    signs: str
    outcome: str
    level: Level = ACCEPT
    message: str = ""


RULES = {
    "row": (
        Rule("units", "skip", ACCEPT, "units"),
        Rule("told label sum", "task", WARN, "kept total"),
        Rule("told", "task"),
        # Rows without a name.
        Rule("nameless footnote -timed", "skip", WARN, "remark"),
        Rule("nameless links -timed -titled continues", "links", WARN, "continued"),
        Rule("nameless links", "skip", ASK, "no name"),
        Rule("nameless conditions -timed", "conditions"),
        Rule("nameless sum", "skip", NOTE, "total"),
        Rule("nameless takt", "skip", NOTE, "takt"),
        Rule("nameless label", "skip", NOTE, "total"),
        Rule("nameless worded titled", "skip", WARN, "remark"),
        Rule("nameless zero", "skip", NOTE, "spare"),
        Rule("nameless -timed", "skip", NOTE, "remark"),
        Rule("nameless below", "skip", NOTE, "remark"),
        Rule("nameless total", "skip", WARN, "total"),
        Rule("nameless figure", "skip", WARN, "remark"),
        Rule("nameless", "skip", ASK, "no name"),
        # Rows that list tasks, or that another row lists.
        Rule("links label", "task", WARN, "kept total"),
        Rule("links", "task"),
        Rule("listed label", "task", WARN, "kept total"),
        Rule("listed", "task"),
        # A table that cpplan saved must open whole.
        Rule("stored sum", "task", WARN, "kept sum"),
        Rule("stored label", "task", WARN, "kept total"),
        Rule("stored total", "task", WARN, "kept total"),
        Rule("stored odd near", "task", WARN, "kept total"),
        Rule("stored", "task"),
        # Totals.
        Rule("label sum", "skip", NOTE, "total"),
        Rule("takt", "skip", WARN, "takt"),
        Rule("label", "skip", WARN, "total"),
        Rule("total sum", "skip", WARN, "total"),
        Rule("total near", "skip", WARN, "total"),
        Rule("total odd longest", "skip", WARN, "total"),
        Rule("odd sum", "skip", WARN, "sum"),
        # Remarks, titles of sections, and other figures.
        Rule("remark -timed", "skip", NOTE, "remark"),
        Rule("below -timed -code", "skip", NOTE, "remark"),
        Rule("code alone timeless untitled", "skip", WARN, "spare"),
        Rule("odd alone timeless", "skip", WARN, "remark"),
        Rule("footnote -timed", "skip", WARN, "remark"),
        Rule("odd figure", "skip", WARN, "remark"),
        Rule("below figure", "skip", WARN, "remark"),
        Rule("below odd", "skip", WARN, "remark"),
        # What is left may be a task as well as a total.
        Rule("whole -code", "task", ASK_TIMES, "maybe total"),
        Rule("odd near", "task", ASK_TIMES, "apart"),
        Rule("odd apart timed", "task", ASK_TIMES, "apart"),
        Rule("below -code", "task", ASK_TIMES, "apart"),
        Rule("sum", "task", WARN, "kept sum"),
        Rule("total", "task", WARN, "kept total"),
        Rule("near -code", "task", WARN, "kept total"),
        Rule("figure", "task", WARN, "kept total"),
        Rule("", "task"),
    ),
    "repeat": (
        Rule("same links other-cells", "links", WARN, "adds links"),
        Rule("same links", "links", NOTE, "adds links"),
        Rule("routings", "task", ASK, "routings"),
        Rule("", "task", ASK, "twice"),
    ),
    "names": (
        Rule("told", "task"),
        Rule("prose", "task", ASK, "no table"),
        Rule("tied", "task", ASK, "two columns"),
        Rule("row-numbers", "task", ASK, "row numbers"),
        Rule("missing", "task", WARN, "numbered"),
        Rule("standard", "task"),
        Rule("known", "task", NOTE, "names"),
        Rule("", "task", WARN, "guessed names"),
    ),
    "links": (
        Rule("standard", "links"),
        Rule("known", "links", NOTE, "links"),
        Rule("refers parts -hinted -linked -other-use", "outline"),
        Rule("told refers -numbers", "", WARN, "unused links"),
        Rule("told", ""),
        Rule("linked -hinted refers sparse", "", WARN, "unused links"),
        Rule("linked -hinted", ""),
        Rule("failed -other-use", "", ASK, "failed links"),
        Rule("other-use refers -numbers -both-ways -guessed", "", ASK, "seems links"),
        Rule("other-use", ""),
        Rule("refers both-ways numbers -hinted", "", WARN, "unused links"),
        Rule("refers both-ways", "", ASK, "which way"),
        Rule("refers against", "", ASK, "which way"),
        Rule("refers numbers -hinted", "", ASK, "maybe links"),
        Rule("refers small -hinted -order-word guessed", "", WARN, "unused links"),
        Rule("refers small -hinted -order-word", "", ASK, "maybe links"),
        Rule("refers remark -hinted", "", ASK, "maybe links"),
        Rule("refers", "links", WARN, "guessed links"),
        Rule("loose -linked -guessed", "", ASK, "loose links"),
        Rule("hinted", "", WARN, "unused links"),
        Rule("", ""),
    ),
    "time": (
        Rule("tied", "time", ASK, "two times"),
        Rule("least", "time", ASK_TIMES, "least time"),
        Rule("standard", "time"),
        Rule("known", "time", NOTE, "times"),
        Rule("hinted", "time", WARN, "guessed times"),
        Rule("numbers several", "", ASK_TIMES, "which times"),
        Rule("numbers", "", ASK_TIMES, "maybe times"),
        Rule("dates", "", ASK_TIMES, "dates"),
        Rule("empty", "", WARN, "empty times"),
        Rule("", ""),
    ),
    "steps": (
        Rule("linked", ""),
        Rule("stages", "", WARN, "unused steps"),
        Rule("rising ties", "step", WARN, "steps"),
        Rule("-rising -restarts -stations", "", ASK_TIMES, "maybe steps"),
        Rule("", "", WARN, "unused steps"),
    ),
    "outline": (
        Rule("told", "outline", NOTE, "summaries"),
        Rule("own headed", "", WARN, "unused outline"),
        Rule("own", ""),
        Rule("headed", "outline", NOTE, "summaries"),
        Rule("network", ""),
        Rule("-fits", ""),
        Rule("indented spans", "outline", WARN, "summaries"),
        Rule("indented -workbook", "outline", WARN, "summaries"),
        Rule("adds-up suggested", "outline", WARN, "summaries"),
        Rule("indented", "", ASK, "maybe outline"),
        Rule("suggested", "", ASK, "maybe outline"),
        Rule("spans", "", ASK, "maybe outline"),
        Rule("", ""),
    ),
    "sheet": (
        Rule("ignored", "skip", NOTE, "ignored sheet"),
        Rule("conditions -hidden", "conditions"),
        Rule("arcs -hidden", "arcs", NOTE, "arcs"),
        Rule("pairs called -rule -hidden", "arcs", WARN, "pairs"),
        Rule("called -table -rule -hidden", "skip", ASK, "maybe arcs"),
        Rule("names -linked -rule -hidden", "skip", ASK, "maybe arcs"),
        Rule("block table", "skip", ASK, "second table"),
        Rule("block", "skip", WARN, "other table"),
        Rule("numbers -hidden", "skip", ASK_TIMES, "times elsewhere"),
        Rule("saved", "skip", ACCEPT, "saved sheet"),
        Rule("table chosen", "skip", ACCEPT, "other tasks"),
        Rule("arrows", "skip", WARN, "unread conditions"),
        Rule("", "skip", WARN, "unused sheet"),
    ),
    "takt": (
        Rule("unreadable", "", NOTE, "bad takt"),
        Rule("several", "", NOTE, "several takts"),
        Rule("", "cycle", NOTE, "takt used"),
    ),
    # Each of these signs says all by itself, and has the message of the same name.
    "sign": tuple(
        Rule(sign, "", level, sign)
        for level, signs in {
            ASK: "sheets two-columns link-types arcs-beside matrix events summary-row spanning",
            ASK_TIMES: "lags inactive sentences",
            WARN: "unused-times hidden-rows hidden-column blank-key unheaded-numbers",
            NOTE: "no-order unheaded same-heading ignored-column failed-cell",
        }.items()
        for sign in signs.split()
    ),
}


def decide(evidence: Evidence) -> Rule:
    """Return the first rule of the topic that the evidence meets."""
    return _first(evidence.topic, frozenset(evidence.signs))


@cache
def _first(topic: str, signs: frozenset[str]) -> Rule:
    return next(
        rule
        for rule in RULES[topic]
        if all((sign.lstrip("-") in signs) != (sign[0] == "-") for sign in rule.signs.split())
    )


def signs_of(**seen: object) -> set[str]:
    """Return the names of the keywords that are true, with hyphens for underscores."""
    return {sign.replace("_", "-") for sign, present in seen.items() if present}
