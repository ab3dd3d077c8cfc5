"""What a router does about a failure or a change, with no word from the connection's source.

Before a failed link, it turns traffic onto any bypass and tells the LSP's two ends. At an end, it
turns traffic onto any backup. Cut off from the source, it lets go of what it holds. If the source
has asked about its link, it tells the source of each change to it.
"""

from collections import deque
from functools import partial
from itertools import count
from typing import Any

from msgspec.structs import asdict, replace

from ....common.arcs import link_of
from ...mechanism.actions import Action, After, Announce, Apply, Send
from ...mechanism.events import Change, Event, EventKind
from ...mechanism.labels import Lsp, Refusal
from ...mechanism.place import Place
from ...mechanism.site import Port
from ...mechanism.wave import STANDING, UPKEEP, ProtocolWave
from .lsp_table import PathState, table_at
from .steps import Adjacency, Step

_REMIND = 2 * 10**9  # nanoseconds


class Notice(ProtocolWave, frozen=True):
    """To an ingress: this LSP's link is down."""

    phase = UPKEEP
    connection: int
    lsp_id: int
    arc: int
    sender: int
    number: int  # among the sender's notices

    def run(self, place: Place) -> list[Action]:
        heard = place.state(_Notices).heard
        receipt = Send(Noted(STANDING, 1, self.number, place.site.router), self.sender)
        if self in heard:
            return [receipt]
        heard.append(self)
        return [receipt, *self.act(place)]

    def event(self, kind: EventKind, **settings: Any) -> Event:
        link, lsp = link_of(self.arc), self.lsp_id
        return Event(kind, link=link, connection=self.connection, lsp=lsp, settings=settings)

    def act(self, place: Place) -> list[Action]:
        table = table_at(place)
        actions: list[Action] = [Announce(self.event("notified"))]
        standby = table.standbys.get(self.connection)
        if standby and self.lsp_id in standby.working + standby.backup:
            del table.standbys[self.connection]
            if self.lsp_id in standby.working:
                actions += table.admit(standby.lsp, lambda _: [])
        return actions


class Update(Notice, frozen=True):
    """To a connection's source: this LSP's link has other weights now, or less bandwidth."""

    link: Adjacency

    def act(self, place: Place) -> list[Action]:
        overtaken = any(
            isinstance(other, Update)
            and (other.lsp_id, other.arc) == (self.lsp_id, self.arc)
            and other.number > self.number
            for other in place.state(_Notices).heard
        )
        return [] if overtaken else [Announce(self.event("updated", **asdict(self.link)))]


class Preempt(Notice, frozen=True):
    """To a connection's source: this LSP has lost its bandwidth on a link, and must leave it.

    Its rules stay, so that it can move before it is cut, as in RFC 5712."""

    by: int  # the connection that has the bandwidth now

    def act(self, place: Place) -> list[Action]:
        return [Announce(self.event("preempted", by=self.by))]


class Noted(ProtocolWave, frozen=True):
    """An ingress's receipt. Until it comes, the notice is sent again."""

    phase = UPKEEP
    number: int
    ingress: int

    def run(self, place: Place) -> list[Action]:
        place.state(_Notices).unanswered.pop((self.number, self.ingress), None)
        return []


class _Notices:
    def __init__(self) -> None:
        self.numbers = count(1)
        self.unanswered: dict[tuple[int, int], Notice] = {}  # by number and ingress
        self.reminding = False
        self.heard: deque[Notice] = deque(maxlen=256)


def unanswered(place: Place) -> list[tuple[int, Notice]]:
    """The notices that this router is still sending, each with the router that it is for."""
    return [(to, notice) for (_, to), notice in place.state(_Notices).unanswered.items()]


def has_heard(place: Place, notice: Notice) -> bool:
    return notice in place.state(_Notices).heard


