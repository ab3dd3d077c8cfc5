"""From an emulator's devices and cables to routers and links."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ....common.errors import InputError, hint, unknown
from ....common.wording import brief, first_few, plural
from ...limits import check_limit
from ..draft import Draft, Record


class Cable(NamedTuple):
    ends: list[str]  # more than two on a shared segment
    attrs: Record
    line: int | None = None
    own: dict[str, Record] = {}  # by device: what holds only for the way out of it


@dataclass
class Wiring:
    devices: dict[str, Record] = field(default_factory=dict)
    hosts: set[str] = field(default_factory=set)  # the devices that the file calls hosts
    cables: list[Cable] = field(default_factory=list)

    def add(self, name: Any, is_host: bool, **attrs: Any) -> None:
        if str(name) in self.devices:
            raise InputError(f"two devices are called {brief(name)}")
        self.devices[str(name)] = {key: value for key, value in attrs.items() if value is not None}
        self.hosts |= {str(name)} if is_host else set()
        check_limit("routers", len(self.devices))

    def draft(self, hosts: str | None) -> Draft:
        """A host is left out, since every router stands for its own hosts. But one with several
        links may well forward, as Linux routers do, so it stays."""
        draft = Draft(foreign=True)
        for number, cable in enumerate(self.cables, 1):
            for name in (end for end in cable.ends if end not in self.devices):
                place = f"line {cable.line}" if cable.line else f"link {number}"
                raise InputError(f"{place}: {unknown('device', name, self.devices)}")
        dropped = self._dropped(hosts, draft.notes)
        nodes = {n: {"id": n, **attrs} for n, attrs in self.devices.items() if n not in dropped}
        one_way, segments = list[bool](), 0
        for cable in self.cables:
            ends = [name for name in cable.ends if name not in dropped]
            if len(ends) > 2:
                while (hub := f"lan{(segments := segments + 1)}") in self.devices:
                    pass
                nodes[hub] = {"id": hub}
                draft.notes.append("a segment shared by several routers becomes a router, lanN")
                one_way += _segment(draft, cable, ends, hub)
            elif len(ends) == 2:
                one_way += _link(draft, cable, *ends)
            for name in ends[:1]:
                for host in (end for end in cable.ends if end in dropped):
                    nodes[name].setdefault("hosts", []).append(host)
        draft.nodes = list(nodes.values())
        if not all(draft.edge_lines):
            draft.edge_lines.clear()
        draft.settle_directions(one_way)
        return draft

    def _dropped(self, asked: str | None, notes: list[str]) -> set[str]:
        hosts = [name for name in self.devices if name in self.hosts]
        if not hosts or asked == "keep":
            return set()
        if len(hosts) == len(self.devices):
            notes.append("nothing tells routers from hosts, so every device is a router")
            return set()
        links = Counter(name for cable in self.cables if cable.ends[1:] for name in cable.ends)
        dropped = [name for name in hosts if asked == "drop" or links[name] < 2]
        if dropped:
            notes.append(
                f"left out {_listed(dropped)}, and the links to hosts{hint('hosts', 'keep')}"
            )
        if kept := [name for name in hosts if asked != "drop" and links[name] > 1]:
            notes.append(
                f"kept as routers {_listed(kept)}, with several links{hint('hosts', 'drop')}"
            )
        return set(dropped)


def _link(draft: Draft, cable: Cable, a: str, b: str) -> list[bool]:
    """Add a link, or two arcs where its ends differ. Gives whether each runs one way."""
    forth, back = (cable.attrs | cable.own.get(end, {}) for end in (a, b))
    draft.add_edge(cable.line or 0, forth | {"source": a, "target": b})
    if forth == back:
        return [False]
    draft.add_edge(cable.line or 0, back | {"source": b, "target": a})
    return [True, True]


def _segment(draft: Draft, cable: Cable, ends: list[str], hub: str) -> list[bool]:
    """A way across takes two legs, and must count once. So each leg counts half. Where routers
    differ, the way in counts and the way out is free, as in OSPF."""
    legs = [cable.attrs | cable.own.get(end, {}) for end in ends]
    alike = all(leg == legs[0] for leg in legs)
    for end, leg in zip(ends, legs, strict=True):
        if not alike:
            draft.add_edge(cable.line or 0, leg | {"source": end, "target": hub})
        draft.shares[len(draft.edges)] = 0.5 if alike else 0
        source, target = (end, hub) if alike else (hub, end)
        draft.add_edge(cable.line or 0, leg | {"source": source, "target": target})
    return [False] * len(ends) if alike else [True] * 2 * len(ends)


def _listed(hosts: list[str]) -> str:
    return f"{plural(len(hosts), 'host')} ({first_few(hosts, 4)})"


def mapping(value: Any, what: str) -> Record:
    """A part of a document that must be a mapping, or be left empty."""
    if value is not None and not isinstance(value, dict):
        raise InputError(f"{what} must be a mapping, not {brief(value)}")
    return value or {}


def sequence(value: Any, what: str) -> list[Any]:
    if value is not None and not isinstance(value, list):
        raise InputError(f"{what} must be a list, not {brief(value)}")
    return value or []
