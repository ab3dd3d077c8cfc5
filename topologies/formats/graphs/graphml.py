"""GraphML."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from ....common.errors import InputError, located
from ....common.wording import brief
from ...limits import check_limit, values_in
from ...network import Network
from ..draft import ENDS, Draft, Record
from ..lines import number_or_text
from ..node_link import json_text, parse_json, to_document
from ..xml_tree import Element
from .drawn import Arrows, group_the_rest, read_labels
from .zoo import finish_zoo, only_graph

_JSON = "JSON"  # GraphML has no lists, so a key with this description holds JSON as a string
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ESCAPES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}


class _Key(NamedTuple):
    name: str
    kind: str

    def value(self, element: Element) -> Any:
        text = element.text
        if self.kind == _JSON:
            with located(f"line {element.line}, the value of {self.name}"):
                return parse_json(text)
        if self.kind == "boolean":
            return text.strip().lower() in ("true", "1")
        return text if self.kind == "string" else number_or_text(text.strip())


def read_graphml(root: Element) -> Draft:
    graph = only_graph(root.all("graph"))
    for element in graph.all("hyperedge"):
        raise InputError(f"line {element.line}: hyperedges are not supported")
    keys, defaults = _keys(root)
    copied = sum(values_in(default.text) for default in root.all("key/default"))
    check_limit("values", sum(1 for _ in _members(graph)) * copied)

    def record(element: Element, *names: str) -> Record:
        values = dict(defaults[element.tag])
        for data in element.all("data"):
            key = keys.get(data.attrs.get("key", ""))
            if key is None:
                raise InputError(f"line {data.line}: undeclared key {brief(data.attrs.get('key'))}")
            if not data.children:
                values[key.name] = key.value(data)
            for label in (e for e in data.descendants() if e.tag in ("NodeLabel", "EdgeLabel")):
                if label.text.strip():  # from yEd
                    values.setdefault("label", label.text.strip())
        return values | {name: element.attrs.get(name) for name in names}

    draft = Draft(graph=record(graph))
    arrows, default = Arrows(), graph.attrs.get("edgedefault") == "directed"
    groups: dict[int, list[str]] = {id(graph): []}  # by nested graph: the path of its domain
    for parent, element in _members(graph):
        if element.tag == "edge":
            named = {"id": element.attrs["id"]} if "id" in element.attrs else {}
            draft.add_edge(element.line, named | record(element, "source", "target"))
            _note_direction(element, default, arrows)
            continue
        node, path = record(element, "id"), groups[id(parent)]
        name = str(node.get("label") or node["id"]).replace("/", "-")
        groups |= {id(inner): [*path, name] for inner in element.all("graph")}
        if not element.all("graph"):
            draft.add_node(element.line, ({"domain": path} if path else {}) | node)
    if len(groups) > 1:
        group_the_rest(draft)
    arrows.settle(draft, default)
    if any(key.attrs.get("yfiles.type") for key in root.all("key")):
        read_labels(draft)
    return finish_zoo(draft)


def _members(graph: Element) -> Iterator[tuple[Element, Element]]:
    """Every node and edge with the graph that holds it. A node that holds a graph is a group."""
    for element in graph.children:
        if element.tag in ("node", "edge"):
            yield graph, element
            for inner in element.all("graph") if element.tag == "node" else ():
                yield from _members(inner)


def _note_direction(edge: Element, default: bool, arrows: Arrows) -> None:
    """yEd calls every graph directed, so its arrowheads decide."""
    for drawn in (e.attrs for e in edge.descendants() if e.tag == "Arrows"):
        return arrows.drawn(*(drawn.get(end, "none") != "none" for end in ENDS))
    return arrows.stated(edge.attrs.get("directed", str(default)).lower() in ("true", "1"))


def _keys(root: Element) -> tuple[dict[str, _Key], dict[str, Record]]:
    """The keys by id, and the default values of graphs, nodes and edges."""
    keys, defaults = {}, {scope: Record() for scope in ("graph", "node", "edge")}
    for element in root.all("key"):
        attrs = element.attrs
        kind = _JSON if element.value("desc") == _JSON else attrs.get("attr.type", "string")
        key = keys[attrs.get("id", "")] = _Key(attrs.get("attr.name", attrs.get("id", "")), kind)
        for default in element.all("default"):
            for scope, values in defaults.items():
                if attrs.get("for", "all") in (scope, "all"):
                    values[key.name] = key.value(default)
    return keys, defaults


def write_graphml(network: Network) -> str:
    document = to_document(network)
    head, body = list[str](), list[str]()
    for scope, records, names in (
        ("graph", [document["graph"]], ()),
        ("node", document["nodes"], ("id",)),
        ("edge", document["edges"], ("source", "target")),
    ):
        keys = {}
        for name in dict.fromkeys(name for r in records for name in r if name not in names):
            kind = _kind(record[name] for record in records if name in record)
            keys[name] = key = _Key(f"d{len(head)}", kind)
            start = f'  <key id="{key.name}" for="{scope}" attr.name="{_escape(name)}" attr.type='
            rest = f'"string"><desc>{_JSON}</desc></key>' if kind == _JSON else f'"{kind}"/>'
            head.append(start + rest)
        for record in records:
            data = "".join(_data(keys[n], v) for n, v in record.items() if n not in names)
            attrs = " ".join(f'{name}="{_escape(record[name])}"' for name in names)
            body.append(f"    <{scope} {attrs}>{data}</{scope}>" if names else f"    {data}")
    return "\n".join(
        [
            '<?xml version="1.0" encoding="utf-8"?>',
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
            *head,
            f'  <graph edgedefault="{"directed" if network.directed else "undirected"}">',
            *body,
            "  </graph>",
            "</graphml>\n",
        ]
    )


def _kind(values: Iterable[Any]) -> str:
    types = {float if isinstance(value, float) else type(value) for value in values}
    for kind, allowed in (("string", {str}), ("boolean", {bool}), ("long", {int})):
        if types == allowed:
            return kind
    return "double" if types <= {int, float} else _JSON


def _data(key: _Key, value: Any) -> str:
    text = json_text(value) if key.kind in (_JSON, "boolean") else str(value)
    return f'<data key="{key.name}">{_escape(text)}</data>'


def _escape(text: str) -> str:
    if _NOT_XML.search(text):
        raise InputError(f"XML cannot hold the control character in {brief(text)}; write JSON")
    return escape(text, _ESCAPES)
