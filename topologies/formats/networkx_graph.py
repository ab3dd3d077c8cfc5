"""To and from NetworkX graphs."""

import logging
from typing import TYPE_CHECKING, Any, TypeAlias

from ...common.errors import InputError, located
from ...common.notices import tell
from ..network import Network
from ..options import Reading
from .build import build
from .draft import Draft
from .node_link import json_text, to_document

if TYPE_CHECKING:
    import networkx as nx

Graph: TypeAlias = "nx.Graph[Any]"

# Selectors break ties by link number, and NetworkX lists edges node by node. So a graph remembers
# the order of its file's links, as a Python attribute that no writer of NetworkX's ever sees.
_ORDER = "_macroroute_links"


def to_networkx(network: Network) -> Graph:
    """A Graph or DiGraph, or the Multi kind where links run in parallel. Nodes are the ids, and
    attributes are those of the network file."""
    import networkx as nx

    document = to_document(network)
    kinds: Any = [[nx.Graph, nx.DiGraph], [nx.MultiGraph, nx.MultiDiGraph]]
    graph = kinds[document["multigraph"]][network.directed]()
    graph.graph.update(document["graph"])
    if isinstance(graph.graph.get("demands"), list):  # NetworkX writes no list to GraphML
        graph.graph["demands"] = json_text(graph.graph["demands"])
    graph.add_nodes_from((node.pop("id"), node) for node in document["nodes"])
    order = []
    for edge in document["edges"]:
        ends: tuple[Any, ...] = edge.pop("source"), edge.pop("target")
        if graph.is_multigraph():
            key = edge.get("key")
            free = isinstance(key, str | int) and not graph.has_edge(*ends, key)
            ends += (graph.add_edge(*ends, edge.pop("key") if free else None),)
        else:
            graph.add_edge(*ends)
        graph.edges[ends].update(edge)
        order.append(ends)
    setattr(graph, _ORDER, order)
    result: Graph = graph
    return result


def from_networkx(graph: Graph, reading: Reading) -> Network:
    """Any NetworkX graph as a network; `str(node)` is the router's id."""
    if not hasattr(graph, "is_multigraph"):
        kinds = "a file name, a NetworkX graph or a Mininet Topo"
        raise InputError(f"expected {kinds}, not {type(graph).__name__}")
    edges: Any = graph.edges
    known = [ends for ends in getattr(graph, _ORDER, ()) if graph.has_edge(*ends)]
    seen = {id(edges[ends]) for ends in known}
    order = known + [ends for ends in edges if id(edges[ends]) not in seen]
    draft = Draft(
        [_record(attrs, id=node) for node, attrs in graph.nodes(data=True)],
        [_edge(edges[ends], *ends) for ends in order],
        _record(graph.graph),
        graph.is_directed(),
    )
    with located("the graph"):
        network = build(draft, reading)
    tell("the graph", draft.notes, logging.INFO)
    return network


def _edge(attrs: dict[Any, Any], source: object, target: object, key: object = 0) -> dict[str, Any]:
    named = {"key": key} if isinstance(key, str) else {}  # a number is only NetworkX's count
    return _record(attrs, source=source, target=target, **named)


def _record(attrs: dict[Any, Any], **names: object) -> dict[str, Any]:
    return {str(k): v for k, v in attrs.items()} | {k: str(v) for k, v in names.items()}