def hold(place: Place, lsp: Lsp, step: Step, inspect: bool) -> tuple[PathState, Refusal | None]:
    """Take a step into the table, and from now on answer for its link."""
    place.watch("underlay", _review)
    state, refusal = table_at(place).hold(lsp, step)
    if place.bookings.displaced:
        place.watch("booked", _tell_displaced)
    if inspect and step.leaves is not None and (port := place.site.port(step.leaves)):
        state.reported = _described(place, port, lsp)
    return state, refusal


def turn(place: Place, state: PathState, bypassed: bool) -> list[Action]:
    """Onto the bypass, or back. A switch does so by itself only if the link has lost carrier."""
    rule, arc = state.rule, state.step.leaves
    if rule is None or rule.bypass is None or arc is None:
        return []
    state.rule = replace(rule, bypassed=bypassed)
    if not table_at(place).is_installed(state):
        return []
    event = Event("repaired", link=link_of(arc), connection=rule.connection, lsp=state.lsp.id)
    return [Apply(state.rule, True, lambda no: [Announce(event)] if bypassed and not no else [])]


def _tell_displaced(place: Place, _: Change) -> list[Action]:
    notices, events = place.state(_Notices), {}
    while place.bookings.displaced:
        (arc, lsp, by), number = place.bookings.displaced.pop(0), next(notices.numbers)
        notice = Preempt(STANDING, 1, lsp.connection, lsp.id, arc, place.site.router, number, by)
        notices.unanswered[number, lsp.source] = notice
        events[lsp.connection, by] = Announce(notice.event("displaced", by=by))
    return [*events.values(), *_send(place)] if events else []


def _review(place: Place, _: Change) -> list[Action]:
    """Links have gone down, come up or changed. To an LSP, one of 0 Mbit/s is down."""
    table, ports = table_at(place), {p.arc: p for p in place.site.ports if p.bandwidth}
    actions: list[Action] = []
    for state in list(table.states.values()):
        if not place.reaches(state.lsp.source):  # no release could come
            change = table.free(state.lsp)
            actions += [Apply(*change, lambda _: [])] if change else []
        elif (arc := state.step.leaves) is not None:
            actions += _review_link(place, state, arc, ports.get(arc))
    # Earlier notices go again too, since this failure may have taken them with it.
    return actions + _send(place)


def _review_link(place: Place, state: PathState, arc: int, port: Port | None) -> list[Action]:
    notices, lsp = place.state(_Notices), state.lsp
    heading = STANDING, 1, lsp.connection, lsp.id, arc, place.site.router
    if port and state.reported and (link := _described(place, port, lsp)) != state.reported:
        state.reported, number = link, next(notices.numbers)
        notices.unanswered[number, lsp.source] = Update(*heading, number, link)
        if link.overbooked:  # until others leave it
            place.watch("booked", _review)
    if state.broken == (port is None):
        return []
    state.broken, number = port is None, next(notices.numbers)
    for end in (lsp.ingress, lsp.egress) if state.broken else ():
        notices.unanswered[number, end] = Notice(*heading, number)
    # A router that was cut off has let go of its rules, so a bypass round one is never left.
    detour = table_at(place).states.get(state.detour or 0)
    stays = not state.broken and detour and len(detour.lsp.guards) > 1
    return [] if stays else turn(place, state, state.broken)


def _described(place: Place, port: Port, lsp: Lsp) -> Adjacency:
    overbooked = bool(lsp.bandwidth) and place.bookings.is_overbooked(port)
    return Adjacency(port.arc, port.weights, port.srlg, overbooked)


def _send(place: Place, reminded: bool = False) -> list[Action]:
    notices, held = place.state(_Notices), table_at(place).states
    notices.unanswered = {key: n for key, n in notices.unanswered.items() if n.lsp_id in held}
    actions: list[Action] = [Send(notice, to) for to, notice in unanswered(place)]
    notices.reminding &= not reminded
    if actions and not notices.reminding:
        notices.reminding = True
        actions.append(After(_REMIND, partial(_send, place, reminded=True)))
    return actions
