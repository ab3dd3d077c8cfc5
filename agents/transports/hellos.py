"""Hellos: how a router finds a link that has gone silent. Like a place, this does no I/O.

Only links that carry an LSP or an unacknowledged wave are watched, and any frame is a sign of life.
A router that has heard nothing for about an interval asks for an answer. If that is overdue it asks
at every tick, so that loss alone seldom explains a silence of two intervals.

Silence is counted in ticks and not by the clock: a process that was held up has not been listening.
Nor does a tick count while the links themselves are held up, as emulated ones can be.
"""

from dataclasses import dataclass
from typing import Protocol

from ...topologies.network import NANOSECONDS_PER_MS
from ..mechanism.events import Sensor
from .channel import Clock

HELLO_MS = 200.0
_TICKS = 10  # in an interval
_DEAD = 2 * _TICKS
_RETRIES, _FEWEST_RETRIES = 8, 5  # whose answers would come in time


class Links(Clock, Protocol):
    def latency(self, arc: int) -> int: ...
    def relies_on(self, arc: int) -> bool: ...
    def ask(self, arc: int) -> None: ...
    def held_up(self) -> bool: ...
    def sense(self, arc: int, up: bool, sensor: Sensor, silence: int = 0) -> None: ...


@dataclass(slots=True)
class _Watch:
    trip: int  # ticks for which an answer may be under way
    silent: int  # ticks; below 0 while the first answers cannot be back yet


class Hellos:
    def __init__(self, links: Links) -> None:
        self._links = links
        self.interval_ms = HELLO_MS
        self._watches: dict[int, _Watch] = {}  # by the arc that hellos leave on
        self._ticking = False
        self._ticks = 0

    @property
    def dead_interval(self) -> int:
        """Nanoseconds of silence after which a link is down."""
        return _DEAD * self._tick

    @property
    def _tick(self) -> int:
        return round(self.interval_ms * NANOSECONDS_PER_MS / _TICKS)

    def watch(self, arc: int, just_heard: bool = False) -> None:
        """Watch a link for as long as its router relies on it, or takes it for dead."""
        if arc not in self._watches:
            trip = self._trip(arc)
            self._watches[arc] = _Watch(trip, 0 if just_heard or _first_ask(trip) else -trip)
            self._keep_ticking()

    def forget(self, arc: int) -> None:
        self._watches.pop(arc, None)

    def retime(self, arc: int) -> None:
        """The link's delay has changed. A longer one leaves a gap, which is no failure."""
        if (watch := self._watches.get(arc)) and watch.silent < _DEAD:
            watch.trip = self._trip(arc)
            watch.silent = -watch.trip

    def heard(self, arc: int) -> None:
        """A frame has come in by the link that this arc leaves on."""
        if watch := self._watches.get(arc):
            dead, watch.silent = watch.silent >= _DEAD, min(watch.silent, 0)
            if dead:
                self._links.sense(arc, True, "hellos")
                self.retime(arc)

    def _trip(self, arc: int) -> int:
        return 2 * self._links.latency(arc) // self._tick + 2

    def _keep_ticking(self) -> None:
        if self._watches and not self._ticking:
            self._ticking = True
            self._links.later(self._tick, self._count)

    def _count(self) -> None:
        self._ticking, self._ticks = False, self._ticks + 1
        for arc, watch in [] if self._links.held_up() else list(self._watches.items()):
            watch.silent += 1
            if watch.silent == _DEAD:
                self._links.sense(arc, False, "hellos", self.dead_interval)
            elif _asks(arc, watch, self._ticks):
                if watch.silent > _DEAD or self._links.relies_on(arc):
                    self._links.ask(arc)
                else:
                    del self._watches[arc]
        self._keep_ticking()


def _first_ask(trip: int) -> int:
    """After how many silent ticks to send a hello. 0 on a link so slow that hellos must go
    all the time."""
    spare = _DEAD - 2 * trip
    return max(1, spare - _RETRIES) if spare > _FEWEST_RETRIES else 0


def _asks(arc: int, watch: _Watch, ticks: int) -> bool:
    if watch.silent > _DEAD:
        return watch.silent % _TICKS == 0
    first = _first_ask(watch.trip)
    if not first:
        return ticks % 2 == 0
    # One end is enough to begin: the other hears its question.
    return (watch.silent == first and not arc & 1) or watch.silent >= first + watch.trip
