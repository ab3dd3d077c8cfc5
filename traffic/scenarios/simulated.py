"""Playing a scenario in simulation: the agents are real, and the traffic is worked out."""

from typing import Any

from ...agents.mechanism.procedures import Pause, Procedure
from ...agents.signalling.connections import Connections
from ...agents.transports.runtime import SECOND
from ...common.errors import LimitError
from ...controller.openflow import DEEPEST_STACK
from ...routing.explicit import UnfitPath
from .carrying import carry_traffic
from .forwarding import RememberingSimulator, nanoseconds
from .measurements import Measurements, Track
from .script import TICK, Adjustment, Failure, Order, tick_after


class SimulatedStage:
    def __init__(self, measurements: Measurements) -> None:
        self._measured, self._script = measurements, measurements.script
        self._simulation = RememberingSimulator(self._script.network)
        self._connections = Connections(self._simulation, DEEPEST_STACK)
        self._finished: float | None = None  # when the last order was
        self._errors: list[Exception] = []

    def play(self) -> None:
        measured, script = self._measured, self._script
        for cue in script.cues:  # ahead of the orders of the same moment
            if not isinstance(cue, Order):
                self._simulation.later(nanoseconds(cue.at), self._start, self._happen(cue))
        self._simulation.later(0, self._start, self._obey())
        try:
            while measured.seconds < (end := self._end()):
                # Look at the end of each tick, but pass over those in which nothing happens.
                quiet = tick_after(self._simulation.quiet_until() / SECOND) - TICK
                until = min(max(tick_after(measured.seconds), quiet), end)
                self._simulation.advance(nanoseconds(until) - 1)  # that moment is the next tick's
                if self._errors:
                    raise self._errors[0]
                self._look(until)
        finally:
            carry_traffic(measured, self._simulation)

    def _end(self) -> float:
        return self._script.end(self._now() + 1 if self._finished is None else self._finished)

    def _now(self) -> float:
        return self._simulation.now() / SECOND

    def _start(self, procedure: Procedure[Any]) -> None:
        self._simulation.start(
            procedure, lambda _, error: self._errors.extend([error] if error else [])
        )

    def _happen(self, cue: Failure | Adjustment) -> Procedure[Any]:
        if isinstance(cue, Adjustment):
            yield from self._connections.set(cue.links, cue.change)
        elif cue.fails:
            yield from self._connections.fail(cue.fault, cue.silent)
        else:
            yield from self._connections.restore(cue.fault)

    def _obey(self) -> Procedure[None]:
        connections = self._connections
        for order in (cue for cue in self._script.cues if isinstance(cue, Order)):
            yield [Pause(max(nanoseconds(order.at) - self._simulation.now(), 0))]
            track = self._measured.tracks[order.plan.name] if order.plan else None
            if track is None:
                yield from connections.reoptimize(None)
            elif order.verb == "connect":
                yield from self._connect(track)
            elif track.id is not None and order.verb == "reoptimize":
                yield from connections.reoptimize(track.id)
            elif track.id is not None:
                track.observe(self._now(), connections.table[track.id].status())
                track.close(self._now())
                yield from connections.disconnect(track.id)
        self._finished = self._now()

    def _connect(self, track: Track) -> Procedure[None]:
        plan, track.state = track.plan, "searching"
        try:
            result = yield from self._connections.connect(plan.spec)
        except (LimitError, UnfitPath) as error:
            track.refuse(str(error))
        else:
            track.open(self._now(), result)

    def _look(self, until: float) -> None:
        measured = self._measured
        for arc, rate in self._connections.reserved().items():
            measured.spread(measured.reserved[arc], measured.seconds, until, rate)
        measured.seconds = until
        for track in measured.tracks.values():
            if track.is_open and track.id is not None:
                track.observe(self._now(), self._connections.table[track.id].status())
