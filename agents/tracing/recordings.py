"""The traces of long-lived connections, as a lab and the live page keep them."""

from ...common.errors import InputError
from ...routing.spec import Spec
from ..mechanism.events import Event
from ..mechanism.procedures import Procedure
from ..signalling.connections import Connections
from ..signalling.records import Connected
from ..transports.runtime import Runtime
from .format import Trace
from .recorder import Recorder


class Recordings:
    def __init__(self, runtime: Runtime, connections: Connections) -> None:
        self._runtime, self._connections = runtime, connections
        # By connection. None is the latest request that found no path.
        self._kept: dict[int | None, tuple[Recorder, Connected]] = {}
        runtime.listeners.append(self._heard)

    def connect(self, spec: Spec) -> Procedure[Connected]:
        """As `Connections.connect`. The recording goes on until the connection is closed."""
        recorder = Recorder(self._runtime)
        try:
            connected = yield from self._connections.connect(spec)
        except BaseException:
            recorder.detach()
            raise
        if connected.id is None:
            recorder.detach()
        else:
            recorder.follow(connected.id)
        self._kept[connected.id] = recorder, connected
        return connected

    def trace(self, number: int | None) -> Trace:
        if number not in self._kept:
            raise InputError(
                f"connection {number} has no recording; "
                "connect with --replay or --trace (in Python, record=True)"
            )
        recorder, connected = self._kept[number]
        recoveries = () if number is None else self._connections.table[number].recoveries
        return recorder.trace(connected, recoveries)

    def _heard(self, event: Event) -> None:
        if event.kind == "closed" and event.connection in self._kept:
            self._kept.pop(event.connection)[0].detach()
