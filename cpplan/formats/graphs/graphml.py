"""The reader of GraphML files, as networkx, yEd, Gephi and cpplan itself write them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from copy import deepcopy
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLParser

import networkx

from cpplan.base.budget import Budget, polled
from cpplan.base.errors import InputError
from cpplan.domain.problem import Problem
from cpplan.formats.graphs.attributed import Edge, Graph, graph_problem
from cpplan.formats.ignored import Ignored
from cpplan.formats.tables.headings import hinted_role

_NAMESPACE = "{http://graphml.graphdrawing.org/xmlns}"
#: What editors keep of a drawing.
_DRAWING = {"x", "y", "z", "r", "g", "b", "size", "shape_type", "id", "Edge Id"}
_CHARACTERS_AT_ONCE = 2**18


def as_utf8(data: bytes) -> bytes:
    """Undo the encoding that the XML declaration names, if the bytes bear it out."""
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", data)
    try:
        data.decode()
    except UnicodeError:
        try:
            return data.decode(declared[1].decode()).encode() if declared else data
        except (UnicodeError, LookupError):
            pass
    return data


def parse_graphml(
    text: str, source: str, columns: Mapping[str, str] | None = None, ignored: Ignored | None = None
) -> Problem:
    """Read each node as a task and each edge as an arc."""
    try:
        root = _parsed(text)
        _refuse_other_shapes(root)
        _spread_keys(root)
        reader = _Reader()
        keys, defaults = reader.find_graphml_keys(root)
        found = reader.make_graph(root.find(f"{_NAMESPACE}graph"), keys, defaults)
    except InputError as error:
        error.source = source
        raise
    except (networkx.NetworkXError, ValueError, LookupError) as error:
        raise InputError(f"this is not valid GraphML: {error}", source=source) from None
    node_default, edge_default = found.graph["node_default"], found.graph["edge_default"]
    nodes = {name: _texts(node_default | about) for name, about in polled(found.nodes(data=True))}
    edges = [
        Edge(a, b, _texts(edge_default | about)) for a, b, about in polled(found.edges(data=True))
    ]
    return graph_problem(Graph(nodes, edges, _texts(found.graph), []), source, columns, ignored)


class _Reader(networkx.GraphMLReader):  # type: ignore[misc]
    """It keeps the time limit, and leaves numbers as they are written so that none is rounded."""

    def __init__(self) -> None:
        super().__init__()
        self.python_type |= dict.fromkeys(("float", "double", "int", "integer", "long"), str)
        self._budget = Budget.current()

    def decode_data_elements(self, keys: Any, element: Element) -> Any:
        self._budget.check()
        return super().decode_data_elements(keys, element)


def _parsed(text: str) -> Element:
    if "<!ENTITY" in text:
        raise InputError("this GraphML file declares entities", hint="Write their text in place.")
    parser, budget = XMLParser(), Budget.current()
    skipped = text[: len(text) - len(text.lstrip())].count("\n")
    text = text.lstrip()
    try:
        for start in range(0, len(text), _CHARACTERS_AT_ONCE):
            budget.check()
            parser.feed(text[start : start + _CHARACTERS_AT_ONCE])
        root: Element = parser.close()
    except ParseError as error:
        line, column = error.position
        message = f"this is not well-formed XML: {str(error).partition(':')[0]}"
        raise InputError(message, line=line + skipped, column=column + 1) from None
    if not root.tag.startswith(_NAMESPACE):
        for element in root.iter():
            if element.tag[0] != "{" or element.tag.startswith("{http://graphml."):
                element.tag = _NAMESPACE + element.tag.rpartition("}")[2]
    return root


def _refuse_other_shapes(root: Element) -> None:
    """Stop at what networkx would pass over, or would read as something else."""
    graphs = list(root.iter(f"{_NAMESPACE}graph"))
    if len(graphs) != 1:
        hint = "Keep one graph in a file, with no groups of nodes."
        raise InputError(f"this GraphML file has {len(graphs)} graphs", hint=hint)
    edges = graphs[0].findall(f"{_NAMESPACE}edge")
    default = "true" if graphs[0].get("edgedefault") == "directed" else "false"
    if any(
        edge.attrib.pop("directed", default).strip().lower() not in ("true", "1") for edge in edges
    ):
        hint = "Save it as a directed graph, with an edge from each task to its successor."
        raise InputError("this graph has undirected edges, which give no order", hint=hint)
    graphs[0].set("edgedefault", "directed")
    known = set()
    for node in polled(graphs[0].findall(f"{_NAMESPACE}node")):
        if (name := node.get("id")) is None or name in known:
            raise InputError(f"node {name} is declared twice" if name else "a node has no id")
        known.add(name)
    for end in (edge.get(key) for edge in polled(edges) for key in ("source", "target")):
        if end not in known:
            raise InputError(f"an edge ends at the unknown node {end}", hint="Declare that node.")
    for key in root.findall(f"{_NAMESPACE}key"):
        key.attrib = {"attr.name": key.get("id", ""), "attr.type": "string", **key.attrib}


def _spread_keys(root: Element) -> None:
    """Copy each key for `all`, which is also what no `for` means, for the nodes and the edges.

    networkx gives a default only to what its key names.
    """
    for key in root.findall(f"{_NAMESPACE}key"):
        if key.get("for", "all") == "all":
            # A time is a task's. On an edge it would be a lag that no one meant.
            timed = hinted_role(key.attrib["attr.name"]) == "time"
            for kind in ("node",) if timed else ("node", "edge"):
                copy = deepcopy(key)
                copy.attrib |= {"id": f"{key.get('id')} for each {kind}", "for": kind}
                root.insert(0, copy)


def _texts(about: Mapping[str, Any]) -> dict[str, str]:
    kept = {key: value for key, value in about.items() if isinstance(value, str | bool)}
    return {key: str(value).strip() for key, value in kept.items() if key not in _DRAWING}
