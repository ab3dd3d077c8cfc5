"""What every recorder does: watch a runtime, and follow each wave from sender to receiver."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from ..mechanism.actions import Died, Note, Send
from ..mechanism.events import Event
from ..mechanism.tally import milliseconds
from ..mechanism.wave import ProtocolWave
from ..transports.runtime import Observer, Runtime
from ..transports.simulator import Simulator
from ..transports.ways import Way
from .format import Episode, Flight, Topology, Trace
from .scene import SceneRecorder

ROOM = 8192  # flooding waves kept per level of the first search; later ones get a quarter
TOGETHER_MS = 20  # the links of one router or one SRLG change within this


class WaveObserver(Observer, ABC):
    """An observer of a runtime, from now until `detach`."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime, self._began = runtime, runtime.now()
        self._flying: dict[int, tuple[SceneRecorder, Flight | None]] = {}  # by serial
        self._running: tuple[int, SceneRecorder, Flight | None] | None = None
        runtime.observers.append(self)
        runtime.listeners.append(self.heard)

    def detach(self) -> None:
        if self in self._runtime.observers:
            self._runtime.observers.remove(self)
            self._runtime.listeners.remove(self.heard)

    @abstractmethod
    def _scene_for(self, send: Send) -> SceneRecorder | None:
        """Where to record a wave, or None to pass it over."""

    def _metrics_of(self, wave: ProtocolWave) -> tuple[str, ...]:
        """See `Flight.metrics`."""
        return ()

    def sent(self, serial: int, cause: int | None, router: int, send: Send, way: Way) -> None:
        if (scene := self._scene_for(send)) is None:
            return
        flight = scene.sent(self._now(), serial, router, send, way.arcs)
        self._flying[serial] = scene, flight
        if flight and flight.paths:
            flight.metrics = self._metrics_of(send.wave)
        running, _, parent = self._running or (None, None, None)
        if parent and send.via is not None and running == cause:
            parent.clones += 1

    def delivered(self, serial: int) -> None:
        entry = self._flying.pop(serial, None)
        self._running = (serial, *entry) if entry else None
        if entry and entry[1]:
            entry[1].arrived = self._now()

    def noted(self, cause: int | None, note: Note) -> None:
        if isinstance(note, Died) and self._running and self._running[0] == cause:
            _, scene, flight = self._running
            scene.count(self._now(), note.cause)
            if flight:
                flight.deaths.append((note.cause, note.arc))

    def heard(self, event: Event) -> None:
        """The runtime has logged an event."""

    def _now(self) -> float:
        return milliseconds(self._runtime.now() - self._began)

    def _episode(self, at: float) -> Episode:
        """One that begins with the network as it stands."""
        managers = self._runtime.sites.underlay.managing_nodes
        return Episode(at, sorted(self._runtime.failed), managers, [])

    def _trace(self, scenes: Iterable[SceneRecorder], **fields: Any) -> Trace:
        return Trace(
            live=not isinstance(self._runtime, Simulator),
            network=Topology.of(self._runtime.network),
            kinds={name: kind for scene in scenes for name, kind in scene.kinds.items()},
            **fields,
        )
