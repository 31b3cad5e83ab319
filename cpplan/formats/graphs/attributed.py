"""A directed graph with attributes as a problem. Their keys are judged as headings are."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from cpplan.base import limits
from cpplan.base.amounts import read_amount
from cpplan.base.budget import Budget, polled
from cpplan.base.errors import InputError, LimitError
from cpplan.base.notes import CycleNote, WarningNote
from cpplan.base.numbers import Number
from cpplan.base.wording import did_you_mean, first_few
from cpplan.domain.consistency import check_declarations
from cpplan.domain.entities import Condition, Task
from cpplan.domain.formula import Before
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.domain.reading.unread import Aspect, Unread
from cpplan.domain.tokens import spell_name
from cpplan.formats.condition_list import ConditionList
from cpplan.formats.ignored import Ignored
from cpplan.formats.options import spell_flag
from cpplan.formats.tables.headings import BY_WORDS, checked_columns, hinted_role, roles_of
from cpplan.formats.tables.values.times import is_time_like, split_unit
from cpplan.formats.tables.words import is_called, is_ignored, kinds_in

_LABELS = ("label", "xlabel")
_NUMBER = re.compile(r"(?<![\w.])(\d+(?:[.,:]\d+)*) ?([^\W\d]*)")
_OTHER_LINK = re.compile(r"(?:SS|FF|SF)\b.*|(?i:x?or)")


class Edge(NamedTuple):
    first: str
    then: str
    attributes: dict[str, str]


class Graph(NamedTuple):
    """`nodes` has each node's attributes, and `attributes` the graph's own."""

    nodes: dict[str, dict[str, str]]
    edges: list[Edge]
    attributes: dict[str, str]
    notes: list[str]


def graph_problem(
    graph: Graph, source: str, columns: Mapping[str, str] | None, ignored: Ignored | None
) -> Problem:
    """Make a task of each node, and an arc of each edge."""
    try:
        return _Reader(graph, source, checked_columns(columns), ignored or Ignored()).read()
    except InputError as error:
        error.source = source
        raise


class _Reader:
    def __init__(self, graph: Graph, source: str, named: dict[str, str], ignored: Ignored) -> None:
        self.graph, self.nodes, self.source = graph, graph.nodes, source
        self.named, self.ignored = named, ignored
        self.keys = list(dict.fromkeys(key for about in self.nodes.values() for key in about))
        self.notes = list(graph.notes)
        self.unread: list[Unread] = []
        self.budget = Budget.current()

    def read(self) -> Problem:
        if len(self.nodes) > limits.TASKS:
            raise LimitError(f"more tasks than the limit of {limits.TASKS:,}")
        if not self.nodes:
            raise InputError("there are no tasks: this graph has no nodes")
        for role in self.named.keys() - {"task", "title", "time"}:
            raise InputError(f"a graph's attribute can be the task, title or time, not the {role}")
        names, time_key = self._names(), self._time_key()
        times = self._times(time_key) if time_key else {}
        title_key = self._key("title", [key for key in ("title", "label") if key in self.keys])
        tasks = []
        for node, about in self.nodes.items():
            self.budget.check()
            title = " ".join(about.get(title_key, "").split())
            own = {k: v for k, v in about.items() if v and k not in (time_key, title_key, *_LABELS)}
            tasks.append(Task(names[node], title * (title != names[node]), times.get(node, 1), own))
        check_declarations(tasks, (), (), {}, lambda kind, at: {})
        conditions, cycle = self._conditions(names), self._cycle()
        return unchecked_problem(
            tasks=tuple(tasks),
            conditions=conditions,
            cycle=cycle,
            source=self.source,
            notes=tuple(
                first_few(self.notes, 20, lambda note: type(note)(f"{self.source}: {note}"))
            ),
            unread=tuple(self.unread),
        )

    def _key(self, role: str, likely: list[str]) -> str:
        """Return the attribute that the user gave this role, or else the first likely one or ""."""
        if role not in self.named:
            return likely[0] if likely else ""
        given = self.named[role]
        found = [key for key in self.keys if is_called(key, given, loosely=True)]
        if given and not found:
            hint = did_you_mean(given, self.keys) or f"They have: {', '.join(self.keys) or 'none'}."
            raise InputError(f"no node has the attribute {given}", hint=hint)
        return given if given in found else found[0] if found else ""

    def _names(self) -> dict[str, str]:
        """Editors number their nodes n0, n1 and so on, and keep the names in labels."""
        labels = {about.get("label", "") for about in self.nodes.values()} - {""}
        numbered = all(re.fullmatch(r"n\d+", node) for node in self.nodes)
        short = len(labels) == len(self.nodes) and max(map(len, labels)) < 40
        key = self._key("task", ["label"] if numbered and short else [])
        names = {
            node: " ".join(about.get(key, node).split())
            for node, about in polled(self.nodes.items())
        }
        if not all(names.values()):
            raise InputError("a node has an empty name")
        return names

    def _time_key(self) -> str:
        keys = [key for key in self.keys if not self._is_ignored(key)]
        ranks = {key: roles_of(key).get("time", 2 * BY_WORDS) for key in keys}
        numeric = [key for key in keys if self._holds_numbers(key)]
        timed = [
            k for k in keys if ranks[k] < BY_WORDS or (k in numeric and hinted_role(k) == "time")
        ]
        best = [key for key in timed if ranks[key] == min(map(ranks.__getitem__, timed))]
        if "time" in self.named or len(best) == 1:
            key = self._key("time", best)
            if "time" not in self.named and key != "time":
                known = ranks[key] < 2 * BY_WORDS
                self.notes.append((str if known else WarningNote)(f"`{key}` is read as the times"))
            return key
        possible = best or [
            key
            for key in numeric
            if key.lower() in ("weight", "cost") or not kinds_in(key) & {"other", "number", "level"}
        ]
        if possible:
            hint = f"To take `{possible[0]}`, give {spell_flag('column', f'time={possible[0]}')}."
            if possible[0] in _LABELS and any(
                len(self._in_label(n, possible[0])) != 1 for n in self.nodes
            ):
                hint = "Give each node an attribute `time`."
            message = f"the times may be those in the nodes' `{'` or `'.join(possible[:6])}`"
            self._doubt(
                "times",
                message,
                f"{hint}\nIf every time is 1, give {spell_flag('column', 'time=')}.",
            )
        return ""

    def _is_ignored(self, key: str) -> bool:
        return is_ignored(self.ignored, key, loosely=True)

    def _holds_numbers(self, key: str) -> bool:
        nodes = [node for node, about in self.nodes.items() if about.get(key)][:200]
        if key in _LABELS:
            return 2 * sum(bool(self._in_label(node, key)) for node in nodes) > len(nodes)
        return 2 * sum(is_time_like(self.nodes[node][key]) for node in nodes) > len(nodes)

    def _in_label(self, node: str, key: str) -> list[str]:
        """Return a label's numbers with their units, but for one that repeats the node's own."""
        label = self.nodes[node].get(key, "")
        if stated := re.search(r"\btime[ :=]+(\d[\d.]*)$", label):
            return [stated[1]]
        if own := re.findall(r"\d+", node):
            label = re.sub(rf"^\D*{own[-1]}(?![.,]?\d)", "", label)
        found = _NUMBER.findall(label)
        return [number + word if split_unit(number + word)[1] else number for number, word in found]

    def _times(self, key: str) -> dict[str, Number]:
        times, units = {}, set()
        for node, about in self.nodes.items():
            self.budget.check()
            texts = self._in_label(node, key) if key in _LABELS else [about.get(key, "")]
            if len(texts) != 1 or not texts[0]:
                raise InputError(f"node {node} has no time in `{key}`", hint="Give it one, or 0.")
            text, unit = split_unit(texts[0])
            try:
                times[node] = read_amount(text)
            except ValueError as error:
                raise InputError(f"bad time of node {node}: {error}") from None
            units |= {unit} if times[node] else set()
            if len(units) > 1:
                message = f"the time of node {node} is not in the same unit as the others"
                raise InputError(message, hint="Write all times in one unit.")
        return times

    def _conditions(self, names: Mapping[str, str]) -> tuple[Condition, ...]:
        conditions, seen = ConditionList(self.source), set()
        doubted: set[str] = set()
        for edge in self.graph.edges:
            arc = Before(names[edge.first], names[edge.then])
            text = f"{spell_name(arc.first)} -> {spell_name(arc.then)}"
            for key, value in edge.attributes.items():
                typed = bool(_OTHER_LINK.fullmatch(value))
                if key not in doubted and (typed or self._is_lag(key, value)):
                    doubted.add(key)
                    self._doubt_edge(text, key, value, typed)
            if arc not in seen:
                seen.add(arc)
                conditions.add(Condition(arc, text, len(seen), None, f"edge {len(seen)}"))
        return tuple(conditions)

    @staticmethod
    def _is_lag(key: str, value: str) -> bool:
        # Libraries give every edge a weight of 1 unless they are told otherwise.
        neutral = r"1(?:\.0*)?" if key.lower() == "weight" else r"[0.]*"
        return bool(re.search("[1-9]", value)) and not re.fullmatch(neutral, value)

    def _doubt_edge(self, text: str, key: str, value: str, typed: bool) -> None:
        if self._is_ignored(key):
            self.notes.append(f"the edges' `{key}` is ignored")
            return
        what = "no plain arc" if typed else "a lag or a time"
        hint = f"To read each edge as a plain arc, give {spell_flag('ignore', key)}."
        message = f"the edge {text} has the `{key}` {value[:40]}, which may be {what}"
        self._doubt("conditions" if typed else "times", message, hint)

    def _doubt(self, aspect: Aspect, message: str, hint: str) -> None:
        self.unread.append(Unread((aspect,), message, hint))
        self.notes.append(WarningNote(f"{message}. {' '.join(hint.splitlines())}"))

    def _cycle(self) -> Number | None:
        text = self.graph.attributes.get("cycle", "")
        try:
            cycle = read_amount(text)
        except ValueError:
            return None
        if cycle:
            text = f"{text} is taken for the cycle time, unless a flag gives another"
            self.notes.append(CycleNote(text))
        return cycle or None
