"""The live page's own simulation. Its clock stands still between actions."""

from collections.abc import Iterator, Sequence

from ..agents.custom.launch import launch
from ..agents.custom.program import LocalProgram
from ..agents.custom.wave import Wave
from ..agents.mechanism.events import Event
from ..agents.mechanism.procedures import Procedure, T
from ..agents.signalling.connections import Connections
from ..agents.signalling.records import Connected, Recovery
from ..agents.signalling.router.lsp_table import table_at
from ..agents.tracing.format import Trace
from ..agents.tracing.launch import LaunchRecorder
from ..agents.tracing.recordings import Recordings
from ..agents.transports.faults import link_fault, router_fault
from ..agents.transports.runtime import SECOND
from ..agents.transports.simulator import Simulator
from ..common.arcs import link_of
from ..common.errors import InputError
from ..lab.control.records import TableRow
from ..routing.spec import Spec
from ..topologies.network import Network
from .meter import WaveMeter
from .state import ConnectionState, Failure, State, failures, link_states, managers


class Simulated:
    lab: str | None = None

    def __init__(self, network: Network) -> None:
        self.network = network
        self._simulation = Simulator(network)
        self.meter = WaveMeter()
        self._simulation.observers.append(self.meter)
        self._connections = Connections(self._simulation)
        self._recordings = Recordings(self._simulation, self._connections)
        self._take_stock()

    def state(self) -> State:
        return self._state

    def events(self) -> list[Event]:
        return self._events

    def connect(self, spec: Spec) -> Connected:
        return self._run(self._recordings.connect(spec))

    def disconnect(self, connection: int) -> list[Recovery]:
        return self._run(self._connections.disconnect(connection))

    def trace(self, connection: int | None) -> Trace:
        return self._recordings.trace(connection)

    def fail(self, routers: Sequence[str], silent: bool) -> list[Recovery]:
        one = len(routers) == 1
        fault = router_fault(self.network, *routers) if one else link_fault(self.network, *routers)
        return self._run(self._connections.fail(fault, silent))

    def restore(self, failure: Failure) -> list[Recovery]:
        fault = next(fault for fault in self._connections.faults if fault.name == failure.name)
        return self._run(self._connections.restore(fault))

    def launch(self, router: str, wave: Wave, max_waves: int) -> Trace:
        home, program = self.network.index(router), LocalProgram(wave, 0)
        recorder = LaunchRecorder(self._simulation, program)
        try:
            result = self._run(launch(self._simulation, home, program, max_waves))
        finally:
            recorder.detach()
        return recorder.trace(type(wave).__name__, self.network.routers[home].id, result)

    def ping(self, connection: int) -> str:
        raise InputError("a simulation carries no packets; ping needs `macroroute lab serve`")

    def _run(self, procedure: Procedure[T]) -> T:
        simulation = self._simulation
        try:
            return simulation.run(procedure)
        finally:
            simulation.advance(simulation.now() + SECOND)
            simulation.run(self._connections.settle())
            self._take_stock()

    def _take_stock(self) -> None:
        """Other threads read this copy while the simulation moves on."""
        connections, down = self._connections, self._connections.down
        reserved = ((link_of(arc), mbits) for arc, mbits in connections.reserved().items())
        self._events = list(connections.events)
        self._state = State(
            sorted(down),
            failures(self.network, frozenset(fault.name for fault in connections.faults), down),
            managers(self.network, self._simulation.sites.down),
            link_states(self.network, reserved),
            [ConnectionState.of(connection.status()) for connection in connections.table.values()],
            list(self._tables()),
        )

    def _tables(self) -> Iterator[TableRow]:
        for _, place in sorted(self._simulation.places.items()):
            table = table_at(place)
            for state in table.states.values():
                if (rule := state.rule) and table.is_installed(state):
                    yield TableRow.of(self.network, rule)
