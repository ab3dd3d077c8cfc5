"""netlab's `topology.yml` files."""

from collections.abc import Iterator
from typing import Any

from ....common.errors import InputError
from ..draft import Draft, Record
from ..file import File
from .wiring import Cable, Wiring, mapping, sequence

_OWN_KEYS = {"defaults", "provider", "module", "groups", "addressing", "plugin"}
_METRICS = {
    "bandwidth": "bandwidth",
    "tc.rate": "bandwidth",
    "tc.delay": "delay",
    "tc.loss": "loss",
    "cost": "cost",
    "isis.cost": "cost",
    "isis.metric": "cost",
    "ospf.cost": "cost",
}


def is_netlab(document: Any) -> bool:
    """Our own file has `nodes` and `links` too, but its links have a source and a target."""
    if not isinstance(document, dict) or "edges" in document or "graph" in document:
        return False
    links, keys = document.get("links"), {key.partition(".")[0] for key in document}
    if isinstance(links, list) and any(type(link) is dict and "source" in link for link in links):
        return False
    if not keys & {"nodes", "groups"}:
        return bool(keys & {"fabric", "components"})
    named = [link for link in links if type(link) is dict] if isinstance(links, list) else []
    if any(link.keys() & {"target", "from", "src"} for link in named):
        return False
    return bool(links) or bool(keys & _OWN_KEYS)


def read_netlab(file: File) -> Draft:
    document, lines = file.yaml
    document, wiring = mapping(document, "the file"), Wiring()
    for key in document:
        if key.partition(".")[0] in ("components", "fabric"):
            raise InputError(f"netlab makes nodes from {key!r} as it runs; list them instead")
    settings, nodes = _flat(document, 3), _nodes(document)
    default = settings.get("defaults.device")
    area = settings.get("ospf.area", 0 if any("ospf.area" in n for n in nodes.values()) else None)
    for name, node in nodes.items():
        if any(key.startswith("clone") for key in node):
            raise InputError(f"netlab makes clones of {name!r} as it runs; list them instead")
        role = node.get("role", "host" if node.get("device", default) == "linux" else "router")
        attrs = {"group": node.get("group"), "as": node.get("bgp.as")}
        wiring.add(name, role == "host", **attrs, **{"ospf.area": node.get("ospf.area", area)})
    for link, shared in _links(_link_lists(document), {}):
        wiring.cables += _cables(link, shared, wiring.devices, lines.get(id(link)))
    draft = wiring.draft(file.reading.hosts)
    draft.units, draft.defaults = {"bandwidth": 1e-3, "loss": 0.01}, {"cost": 1, "delay": 0}
    if any("bandwidth" in edge for edge in draft.edges):
        draft.guess_unit("bandwidth", "bandwidth is read as kbit/s")
    return draft


def _flat(settings: Record, depth: int = 2) -> Record:
    """netlab takes `ospf.cost: 5` for `ospf: {cost: 5}`. Here all is in the first form."""
    flat = dict(settings)
    for key, value in settings.items():
        if type(value) is dict and depth > 1:
            flat |= {f"{key}.{name}": inner for name, inner in _flat(value, depth - 1).items()}
    return flat


def _nodes(document: Record) -> dict[str, Record]:
    """Each with the settings of its groups. A group's members may be its only mention."""
    stated = document.get("nodes")
    if isinstance(stated, list):
        stated = {str(n.get("name")) if type(n) is dict else str(n): n for n in stated}
    nodes = {
        name: _flat(node) if type(node) is dict else {}
        for name, node in mapping(stated, "'nodes'").items()
    }
    groups = mapping(document.get("groups"), "'groups'")
    creates = groups.get("_auto_create") or _flat(document, 3).get("defaults.groups._auto_create")
    for name, group in groups.items():
        group = {"members": group} if type(group) is list else group
        if type(group) is dict and group.get("type", "node") == "node":
            shared = _flat(group) | _flat(mapping(group.get("node_data"), "'node_data'"))
            for member in map(str, sequence(group.get("members"), f"the members of {name}")):
                new = creates or group.get("_auto_create") or document.get("groups._auto_create")
                if member in nodes or (new and member not in groups):
                    nodes[member] = shared | {"group": name} | nodes.get(member, {})
    return nodes


def _link_lists(document: Record) -> list[Any]:
    """VLANs and VRFs may list links of their own."""
    flat = _flat(document, 3)
    extra = [k for k in flat if k.startswith(("vlans.", "vrfs.")) and k.endswith(".links")]
    return [{"members": flat[key], "group": key} for key in ("links", *extra) if flat.get(key)]


def _links(items: Any, shared: Record) -> Iterator[tuple[Any, Record]]:
    """Each link, with the settings of the groups that it is in."""
    if type(items) is dict:  # lists under names, which only give structure
        for inner in items.values():
            yield from _links(inner, shared)
        return
    for item in sequence(items, "the links"):
        if type(item) is dict and "members" in item and "group" in item:
            yield from _links(item["members"], shared | _flat(item))
        elif not (type(item) is dict and item.get("disable")):
            yield item, shared


def _cables(link: Any, shared: Record, nodes: Record, line: int | None) -> list[Cable]:
    """The members of a link aggregation group are one link between each two nodes."""
    settings = _flat(link) if type(link) is dict else {}
    members = sequence(settings.get("lag.members"), "'lag.members'")
    if not members or any(key.partition(".")[0] in nodes for key in settings):
        return [_cable(link, shared, nodes, line)]
    cables = (_cable(member, shared | settings, nodes, line) for member in members)
    return list({frozenset(cable.ends): cable for cable in cables}.values())


def _cable(link: Any, shared: Record, nodes: Record, line: int | None) -> Cable:
    if type(link) is not dict:
        link = {"interfaces": link if type(link) is list else _split(str(link), nodes)}
    ports: list[tuple[str, Record]] = []
    for port in sequence(link.get("interfaces"), "'interfaces'"):
        ports.append((str(port.get("node")), port) if type(port) is dict else (str(port), {}))
    named = dict(ports)
    for key, value in link.items():
        node, _, setting = (key, "", "") if key in nodes else key.partition(".")
        if node in nodes:
            if node not in named:
                ports.append((node, named.setdefault(node, {})))
            named[node].update({setting: value} if setting else mapping(value, key))
        elif value is None and "." not in key and key not in ("ospf", "isis", "prefix"):
            ports.append((key, {}))  # a misspelt node, which must not pass for a setting
    if not ports:
        raise InputError(f"{f'line {line}: ' if line else ''}the link names none of the nodes")
    own = {node: _metrics(_flat(port)) for node, port in ports}
    return Cable([node for node, _ in ports], _metrics(shared | _flat(link)), line, own)


def _split(text: str, nodes: Record) -> list[str]:
    """`r1-r2`, where a node's name may have hyphens of its own."""
    names, rest = [], [part.strip() for part in text.split("-")[:200]]
    while rest:
        size = next((n for n in range(len(rest), 0, -1) if "-".join(rest[:n]) in nodes), 1)
        names.append("-".join(rest[:size]))
        del rest[:size]
    return names


def _metrics(settings: Record) -> Record:
    return {ours: settings[its] for its, ours in _METRICS.items() if its in settings}
