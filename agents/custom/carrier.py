"""The waves that carry a user's wave over the links, and its reports home.

They also carry the credit by which the launch's end is detected, so a user's wave never has to.
"""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from ...common.arcs import link_of
from ...routing.link_rule import LinkRule
from ...routing.spec import Request
from ..mechanism.actions import Action, Died, Finish, Offload, Send
from ..mechanism.credit import ReturnedCredit, split
from ..mechanism.place import Place
from ..mechanism.site import Port
from ..mechanism.tally import milliseconds
from ..mechanism.wave import LAUNCH, ProtocolWave
from .program import Departure, Program, Visit, check_size
from .wave import Link, weights_of


class Report(Struct):
    """A value that a wave sent home."""

    router: str  # where it was reported
    value: Any
    ms: float  # when, since the launch


@dataclass
class Loaded:
    """A program that the user has loaded for one launch, and what has come home to it."""

    program: Program
    max_waves: int
    reports: list[Report] = field(default_factory=list)
    bytes_under_way: int = 0


loaded: dict[int, Loaded] = {}  # by the number that its waves name


class Carrier(ProtocolWave, frozen=True):
    """A user's wave."""

    phase = LAUNCH
    program: int
    kind: str  # its class
    fields: bytes
    home: int
    launched: int  # nanoseconds
    credit: int
    rule: LinkRule  # which links it is shown
    request: Request | None  # what to find a path for, if it runs as an algorithm

    def run(self, place: Place) -> list[Action]:
        launch = loaded.get(self.program)
        if launch is None:
            return []
        launch.bytes_under_way -= len(self.fields)
        site, request = place.site, self.request
        ports = {link_of(port.arc): port for port in place.split_ports(self.rule)[0]}
        visit = Visit(
            self.kind,
            self.fields,
            site.id,
            "/".join(site.domain),
            any(port.level > 1 for port in site.ports),
            [self._link(place, port) for port in ports.values()],
            (place.now - self.launched) / 1e6,
            request and replace(request, bounds=dict(request.bounds)),
            launch.max_waves,
        )
        leave = partial(self._leave, launch, site.id, place.now, ports)
        return [Offload(partial(launch.program.ask, visit), leave)]

    def payload(self) -> int:
        return len(self.fields)

    def shown(self) -> dict[str, Any]:
        """The user's fields, for a replay or a capture."""
        fields: dict[str, Any] = msgspec.msgpack.decode(self.fields) if self.fields else {}
        return fields

    def _link(self, place: Place, port: Port) -> Link:
        weights = weights_of(port.weights, port.metrics)
        free = place.bookings.free(port, self.rule.connection, self.rule.priority)
        return Link(port.peer_id, weights, max(free, 0.0), link_of(port.arc))

    def _leave(
        self, launch: Loaded, router: str, now: int, ports: dict[int, Port], departure: Departure
    ) -> list[Action]:
        goes_home = bool(departure.reports or not departure.clones)
        credits = split(self.credit, len(departure.clones) + goes_home)
        actions: list[Action] = []
        if not departure.clones:
            actions.append(Died("arrived" if departure.reports else "dead end"))
        if goes_home:
            ms, values = milliseconds(now - self.launched), departure.reports
            response = Response(self.job, 1, self.program, router, ms, values, credits.pop())
            actions.append(Send(response, self.home))
        for (link, kind, fields), credit in zip(departure.clones, credits, strict=True):
            launch.bytes_under_way += len(fields)
            clone, port = replace(self, kind=kind, fields=fields, credit=credit), ports[link]
            actions.append(Send(clone, port.peer, via=port.arc))
        check_size(launch.bytes_under_way)
        return actions


class Response(ProtocolWave, frozen=True):
    """What a user's wave reported at one router, or just its credit if it ended there."""

    phase = LAUNCH
    program: int
    router: str
    ms: float
    values: list[Any]
    credit: int

    def run(self, place: Place) -> list[Action]:
        if launch := loaded.get(self.program):
            launch.reports += [Report(self.router, value, self.ms) for value in self.values]
        returned = place.memory(self.job, ReturnedCredit)
        returned.add(self.credit)
        return [Finish(self)] if returned.complete else []
