"""Every circuit that one connection holds, from before its first rule until after its last."""

from collections.abc import Callable
from typing import TypeVar

from ....routing.spec import Service
from ....topologies.network import NANOSECONDS_PER_MS
from ...mechanism.labels import Refusal
from ...mechanism.procedures import NEW_JOB, Launch, Pause, Procedure, undisturbed
from ...mechanism.tally import Tally
from ...transports.runtime import Runtime
from ...transports.tasks import unattended
from ..router.waiting import Vacate
from .circuit import Circuit
from .finder import TwoWayPath

_QUEUEING = 200 * NANOSECONDS_PER_MS  # allowed for a path to drain, beyond its delay
POLL = 5 * NANOSECONDS_PER_MS

_Kind = TypeVar("_Kind", bound=Circuit)


class Circuits:
    """A set-up may be cut short at any moment. So a circuit is listed here first, and whatever the
    connection turns out not to use is retired."""

    def __init__(
        self,
        runtime: Runtime,
        connection: int,
        bandwidth: float,
        service: Service,
        deepest: int | None,
    ) -> None:
        self._runtime, self._connection, self._bandwidth = runtime, connection, bandwidth
        self._service, self._deepest = service, deepest
        self._held: list[Circuit] = []
        self.releasing = 0
        self.wasted = 0  # circuits that were released without ever being used
        self.working: Circuit | None = None
        self.backup: Circuit | None = None

    def reserve(
        self, trip: TwoWayPath, tally: Tally, inspect: bool = False
    ) -> Procedure[Circuit | Refusal]:
        def make() -> Circuit:
            return Circuit(self._runtime, self._connection, trip, self._bandwidth, self._deepest)

        return self.build(make, tally, inspect)

    def build(
        self, make: Callable[[], _Kind], tally: Tally, inspect: bool = False
    ) -> Procedure[_Kind | Refusal]:
        service = self._service
        inspect = inspect or service.protect or service.local_repair

        def attempt() -> Procedure[_Kind | Refusal]:
            self._held.append(circuit := make())
            if refusal := (yield from circuit.reserve(tally, service.sequential, inspect)):
                self.retire(circuit)
            return refusal or circuit

        return undisturbed(self._runtime.convergence, attempt)

    def take_over(self, circuit: Circuit | None) -> None:
        """Traffic has left the working circuit, for this one or for none."""
        old, self.working = self.working, circuit
        if circuit:
            circuit.role = circuit.role or "working"
        if old:
            self.retire(old, drain=bool(circuit) and (not old.dead or old.is_bypassed))

    def carrying(self, lsp: int | None) -> Circuit | None:
        return next((c for c in self._held if any(own.id == lsp for own in c.lsps)), None)

    def in_use(self) -> list[Circuit]:
        bypasses = dict.fromkeys(self.working.bypasses.values()) if self.working else ()
        return [circuit for circuit in (self.working, self.backup, *bypasses) if circuit]

    def retire_unused(self) -> None:
        used = self.in_use()
        for circuit in [circuit for circuit in self._held if circuit not in used]:
            self.retire(circuit)

    def retire(self, circuit: Circuit, drain: bool = False) -> None:
        """Release a circuit and its bypasses in the background; with `drain`, only once the
        packets on it have arrived."""
        own = dict.fromkeys([circuit, *circuit.bypasses.values()])
        if parts := [part for part in own if part in self._held]:
            self.wasted += circuit.role is None
            self._held = [held for held in self._held if held not in parts]
            self.releasing += 1
            wait = circuit.latency + _QUEUEING if drain else 0
            self._runtime.start(self._release(parts, wait), unattended, circuit.lsps[0].source)

    def released(self) -> Procedure[None]:
        while self.releasing:
            yield [Pause(POLL)]

    def _release(self, parts: list[Circuit], wait: int) -> Procedure[None]:
        try:
            yield [Pause(wait)]
            yield [part.release(Tally()) for part in parts]
            if self._bandwidth:
                yield from undisturbed(self._runtime.convergence, lambda: self._vacate(parts[0]))
        finally:
            self.releasing -= 1

    def _vacate(self, circuit: Circuit) -> Procedure[None]:
        source = circuit.lsps[0].source
        wave = Vacate(NEW_JOB, 1, self._connection, source, used=circuit.role is not None)
        yield [Launch(source, wave, self._runtime.upkeep)]
