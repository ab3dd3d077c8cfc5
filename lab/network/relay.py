"""The process that moves every frame from one tap device to another, so no netem is needed."""

import gc
import json
import math
import os
import select
import signal
import socket
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from io import FileIO
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from .links import PULSE, Line, Links, rows

_WAKING = 200e-6  # seconds; a long sleep ends about this late, so it is cut in two
_LONGEST_FRAME = 2048
_BURST = 256  # frames taken from one tap before the others get a turn

# Waking a switch costs as much as forwarding thirty frames. So a busy relay works in rounds, and
# each wakes a switch once. They last 1 ms at 50,000 frames a second, and in proportion.
_ROUND_PER_RATE = 0.001 / 50_000
_SHORTEST_ROUND, _LONGEST_ROUND = 0.0002, 0.002  # seconds
_MEMORY = 0.02  # seconds over which the rate is averaged


class Wiring(NamedTuple):
    """The descriptors that a relay inherits."""

    taps: list[tuple[int, str, int, int]]  # an arc, its device, and the taps at its tail and head
    table: int  # the memory of `links.rows`
    # Packet sockets that copy each hello as it leaves. In a tap it would wait behind data, and
    # be lost with it, whenever we fall behind.
    hellos: list[int]
    watchdog: int  # a listening socket, on which we show that we are alive


class Relay:
    def __init__(self, wiring: Wiring) -> None:
        self._links, self._lines, table = Links(), dict[str, Line](), rows(wiring.table)
        # By descriptor: what to do when it is ready. That returns the number of frames it took.
        sources = {wiring.watchdog: partial(_answer, socket.socket(fileno=wiring.watchdog))}
        for number in wiring.hellos:
            sources[number] = partial(self._take_hellos, socket.socket(fileno=number))
        for arc, device, tail, head in wiring.taps:
            line = self._lines[device] = Line(table[arc], partial(os.write, head))
            read = partial(FileIO(tail).read, _LONGEST_FRAME)
            sources[tail] = partial(self._take_frames, line, read)
        self._own_row = table[-1]
        self._sources: Mapping[int, Callable[[], int]] = sources
        self._ready = select.epoll()
        for source in sources:
            self._ready.register(source, select.EPOLLIN)

    def run(self) -> None:
        rate, then, most = 0.0, time.monotonic(), 0
        while True:
            now = self._own_row[PULSE] = time.monotonic()
            due = self._links.advance(now)
            rate, then = rate * math.exp((then - now) / _MEMORY), now
            length = min(rate * _ROUND_PER_RATE, _LONGEST_ROUND)
            if length >= _SHORTEST_ROUND and most < _BURST:
                time.sleep(max(now + length - time.monotonic(), 0))
            elif not self._wait(due):
                continue
            taken = [self._serve(source) for source, _ in self._ready.poll(0)]
            rate, most = rate + sum(taken) / _MEMORY, max(taken, default=0)

    def _wait(self, due: float | None) -> bool:
        """Whether something came first. epoll counts whole milliseconds, so select waits."""
        wait = None if due is None else max(due - time.monotonic(), 0)
        if wait and wait > 4 * _WAKING:
            wait -= _WAKING
        return bool(select.select([self._ready], [], [], wait)[0])

    def _serve(self, source: int) -> int:
        try:
            return self._sources[source]()
        except OSError:  # someone has deleted the device
            self._ready.unregister(source)
            return 0

    def _take_frames(self, line: Line, read: Callable[[], bytes | None]) -> int:
        frames = list(islice(iter(read, None), _BURST))
        self._links.accept(line, frames, time.monotonic())
        return len(frames)

    def _take_hellos(self, listener: socket.socket) -> int:
        with suppress(BlockingIOError):
            for _ in range(_BURST):
                hello, (device, *_) = listener.recvfrom(_LONGEST_FRAME)
                if device in self._lines:
                    self._links.greet(self._lines[device], hello, time.monotonic())
        return 0


def _answer(listener: socket.socket) -> int:
    with suppress(OSError), listener.accept()[0] as caller:
        caller.send(b".")
    return 0


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # without a traceback in the log
    gc.disable()  # frames make no cycles, and a collection would hold them up
    Relay(Wiring(*json.loads(Path(sys.argv[1]).read_text()))).run()
