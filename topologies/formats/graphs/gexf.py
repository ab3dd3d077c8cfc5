"""GEXF, which Gephi writes."""

from collections.abc import Iterator

from ...limits import check_limit, values_in
from ..draft import ENDS, Draft, Record
from ..lines import number_or_text
from ..xml_tree import Element
from .zoo import finish_zoo, only_graph

_NUMBERS = ("integer", "long", "float", "double", "short", "byte", "bigdecimal", "biginteger")


def read_gexf(root: Element) -> Draft:
    graph, draft = only_graph(root.all("graph")), Draft()
    edges = [element for element in graph.descendants() if element.tag == "edge"]
    nodes = list(_nodes(graph, {edge.attrs.get(end) for edge in edges for end in ENDS}))
    copied = sum(values_in(default.text) for default in graph.all("attributes/attribute/default"))
    check_limit("values", (len(nodes) + len(edges)) * copied)
    if graph.attrs.get("mode") == "dynamic":
        draft.notes.append("the graph changes over time: all that ever exists is read at once")
    declared = _declared(graph, "node")
    for element, domain in nodes:
        node = ({"domain": domain} if domain else {}) | _values(element, declared)
        for position in element.all("position"):
            node |= {axis: number_or_text(position.attrs.get(axis, "")) for axis in "xy"}
        draft.add_node(element.line, node | _own(element, "id", "label"))
    declared, one_way = _declared(graph, "edge"), []
    default = graph.attrs.get("defaultedgetype", "undirected")
    weighted = any("weight" in element.attrs for element in edges)
    for element in edges:
        # Gephi leaves out a weight of 1.
        edge = {"weight": number_or_text(element.attrs.get("weight", "1"))} if weighted else {}
        edge |= _values(element, declared) | _own(element, "source", "target", "label")
        edge.pop("networkx_key", None)
        draft.add_edge(element.line, edge)
        one_way.append(element.attrs.get("type", default) == "directed")
    draft.settle_directions(one_way or [default == "directed"])
    finish_zoo(draft)
    draft.foreign = not any("x" in node for node in draft.nodes)  # a layout gives no distances
    return draft


def _nodes(graph: Element, linked: set[str | None]) -> Iterator[tuple[Element, str]]:
    """With its domain. A node is a domain if it holds nodes, or if it is the `pid` of others and
    has no links."""
    nodes = [element for element in graph.descendants() if element.tag == "node"]
    unlinked = {name: n for n in nodes if (name := n.attrs.get("id", "")) not in linked}
    parents = {id(n): unlinked[n.attrs["pid"]] for n in nodes if n.attrs.get("pid") in unlinked}
    parents |= {id(child): node for node in nodes for child in node.all("nodes/node")}
    groups = set(map(id, parents.values()))
    for node in (node for node in nodes if id(node) not in groups):
        path, inner = list[str](), node
        while group := parents.get(id(inner)):
            path.append((group.attrs.get("label") or group.attrs.get("id", "")).replace("/", "-"))
            check_limit("levels of domains", len(path), f"line {node.line}")
            inner = group
        yield node, "/".join(reversed(path))


def _declared(graph: Element, kind: str) -> dict[str, Element]:
    lists = (each for each in graph.all("attributes") if each.attrs.get("class") == kind)
    return {a.attrs.get("id", ""): a for each in lists for a in each.all("attribute")}


def _values(element: Element, declared: dict[str, Element]) -> Record:
    texts = {key: each.value("default") for key, each in declared.items() if each.children}
    for value in element.all("attvalues/attvalue"):
        texts[value.attrs.get("for", value.attrs.get("id", ""))] = value.attrs.get("value")
    record = {}
    for key, text in texts.items():
        about = declared[key].attrs if key in declared else {}
        if text is not None:
            numeric = about.get("type") in _NUMBERS
            record[about.get("title", key)] = number_or_text(text) if numeric else text
    return record


def _own(element: Element, *names: str) -> Record:
    return {name: element.attrs[name] for name in names if name in element.attrs}
