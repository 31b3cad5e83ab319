"""Finishing the SVG of Graphviz and matplotlib."""

from __future__ import annotations

import re
from xml.etree import ElementTree

from cpplan.views.pictures.diagram import Diagram, Edge, Node
from cpplan.views.pictures.lettering import cited, clean

_NAMESPACE = "http://www.w3.org/2000/svg"
_MOST_REASONS = 10


def _parsed(data: bytes) -> ElementTree.Element:
    """With plain names for tags and attributes, as HTML wants them."""
    root = ElementTree.fromstring(data)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {
            key if key.endswith("}space") else key.rpartition("}")[2]: value
            for key, value in element.attrib.items()
        }
    return root


def _written(root: ElementTree.Element) -> str:
    root.set("xmlns", _NAMESPACE)
    return ElementTree.tostring(root, encoding="unicode") + "\n"


def annotated(data: bytes, diagram: Diagram) -> bytes:
    """Graphviz's SVG with a tooltip on each node and arc, in place of its internal name."""
    tips = {f"n{at}": _tip(node) for at, node in enumerate(diagram.nodes)}
    tips.update({f"e{at}": _tip(edge) for at, edge in enumerate(diagram.edges)})
    root = _parsed(data)
    for group in root.iter("g"):
        if (title := group.find("title")) is not None:
            title.text = tips.get(group.get("id", ""))
            if not title.text:
                group.remove(title)
        if group.get("class") == "node":
            _centre_text(group)
    for path in root.iterfind(".//path[@stroke-dasharray='5,2']"):
        path.set("stroke-dasharray", "6,4")  # the gaps of a thick arc would hardly show
    root.attrib.update({"role": "img", "aria-label": clean(diagram.caption.title)})
    return _written(root).encode()


def _centre_text(node: ElementTree.Element) -> None:
    """Graphviz places text by its left end, which is off centre in any font but its own."""
    shape = next(child for child in node if child.tag in ("ellipse", "path", "polygon"))
    outline = shape.get("d") or shape.get("points") or f"{shape.get('cx')},"
    xs = [float(x) for x in re.findall(r"(-?[\d.]+),", outline)]
    for text in node.iter("text"):
        text.attrib.update({"text-anchor": "middle", "x": f"{(min(xs) + max(xs)) / 2:.2f}"})


def _tip(item: Node | Edge) -> str:
    reasons = [f"{each.role} {cited(each.condition)}" for each in item.reasons[:_MOST_REASONS]]
    return "\n".join(map(clean, [item.story, *reasons])).strip()


def inline(data: bytes, prefix: str) -> str:
    """An element for a page that holds other pictures too: its ids get a prefix of their own."""
    root = _parsed(data)
    for element in list(root.iter()):
        element[:] = [child for child in element if child.tag not in ("style", "metadata")]
        for key, value in element.items():
            if key == "id":
                element.set(key, f"{prefix}-{value}")
            elif key in ("href", "clip-path"):
                element.set(key, value.replace("#", f"#{prefix}-"))
    return _written(root)
