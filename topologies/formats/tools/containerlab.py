"""containerlab's `.clab.yml` files."""

import re
from typing import Any

from ....common.quantities import kind_of
from ....common.wording import plural
from ..draft import Draft, Record
from ..file import File
from .wiring import Cable, Wiring, mapping, sequence

_OUTSIDE = ("host", "mgmt-net", "macvlan")  # ends that are no node of the lab
# Plain containers have the kind `linux`, whether they serve or route.
_ROUTES = re.compile(r"frr|bird|quagga|vyos|gobgp|openbgp|holo|rout|switch|ovs|xrd|crpd|sonic")


def is_containerlab(document: Any) -> bool:
    topology = document.get("topology") if isinstance(document, dict) else None
    return isinstance(topology, dict) and "nodes" in topology and "nodes" not in document


def read_containerlab(file: File) -> Draft:
    document, lines = file.yaml
    topology = mapping(mapping(document, "the file").get("topology"), "'topology'")
    wiring, outside = Wiring(), 0
    for name, stated in mapping(topology.get("nodes"), "'nodes'").items():
        node = _inherited(mapping(stated, f"the node {name}"), topology)
        routes = node.get("kind") != "linux" or _ROUTES.search(str(node.get("image")).lower())
        wiring.add(name, not routes, kind=node.get("kind"), group=node.get("group"))
    for item in sequence(topology.get("links"), "'links'"):
        link = mapping(item, "each link")
        ends = [_node(end) for end in sequence(link.get("endpoints"), "'endpoints'")]
        ends = [end for end in ends if end in wiring.devices or end not in _OUTSIDE]
        outside += len(ends) < 2
        notes = mapping(link.get("labels"), "'labels'") | mapping(link.get("vars"), "'vars'")
        metrics = ("cost", "delay", "bandwidth", "loss")
        attrs = {key: value for key, value in notes.items() if kind_of(key) in metrics}
        wiring.cables.append(Cable(ends, attrs, lines.get(id(item))))
    draft = wiring.draft(file.reading.hosts)
    if outside:
        draft.notes.append(f"left out {plural(outside, 'link')} to the world outside the lab")
    draft.graph = {"name": document["name"]} if "name" in document else {}
    return draft


def _inherited(node: Record, topology: Record) -> Record:
    """A node's settings come from itself, its group, its kind and the defaults, in that order."""

    def shared(section: str, name: Any) -> Record:
        return mapping(mapping(topology.get(section), repr(section)).get(str(name)), str(name))

    defaults = mapping(topology.get("defaults"), "'defaults'")
    kind = shared("kinds", (defaults | node).get("kind"))
    node = shared("groups", (defaults | kind | node).get("group")) | node
    return defaults | shared("kinds", (defaults | node).get("kind")) | node


def _node(endpoint: Any) -> str:
    """From `r1:eth1`, or `{node: r1, interface: eth1}`."""
    return str(endpoint.get("node")) if type(endpoint) is dict else str(endpoint).partition(":")[0]
