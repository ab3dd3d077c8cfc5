"""Waves that fetch every link that a connection may use, for choosing two paths together."""

from dataclasses import dataclass, field

from msgspec import Struct
from msgspec.structs import replace

from ....common.groups import Group
from ....routing.link_rule import LinkRule
from ...mechanism.actions import Action, Finish, Send
from ...mechanism.place import Place
from ...mechanism.wave import UPKEEP, ProtocolWave


class Hop(Struct, frozen=True, array_like=True):
    """One direction of a link, as the router at its tail describes it."""

    arc: int
    tail: int
    head: int
    weights: tuple[float, ...]
    srlg: tuple[Group, ...]
    free: float = 0.0  # Mbit/s


@dataclass
class _Round:
    parent: int
    waiting: int
    hops: list[Hop] = field(default_factory=list)


class _Rounds(dict[int, _Round]):
    """By level."""


class ListLinks(ProtocolWave, frozen=True):
    """To the managing node at this level, and from it down to every router."""

    phase = UPKEEP
    rule: LinkRule
    metrics: tuple[str, ...]
    parent: int

    def run(self, place: Place) -> list[Action]:
        site, level = place.site, self.level
        if site.router != site.managers[level]:
            return [Send(self, site.managers[level])]
        if level:
            children = site.children[level]
            place.memory(self.job, _Rounds)[level] = _Round(self.parent, len(children))
            clone = replace(self, level=level - 1, parent=site.router)
            return [Send(clone, child) for child in children]
        hops = tuple(
            Hop(
                p.arc,
                site.router,
                p.peer,
                tuple(p.weights[m] for m in self.metrics),
                p.srlg,
                place.bookings.free(p, self.rule.connection),
            )
            for p in place.split_ports(self.rule)[0]
        )
        return [Send(LinkList(self.job, 1, hops), self.parent)]


class LinkList(ProtocolWave, frozen=True):
    """Back up the hierarchy, and from its top to the router that asked."""

    phase = UPKEEP
    hops: tuple[Hop, ...]

    def run(self, place: Place) -> list[Action]:
        asked = place.memory(self.job, _Rounds).get(self.level)
        if asked is None:
            return [Finish(self)]
        asked.hops += self.hops
        asked.waiting -= 1
        if asked.waiting:
            return []
        return [Send(LinkList(self.job, self.level + 1, tuple(asked.hops)), asked.parent)]
