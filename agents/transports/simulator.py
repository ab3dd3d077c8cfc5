"""The simulated transport: discrete events, the same on every run."""

import heapq
from collections.abc import Callable
from itertools import count
from typing import Any, cast

from ...common.arcs import arcs_of, link_of
from ...topologies.network import NANOSECONDS_PER_MS, Network
from ..mechanism.labels import Rule
from ..mechanism.procedures import Procedure, T
from ..mechanism.wave import ProtocolWave
from .runtime import Runtime
from .ways import Way
from .wire import Parcel

INSTALL_MS = 1.0
_RESEND = 100 * NANOSECONDS_PER_MS


class Simulator(Runtime):
    """A wave takes each link's delay, a place takes no time, and a switch takes `install_ms` to
    confirm a rule. Events at the same instant happen in the order they were scheduled."""

    def __init__(self, network: Network, install_ms: float = INSTALL_MS) -> None:
        self._clock = 0
        super().__init__(network)
        self._install = round(install_ms * NANOSECONDS_PER_MS)
        self._stalled: set[int] = set()  # arcs of failed links at which a wave waits
        self._order = count()
        self._events: list[tuple[int, int, Callable[..., None], tuple[Any, ...]]] = []

    def now(self) -> int:
        return self._clock

    def later(self, delay: int, callback: Callable[..., None], *arguments: Any) -> None:
        heapq.heappush(self._events, (self._clock + delay, next(self._order), callback, arguments))

    def carry(self, parcel: Parcel[ProtocolWave], data: bytes, way: Way) -> None:
        self.later(way.latency, self._land, parcel, way)

    def apply(self, rule: Rule, install: bool, done: Callable[[str | None], None]) -> None:
        self.later(self._install, done, None)

    def cut(self, down: frozenset[int], silent: frozenset[int] = frozenset()) -> None:
        dark = self.dark
        super().cut(down, silent)
        self._stalled.intersection_update(arcs_of(down))
        for arc in arcs_of(sorted(dark ^ self.dark)):
            self.sense(arc, link_of(arc) in dark, "carrier")
        for arc in arcs_of(sorted(silent)):
            if arc not in self.lost and self.relies_on(arc):
                self.hellos.watch(arc, just_heard=True)

    def watch(self, arc: int) -> None:
        """A sound link loses nothing here, so its hellos could change nothing and are left out."""
        if link_of(arc) in self.failed and arc not in self.lost:
            self.hellos.watch(arc)

    def relies_on(self, arc: int) -> bool:
        return arc in self._stalled or super().relies_on(arc)

    def ask(self, arc: int) -> None:
        if link_of(arc) not in self._cut:
            self.hellos.heard(arc)
            self.hellos.forget(arc)

    def advance(self, until: int) -> None:
        """Let all happen that is due by this time, in nanoseconds."""
        while self._events and self._events[0][0] <= until:
            self._clock, _, callback, arguments = heapq.heappop(self._events)
            callback(*arguments)
        self._clock = max(self._clock, until)

    def run(self, procedure: Procedure[T]) -> T:
        """Advance time until the procedure ends."""
        ending: list[Any] = []
        task = self.start(procedure, lambda outcome, error: ending.extend((outcome, error)))
        try:
            while not ending:
                self._clock, _, callback, arguments = heapq.heappop(self._events)
                callback(*arguments)
        except KeyboardInterrupt:  # it tidies up when time next moves
            task.cancel()
            raise
        outcome, error = ending
        if error:
            raise error
        return cast(T, outcome)

    def _land(self, parcel: Parcel[ProtocolWave], way: Way) -> None:
        """A wave that met a failed link is sent again, as frames are, until the link is known to
        be down."""
        if self.failed:
            crossed = self._clock - way.latency
            for arc in way.arcs:
                crossed += self.latency(arc)
                if self.failed.get(link_of(arc), crossed + 1) <= crossed:
                    if link_of(arc) not in self.sites.down:
                        self._stalled.add(arc)
                        self.watch(arc)
                        self.later(_RESEND, self._land, parcel, way)
                    return
        self.deliver(parcel)
