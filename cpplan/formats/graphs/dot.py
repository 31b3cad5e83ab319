"""The reader of Graphviz's DOT files."""

from __future__ import annotations

import html
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from itertools import chain, pairwise, product
from typing import Any

from cpplan.base.budget import Budget
from cpplan.base.child import ChildFailed, call_in_child
from cpplan.base.errors import InputError
from cpplan.base.lazy import load
from cpplan.base.notes import WarningNote
from cpplan.domain.problem import Problem
from cpplan.formats.graphs.attributed import Edge, Graph, graph_problem
from cpplan.formats.ignored import Ignored

#: The attributes that only say how a graph is drawn.
_DRAWING = re.compile(
    r"\w*color\w*|font\w+|label\w+|lhead|ltail|x?lp|(?:head|tail)_?(?:lp|port|clip)|same\w+|shape\w*"
    r"|arrowsize|class|constraint|decorate|distortion|fixedsize|gradientangle|group|height|href|id"
    r"|image\w*|layer|len|margin|minlen|nojustify|ordering|orientation|penwidth|peripheries|pin"
    r"|pos|rects|regular|sides|skew|sortv|target|tooltip|URL|width|z"
)
#: Comments, strings, the brackets of HTML labels, and words.
_TOKEN = re.compile(
    r'/\*.*?(?:\*/|\Z)|//[^\n]*|^#[^\n]*|"(?:[^"\\]|\\.)*+"|->|[<>{}=]|[\w.]+', re.M | re.S
)
_ANGLE = re.compile("[<>]")
#: Graphviz takes a name that starts with % for one of its own, so this stands before such a name.
_GUARD = "\ue000"


def parse_dot(
    text: str, source: str, columns: Mapping[str, str] | None = None, ignored: Ignored | None = None
) -> Problem:
    """Read each node as a task and each edge as an arc.

    Graphviz runs in a child process, since it prints its errors and cannot be interrupted.
    """
    try:
        graph = call_in_child(f"{__name__}:read_graph", _prepared(text), budget=Budget.current())
    except InputError as error:
        error.source = source
        raise
    except ChildFailed as error:
        raise InputError(f"Graphviz cannot read this file: {error}", source=source) from None
    return graph_problem(graph, source, columns, ignored)


def _tokens(text: str) -> Iterator[re.Match[str]]:
    """Give the tokens that stand outside comments and HTML labels."""
    depth = at = 0
    budget = Budget.current()
    while found := (_ANGLE if depth else _TOKEN).search(text, at):
        budget.check()
        at = found.end()
        if found[0] in "<>":
            depth = max(0, depth + (1 if found[0] == "<" else -1))
        elif found[0][0] not in "/#":
            yield found


def _prepared(text: str) -> str:
    """Return the text as Graphviz must see it, and refuse a second graph, which it would drop."""
    pieces, done, graphs = [], 0, 0
    for token, following in pairwise(chain(_tokens(text), [None])):
        assert token
        word = token[0]
        graphs += word.lower() == "digraph"
        if graphs > 1:
            line = text.count("\n", 0, token.start()) + 1
            raise InputError("a second graph", line=line, hint="Keep one in a file.")
        # The text is decoded already, whatever character set it declares.
        declares = word.strip('"') == "charset" and following and following[0] == "="
        if declares or word.startswith('"%'):
            pieces += [text[done : token.start()], "class" if declares else f'"{_GUARD}{word[1:]}']
            done = token.end()
    return "".join([*pieces, text[done:]])


def read_graph(text: str) -> Graph:
    """Parse DOT text. This takes over standard error, so only a child process may call it."""
    pygraphviz = load("pygraphviz")
    with tempfile.TemporaryFile() as log:
        os.dup2(log.fileno(), 2)
        try:
            graph = pygraphviz.AGraph(string=text)
        except pygraphviz.DotError:
            graph = None
        log.seek(0)
        said = log.read().decode(errors="replace")
    # Graphviz only warns of a name like 2b, which it splits in two.
    if graph is None or "syntax" in said:
        raise _syntax_error(said, text)
    if not graph.is_directed():
        hint = "Write `digraph`, and `->` from each task to its successor."
        raise InputError("this graph is undirected, so it gives no order", hint=hint)
    nodes = {_text(node): _attributes(node, graph.node_attr) for node in graph.nodes_iter()}
    edges, notes = [], []
    for edge in graph.edges_iter():
        first, then, about = _text(edge[0]), _text(edge[1]), _attributes(edge, graph.edge_attr)
        direction, head = about.pop("dir", "forward"), about.pop("arrowhead", "")
        about.pop("arrowtail", None)
        if "invis" in (edge.attr["style"] or ""):
            notes.append(f"the invisible edge {first} -> {then} is no arc")
        elif direction not in ("forward", "back") or (direction, head) == ("forward", "none"):
            hint = "Give it one arrowhead, or remove it."
            raise InputError(f"the edge {first} -> {then} is drawn with no direction", hint=hint)
        else:
            ends = [
                _members(graph, edge.attr["ltail"], first),
                _members(graph, edge.attr["lhead"], then),
            ]
            if ends != [[first], [then]]:
                text = f"the edge {first} -> {then} is drawn to or from a cluster"
                notes.append(WarningNote(f"{text}, so it binds all the cluster's nodes"))
            pairs = product(*(ends[::-1] if direction == "back" else ends))
            edges += [Edge(a, b, about) for a, b in pairs if a != b or first == then]
    return Graph(nodes, edges, {}, notes)


def _text(item: Any) -> str:
    return str(item).removeprefix(_GUARD)


def _members(graph: Any, cluster: str | None, node: str) -> list[str]:
    """Return the nodes of the cluster at which this node's edge is cut off, or else the node."""
    pending = graph.subgraphs() if cluster else []
    while pending:
        inner = pending.pop()
        if inner.name == cluster and node in (nodes := list(map(_text, inner.nodes_iter()))):
            return nodes
        pending += inner.subgraphs()
    return [node]


def _attributes(item: Any, defaults: Any) -> dict[str, str]:
    found = {}
    for key in defaults:
        if key != "style" and not _DRAWING.fullmatch(key) and (value := item.attr[key]):
            found[key] = (
                _plain_label(_text(value), _text(item)) if key.endswith("label") else _text(value)
            )
    return found


def _plain_label(label: str, name: str) -> str:
    if re.search(r"<\w[^<>]*>.*</\w+>|<br\s*/>", label, re.I | re.S):
        label = html.unescape(re.sub(r"<[^<>]*>", " ", label))
    return " ".join(re.sub(r"\\[nlr]", " ", label.replace("\\N", name)).split())


def _syntax_error(said: str, text: str) -> InputError:
    found = re.search(r"(syntax [^\n]*?) in line (\d+)([^\n]*)", said)
    if not found:
        return InputError("there is no graph in this DOT file", hint="Write: digraph { a -> b }")
    line = int(found[2])
    excerpt = "".join(text.replace(_GUARD, "").split("\n")[line - 1 : line])
    hint = "In DOT, a name that is more than a word or a number goes in double quotes."
    return InputError(f"DOT {found[1]}{found[3]}", line=line, excerpt=excerpt, hint=hint)
