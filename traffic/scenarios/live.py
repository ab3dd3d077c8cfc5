"""Playing a scenario in a lab: real switches, real packets and the wall clock."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial

from msgspec.structs import asdict, replace

from ...common.errors import LimitError
from ...common.quantities import scaled
from ...lab.client.lab import Lab
from ...lab.control.home import Home
from ...lab.control.records import Status
from ...routing.explicit import UnfitPath
from ...topologies.network import Network
from .measurements import Measurements, Track
from .packets import Sender
from .script import Adjustment, Failure, Order, tick_after

_BYTES_PER_MBIT = 125_000
_LEAD = 0.005  # seconds that a cue has to reach the lab, before the next of the same moment
_LINGER = 0.3  # seconds to wait for the last packets, beyond the longest delay


class LiveStage:
    def __init__(self, measurements: Measurements, scale: float, name: str | None) -> None:
        """Every rate, reservation and capacity is multiplied by `scale` on its way to the lab."""
        self._measured, self._script, self._scale = measurements, measurements.script, scale
        network = self._script.network
        links = [replace(link, bandwidth=scaled(link.bandwidth, scale)) for link in network.links]
        self._lab = Lab(Network(network.routers, links, directed=network.directed), name)
        self._over = threading.Event()
        self._orders = threading.Semaphore(0)  # that are due
        self._finished: float | None = None  # when the last order was
        self._errors: list[Exception] = []

    def play(self) -> None:
        with self._lab as lab:
            first = lab.status(read_switches=False)
            home, pid = Home(lab.name), first.pid
            self._hosts = {site.router: home.namespace(pid, site.host) for site in first.routers}
            logging.getLogger(__name__).info("Playing in the lab %r.", lab.name)
            self._zero = time.monotonic()
            self._sender = Sender(self._measured, self._scale, self._now)
            try:
                self._start(self._give_cues)
                self._start(self._obey)
                self._watch(first)
            finally:
                self._over.set()
                self._measured.seconds = self._measured.seconds or self._now()
                slowest = max(track.last_delay or 0 for track in self._measured.tracks.values())
                self._sender.finish(_LINGER + slowest / 1000)

    def _now(self) -> float:
        return time.monotonic() - self._zero

    def _start(self, work: Callable[[], object]) -> None:
        def run() -> None:
            try:
                work()
            except Exception as error:  # once the play is over, nobody looks at these
                self._errors.append(error)

        threading.Thread(target=run, daemon=True).start()

    def _give_cues(self) -> None:
        for cue in self._script.cues:
            if self._over.wait(cue.at - self._now()):
                return
            if isinstance(cue, Order):
                self._orders.release()
                continue
            # Each call returns only once the connections have moved, and the next cue cannot wait.
            self._start(partial(self._happen, cue))
            time.sleep(_LEAD)

    def _happen(self, cue: Failure | Adjustment) -> None:
        if isinstance(cue, Adjustment):
            values = asdict(cue.change)
            values["bandwidth"] = values["bandwidth"] and scaled(values["bandwidth"], self._scale)
            self._lab.set(cue.u, cue.v, **values)
        elif cue.fails:
            self._lab.fail(*cue.routers, srlg=cue.srlg, silent=cue.silent)
        else:
            self._lab.restore(*cue.routers, srlg=cue.srlg)

    def _obey(self) -> None:
        for order in (cue for cue in self._script.cues if isinstance(cue, Order)):
            while not self._orders.acquire(timeout=0.5):
                if self._over.is_set():
                    return
            track = self._measured.tracks[order.plan.name] if order.plan else None
            if track is None:
                self._lab.reoptimize()
            elif order.verb == "connect":
                self._connect(track)
            elif track.id is not None and order.verb == "reoptimize":
                self._lab.reoptimize(track.id)
            elif track.id is not None:
                track.close(self._now())
                self._lab.disconnect(track.id)
        self._finished = self._now()

    def _connect(self, track: Track) -> None:
        plan, request, track.state = track.plan, track.plan.request, "searching"
        try:
            result = self._lab.establish(
                plan.spec.asking(bandwidth=scaled(request.bandwidth, self._scale))
            )
        except (LimitError, UnfitPath) as error:
            track.refuse(str(error))
            return
        if not self._over.is_set():
            track.open(self._now(), result)
            if result.target_ip:
                hosts = self._hosts[request.source], self._hosts[request.target]
                self._sender.add(track, *hosts, result.target_ip)

    def _watch(self, before: Status) -> None:
        """Read the lab's counters at every tick, until the end."""
        measured, then = self._measured, 0.0
        while then < (end := self._script.end(self._finished or self._now() + 1)):
            time.sleep(max(min(tick_after(then), end) - self._now(), 0))
            if self._errors:
                raise self._errors[0]
            status, now = self._lab.status(read_switches=False), self._now()
            self._note_links(before, status, then, now)
            states = {connection.id: connection for connection in status.connections}
            for track in measured.tracks.values():
                if track.id in states:
                    track.observe(now, states[track.id])
            measured.seconds, measured.strain = now, status.strain
            before, then = status, now

    def _note_links(self, before: Status, after: Status, start: float, end: float) -> None:
        measured, network = self._measured, self._script.network
        for old, new in zip(before.links, after.links, strict=True):
            if new.bytes == old.bytes and not new.reserved:
                continue
            arc = 2 * new.link + (network.routers[network.links[new.link].source].id != new.source)
            rate = (new.bytes - old.bytes) / _BYTES_PER_MBIT / self._scale / (end - start)
            measured.spread(measured.carried[arc], start, end, rate)
            measured.spread(measured.reserved[arc], start, end, new.reserved / self._scale)
        measured.dropped = sum(use.dropped + use.lost for use in after.links)
