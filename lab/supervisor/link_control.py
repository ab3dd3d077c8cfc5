"""The supervisor's side of the links: it starts the relay, changes links and reads counters."""

import json
import socket
import tempfile
from collections import Counter
from contextlib import AbstractContextManager
from functools import partial
from typing import TYPE_CHECKING

from ...agents.control.status import Strain
from ...common.arcs import arcs_of, link_of, opposite
from ...topologies.network import Link
from ..control.home import Home
from ..network import devices, links, namespaces, relay
from ..network.daemons import Daemon, ask, python
from ..network.packet_sockets import hello_socket

if TYPE_CHECKING:
    from ..network.emulation import Emulation

_BYTES_PER_MBIT = 125_000


class LinkControl:
    def __init__(self, emulation: "Emulation", home: Home) -> None:
        self._emulation, self._home, layout = emulation, home, emulation.layout
        self._layout, self._taps = layout, emulation.taps
        self._down = frozenset[int]()  # links
        # A tap has one counter for frames that found it full and for those that found no carrier.
        # To tell them apart, we note the counter whenever the carrier goes or returns.
        self._no_carrier: dict[int, int] = {}  # by arc: the counter when the carrier went
        self._refused = Counter[int]()  # by arc: frames dropped in earlier times without carrier
        self._memory = tempfile.TemporaryFile(dir=home.folder)  # noqa: SIM115
        self._memory.truncate(8 * len(links.COLUMNS) * (len(layout.network.tails) + 1))
        self._rows = links.rows(self._memory.fileno())
        for number in layout.links:
            self.set(number, layout.network.links[number])
        self.daemon = self._start_relay()

    def cut(self, down: frozenset[int], silent: frozenset[int] = frozenset()) -> None:
        """These links, and no others, drop every frame, those that are on them included.

        Both ends lose their carrier at once, unless the link is among the `silent` too.
        """
        for arc in arcs_of(down ^ self._down):
            self._rows[arc][links.DOWN] = link_of(arc) in down
        self._down = down
        for arc in self._no_carrier.keys() ^ (self._taps.keys() & arcs_of(down - silent)):
            with self._in_namespace_of(self._layout.tail(arc)):
                tap, device = self._taps[arc], self._layout.interface(arc)
                if arc in self._no_carrier:
                    devices.set_carrier(tap, device, True)
                    self._refused[arc] += devices.unsent()[device] - self._no_carrier.pop(arc)
                else:
                    self._no_carrier[arc] = devices.unsent()[device]
                    devices.set_carrier(tap, device, False)

    def set(self, number: int, link: Link) -> None:
        """Give both directions this link's delay, bandwidth and loss, from the next frame on."""
        for arc in arcs_of([number]):
            row = self._rows[arc]
            row[links.DELAY] = link.metrics.get("delay", 0) / 1000
            row[links.RATE] = link.bandwidth * _BYTES_PER_MBIT
            row[links.LOSS] = link.metrics.get("loss", 0)

    @property
    def pulse(self) -> float:
        """When the relay last looked for frames, by the monotonic clock."""
        return self._rows[-1][links.PULSE]

    def megabits(self) -> list[float]:
        """By arc: the data that it has carried so far."""
        return [row[links.BYTES] / _BYTES_PER_MBIT for row in self._rows[:-1]]

    def counters(self, arc: int) -> list[int]:
        """Whether it is down, and then its packets, bytes, waves, dropped and lost."""
        row = self._rows[arc].tolist()
        row[links.DROPPED] += self._refused[arc]
        if arc in self._no_carrier:
            with self._in_namespace_of(self._layout.tail(arc)):
                unsent = devices.unsent()[self._layout.interface(arc)]
            row[links.DROPPED] += unsent - self._no_carrier[arc]
        return [int(count) for count in (row[links.DOWN], *row[links.PACKETS : links.LOST + 1])]

    def strain(self) -> Strain:
        """The delay and loss that a slow machine caused, which `counters` leave out."""
        frames = sum(row[links.DELIVERED] for row in self._rows)
        late = sum(row[links.LATE_IN_ALL] for row in self._rows)
        overruns = self._emulation.unread() + self._overflows()
        routers = self._layout.network.routers
        return Strain(
            frames=int(frames),
            late_mean_ms=1000 * late / frames if frames else 0.0,
            late_worst_ms=1000 * max(row[links.LATEST] for row in self._rows),
            overrun=overruns.total(),
            overrun_by_router={routers[r].id: count for r, count in overruns.most_common()},
        )

    def _overflows(self) -> Counter[int]:
        """By router: the frames that it sent and that the relay was too slow to read."""
        unsent, counts = Counter[str](), Counter[int]()
        for routers in self._layout.daemons:
            with self._in_namespace_of(routers[0]):
                unsent += devices.unsent()
        for arc in self._taps if unsent else ():
            count = self._no_carrier.get(arc, unsent[self._layout.interface(arc)])
            counts[self._layout.tail(arc)] += count - self._refused[arc]
        return counts

    def _start_relay(self) -> Daemon:
        taps, table, hellos = self._taps, self._memory.fileno(), []
        for routers in self._layout.daemons:
            with self._in_namespace_of(routers[0]):
                hellos.append(hello_socket().detach())
        file, control = self._home.folder / "wiring", self._home.folder / "relay"
        listener = socket.create_server(str(control), family=socket.AF_UNIX).detach()
        ends = [(arc, self._layout.interface(arc), taps[arc], taps[opposite(arc)]) for arc in taps]
        file.write_text(json.dumps(relay.Wiring(ends, table, hellos, listener)))
        command = [*python(relay.__name__), str(file)]
        shared = [*taps.values(), table, *hellos, listener]
        # It runs before the switches, since a frame's delay counts from when the relay sees it.
        daemon = Daemon("the relay", command, niceness=-20, pass_fds=shared)
        daemon.probe = partial(ask, control)
        return daemon

    def _in_namespace_of(self, router: int) -> AbstractContextManager[None]:
        return namespaces.inside(self._home.namespaces / self._layout.domain(router))
