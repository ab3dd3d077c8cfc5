"""One live page's work: it carries out the page's actions, and keeps what they recorded."""

import threading
from collections.abc import Sequence
from functools import cached_property
from itertools import count
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict, replace

from ..agents.signalling.records import Recovery
from ..agents.tracing.format import Topology, Trace
from ..agents.transports.simulator import Simulator
from ..common.errors import InputError, LimitError, unknown
from ..replay.map import Map, map_of
from ..replay.page import PageData, Recording, assemble, recording, render
from ..routing.macro.search import OverBudget
from ..routing.results.route import Path, Route
from ..routing.spec import Spec
from . import actions, news, scenario, trials
from .backend import Backend
from .menu import Choices, Menu
from .meter import Progress
from .state import State, altered

MOST_CONNECTIONS = 100  # each has a recorder, which sees every wave
_REPLAYS = 8


class LiveData(PageData):
    """What the page starts with."""

    network: Topology
    state: State
    choices: Choices


class Outcome(Struct, kw_only=True):
    """The answer to an action."""

    news: str = ""
    connection: int | None = None  # the one to show
    recording: Recording | None = None  # to play, from this episode on:
    episode: int = 0
    replays: list[int] = []  # the numbers under which whole pages can be fetched
    routes: list[Route] = []
    paths: list[Path] = []  # of an EFM
    state: State | None = None


class Session:
    def __init__(self, backend: Backend, menu: Menu) -> None:
        self._backend, self._menu = backend, menu
        self._reading = threading.Lock()
        self._latest = backend.state()
        self._recorded: set[int] = set()
        self._traces: dict[int, Trace] = {}
        self._numbers = count(1)

    def page(self) -> str:
        topology, drawn = self._drawing
        choices = self._menu.describe(self._backend.lab)
        return assemble(
            LiveData(topology, self.state(), choices, map=drawn),
            "live/web/main.js",
            ["live/web/live.css"],
            {part: f"live/web/{part}.html" for part in ("form", "saving", "connections")},
            "connect-src 'self'; frame-src 'self'; form-action 'none'",
        )

    def state(self) -> State:
        with self._reading:
            state = replace(self._backend.state(), version=self._latest.version)
            state.connections = [
                replace(connection, recorded=connection.id in self._recorded)
                for connection in state.connections
            ]
            state.version += state != self._latest
            self._latest = state
            return state

    def replay(self, number: int) -> str:
        if number not in self._traces:
            raise InputError(f"replay {number} is gone; only the last {_REPLAYS} are kept")
        return render(self._traces[number])

    def scenario(self) -> bytes:
        self.state()  # brings the log up to date
        return scenario.archive(self._backend.network, self._backend.events())

    def perform(self, action: actions.Action) -> Outcome:
        try:
            return replace(self._perform(action), state=self.state())
        except OverBudget:  # its advice is for `route`
            raise LimitError(
                f"the search passed {self._menu.max_waves:,} waves; choose the selector pareto, "
                "tighten the bounds, or start the page with a higher --max-waves"
            ) from None
        finally:
            self._backend.meter.reset()

    def progress(self) -> Progress:
        return self._backend.meter.read()

    def _perform(self, action: actions.Action) -> Outcome:
        backend = self._backend
        match action:
            case actions.Connect():
                return self._connect(action)
            case actions.Compare():
                return self._compare(action)
            case actions.Efm():
                options = self._menu.spec(asdict(action.method)).options
                return Outcome(paths=trials.offered_paths(self._trial(), action, options))
            case actions.Fail(routers, silent, selected):
                return self._after(backend.fail(routers, silent), selected)
            case actions.Restore(name, selected):
                faults = {fault.name: fault for fault in self.state().faults}
                if name not in faults:
                    raise unknown("failure", name, faults)
                return self._after(backend.restore(faults[name]), selected)
            case actions.Disconnect(connection):
                revived = news.of_recoveries(backend.disconnect(connection))
                return Outcome(news=f"Connection {connection} is gone. {revived}".rstrip())
            case actions.Watch(connection):
                return self._playing(backend.trace(connection), "", connection)
            case actions.Ping(connection):
                return Outcome(news=news.of_ping(backend.ping(connection)))
            case actions.Launch(number, router, fields):
                wave = self._menu.wave(number, fields)
                trace = backend.launch(router, wave, self._menu.max_waves)
                return self._playing(trace, news.of_launch(trace))

    def _connect(self, action: actions.Connect) -> Outcome:
        if len(self.state().connections) >= MOST_CONNECTIONS:
            raise LimitError(f"the page makes at most {MOST_CONNECTIONS} connections; end one")
        service = {"protect": action.protect, "local_repair": action.local_repair}
        connected = self._backend.connect(
            self._spec(action.path, action.method, service | action.options)
        )
        if connected.id is not None:
            self._recorded.add(connected.id)
        trace = self._backend.trace(connected.id)
        return self._playing(trace, news.of_connection(connected), connected.id)

    def _compare(self, action: actions.Compare) -> Outcome:
        specs = [self._spec(action.path, method, action.options) for method in action.methods]
        traces = [trials.search(self._trial(), spec) for spec in specs]
        routes: list[Route] = [trace.route for trace in traces if trace.route]
        return Outcome(replays=[*map(self._keep, traces)], routes=routes)

    def _spec(self, path: actions.WantedPath, method: actions.Method, more: dict[str, Any]) -> Spec:
        asked = asdict(path)
        ends = asked.pop("source"), asked.pop("target")
        return self._menu.spec(asked, asdict(method), more).between(*ends)

    def _trial(self) -> Simulator:
        simulation = Simulator(altered(self._backend.network, self._backend.events()))
        simulation.cut(frozenset(self.state().down))
        simulation.advance(simulation.now())
        simulation.observers.append(self._backend.meter)
        return simulation

    def _after(self, recoveries: Sequence[Recovery], selected: int | None) -> Outcome:
        """Play what a change of the links did to the selected connection, or else to another."""
        told = news.of_recoveries(recoveries)
        watched = [recovery.id for recovery in recoveries if recovery.id in self._recorded]
        if not watched:
            return Outcome(news=told or "No connection had to move.")
        connection = selected if selected in watched else watched[0]
        trace = self._backend.trace(connection)
        return self._playing(trace, told, connection, _last_change(trace))

    def _playing(
        self, trace: Trace, told: str, connection: int | None = None, episode: int = 0
    ) -> Outcome:
        return Outcome(
            news=told,
            connection=connection,
            recording=recording(trace),
            episode=episode,
            replays=[self._keep(trace)],
        )

    def _keep(self, trace: Trace) -> int:
        number = next(self._numbers)
        self._traces[number] = trace
        self._traces.pop(number - _REPLAYS, None)
        return number

    @cached_property
    def _drawing(self) -> tuple[Topology, Map]:
        topology = Topology.of(self._backend.network)
        return topology, map_of(topology)


def _last_change(trace: Trace) -> int:
    """The latest episode in which links failed or came back."""
    changes = (
        number
        for number, episode in enumerate(trace.episodes)
        if any(event.kind in ("failed", "restored") for event in episode.events)
    )
    return max(changes, default=0)
