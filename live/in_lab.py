"""A running lab behind the live page. It is one client among others, so it keeps asking."""

import time
from collections import deque
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ..agents.custom.wave import Wave
from ..agents.mechanism.events import Event
from ..agents.signalling.records import Connected, Recovery
from ..agents.tracing.format import Trace
from ..common.errors import unknown
from ..lab.control.records import LinkUse, TableRow
from ..routing.spec import Spec
from .meter import WaveMeter
from .state import ConnectionState, Failure, State, altered, failures, link_states, managers

if TYPE_CHECKING:
    from ..lab.client.lab import Lab

_RATE_SECONDS = 1.5  # over which link use is measured
_TABLE_SECONDS = 5.0  # between readings of the switches, while nothing is known to change
_PING = ["ping", "-n", "-c", "10", "-i", "0.2", "-W", "2"]


class InLab:
    def __init__(self, lab: "Lab") -> None:
        self.network, self._lab = lab.network, lab
        self.lab: str | None = lab.name
        self.meter = WaveMeter()  # it sees trials alone, as a lab's waves run in another process
        self._present = self.network
        self._log: list[Event] = []
        self._samples: deque[tuple[float, list[int]]] = deque()  # bytes so far, by direction
        self._tables: list[TableRow] = []
        self._broken: set[int] = set()
        self._tables_due = 0.0

    def state(self) -> State:
        news = self._lab.events(self._log[-1].serial if self._log else 0)
        self._log, self._present = self._log + news, altered(self._present, news)
        now = time.monotonic()
        # Rules go on changing after the last event: old paths are released, and backups set up.
        reading = bool(news) or now >= self._tables_due
        status = self._lab.status(read_switches=reading)
        if reading:
            changing = news or _rules(status.tables) != _rules(self._tables)
            self._tables_due = now + (0.5 if changing else _TABLE_SECONDS)
            self._tables = status.tables
            self._broken = {c.id for c in status.connections if c.state == "broken"}
        connections = [ConnectionState.of(connection) for connection in status.connections]
        for connection in connections:
            connection.state = "broken" if connection.id in self._broken else connection.state
        down = frozenset(use.link for use in status.links if use.state == "down")
        reserved = ((use.link, use.reserved) for use in status.links)
        return State(
            sorted(down),
            failures(self.network, frozenset(status.failed), down),
            managers(self.network, down),
            link_states(self._present, reserved, self._rates(status.links)),
            connections,
            self._tables,
        )

    def events(self) -> list[Event]:
        return self._log

    def connect(self, spec: Spec) -> Connected:
        return self._lab.establish(spec, record=True)

    def disconnect(self, connection: int) -> list[Recovery]:
        return self._lab.disconnect(connection)

    def trace(self, connection: int | None) -> Trace:
        return self._lab.trace(connection)

    def fail(self, routers: Sequence[str], silent: bool) -> list[Recovery]:
        return self._lab.fail(*routers, silent=silent)

    def restore(self, failure: Failure) -> list[Recovery]:
        return self._lab.restore(*failure.routers, srlg=failure.srlg)

    def launch(self, router: str, wave: Wave, max_waves: int) -> Trace:
        trace: Trace = self._lab.launch(router, wave, max_waves=max_waves, record=True).trace
        return trace

    def ping(self, connection: int) -> str:
        """The page gives a number. The command and the address are the lab's own."""
        rows = {row.id: row for row in self._lab.status(read_switches=False).connections}
        if connection not in rows or not (address := rows[connection].target_ip):
            raise unknown("connection", str(connection), map(str, rows))
        done = self._lab.exec(rows[connection].source, [*_PING, address])
        return done.stdout + done.stderr

    def _rates(self, links: Sequence[LinkUse]) -> Iterator[tuple[int, float]]:
        """Mbit/s of data, for each direction of each link."""
        now, samples = time.monotonic(), self._samples
        samples.append((now, [use.bytes for use in links]))
        while len(samples) > 1 and now - samples[1][0] >= _RATE_SECONDS:
            samples.popleft()
        then, before = samples[0]
        for use, size in zip(links, before, strict=True):
            if use.bytes > size:
                yield use.link, (use.bytes - size) * 8e-6 / (now - then)


def _rules(rows: Sequence[TableRow]) -> set[tuple[str, int, int | None]]:
    return {(row.router, row.connection, row.label) for row in rows}
