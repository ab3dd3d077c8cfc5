"""Waves as frames on links that may lose, repeat, cut short or garble them.

Credit recovery needs each wave to arrive exactly once, so every link direction has a `Channel`:
a checksum, fragments, selective acknowledgement and retransmission. Like a place, it does no I/O.

A link keeps its frames in order, so one is sent again when a later one has been acknowledged.
Silence proves less, since the machine may only be busy: it brings a probe of a few frames, never
the whole window.
"""

import struct
import zlib
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Any, Protocol

_CHECKSUM = struct.Struct("!I")
# Frames state their length, since Ethernet pads short ones.
_HEADER = struct.Struct("!BH")  # kind, length of the body
FRAGMENT = struct.Struct("!IIIHH")  # turn, number, the oldest unacknowledged, index, count
_NUMBER = struct.Struct("!I")  # an acknowledgement is the latest turn heard, then numbers
DATA, ACK, HELLO = 1, 2, 3
ASK, ANSWER = b"\x01", b"\x00"  # the body of a hello

MAX_FRAME = 1400  # bytes, without the Ethernet header
_ROOM = MAX_FRAME - _CHECKSUM.size - _HEADER.size - FRAGMENT.size
_WINDOW = 128  # frames in flight; keeps a burst of clones within a device's queue
_PROBE = 2  # frames
_MOST_SILENCES = 30  # in a row, before the link counts as dead
_LONGEST_BACKOFF = 3  # timeouts
_ACK_DELAY = 10_000_000  # nanoseconds for which acknowledgements gather
_GRACE = 100_000_000  # nanoseconds allowed for an acknowledgement, beyond the round trip


class Clock(Protocol):
    def now(self) -> int: ...
    def later(self, delay: int, callback: Callable[..., None], *arguments: Any) -> None: ...


@dataclass(slots=True)
class _Fragment:
    number: int
    index: int
    count: int
    data: bytes
    turn: int = 0  # how many frames the channel had sent when it last sent this one


class Channel:
    """One end of a link. Messages arrive whole and at most once, though not always in order."""

    def __init__(
        self,
        clock: Clock,
        latency: int,
        transmit: Callable[[bytes], None],
        alive: Callable[[], None] = lambda: None,
    ) -> None:
        """`alive` is called for every sound frame that comes in."""
        self._clock, self._transmit, self._alive = clock, transmit, alive
        self.latency = latency
        self._numbered = self._turn = 0
        self._silences = self._quiet_since = 0
        self._queue: deque[_Fragment] = deque()
        self._unacknowledged: dict[int, _Fragment] = {}  # oldest first
        self._watching = False
        self._floor = 0  # every frame below this number has come, or been given up
        self._seen: set[int] = set()
        self._partial: dict[int, dict[int, bytes]] = {}  # by the number of its last fragment
        self._owed: list[int] = []  # the numbers of frames that are yet to be acknowledged
        self._heard = 0  # the other end's latest turn

    @property
    def busy(self) -> bool:
        return bool(self._unacknowledged)

    @property
    def _timeout(self) -> int:
        return 2 * self.latency + _GRACE

    def ask(self) -> None:
        """Send a hello, which the other end answers at once."""
        self._transmit(_frame(HELLO, ASK))

    def send(self, message: bytes) -> None:
        pieces = [message[start : start + _ROOM] for start in range(0, len(message), _ROOM)]
        for index, piece in enumerate(pieces):
            self._queue.append(_Fragment(self._numbered, index, len(pieces), piece))
            self._numbered += 1
        self._pump()

    def receive(self, frame: bytes) -> bytes | None:
        """Take whatever came off the link. Returns a message when this frame completes one."""
        kind, body = unframe(frame)
        if kind is not None:
            self._alive()
        if kind == HELLO and body == ASK:
            self._transmit(_frame(HELLO, ANSWER))
        elif kind == ACK and body and len(body) % _NUMBER.size == 0:
            self._acknowledged(*(number for (number,) in _NUMBER.iter_unpack(body)))
        elif kind == DATA and len(body) >= FRAGMENT.size:
            return self._accept(body)
        return None

    def _acknowledged(self, turn: int, *numbers: int) -> None:
        self._silences, self._quiet_since = 0, self._clock.now()
        for number in numbers:
            self._unacknowledged.pop(number, None)
        for fragment in self._unacknowledged.values():
            if fragment.turn < turn:
                self._emit(fragment)
        self._pump()

    def _pump(self) -> None:
        if not self._unacknowledged:
            self._quiet_since = self._clock.now()
        while self._queue and len(self._unacknowledged) < _WINDOW:
            fragment = self._queue.popleft()
            self._unacknowledged[fragment.number] = fragment
            self._emit(fragment)
        if self._unacknowledged and not self._watching:
            self._watching = True
            self._clock.later(self._timeout, self._watch)

    def _emit(self, fragment: _Fragment) -> None:
        fragment.turn = self._turn = self._turn + 1
        oldest = next(iter(self._unacknowledged))
        head = FRAGMENT.pack(self._turn, fragment.number, oldest, fragment.index, fragment.count)
        self._transmit(_frame(DATA, head + fragment.data))

    def _watch(self) -> None:
        self._watching = False
        timeout = self._timeout * min(self._silences + 1, _LONGEST_BACKOFF)
        if self._unacknowledged and self._clock.now() - self._quiet_since >= timeout:
            self._silences, self._quiet_since = self._silences + 1, self._clock.now()
            if self._silences > _MOST_SILENCES:
                self._silences = 0
                self._unacknowledged.clear()
            for fragment in islice(self._unacknowledged.values(), _PROBE):
                self._emit(fragment)
        self._pump()

    def _accept(self, body: bytes) -> bytes | None:
        turn, number, oldest, index, count = FRAGMENT.unpack_from(body)
        if index >= count:
            return None
        if not self._owed:
            self._clock.later(_ACK_DELAY, self._acknowledge)
        self._owed.append(number)
        self._heard = max(self._heard, turn)
        if oldest > self._floor:
            self._floor = oldest
            self._seen = {seen for seen in self._seen if seen >= oldest}
            self._partial = {last: p for last, p in self._partial.items() if last >= oldest}
        if number < self._floor or number in self._seen:
            return None
        self._seen.add(number)
        last = number - index + count - 1
        pieces = self._partial.setdefault(last, {})
        pieces[index] = body[FRAGMENT.size :]
        if len(pieces) < count:
            return None
        return b"".join(piece for _, piece in sorted(self._partial.pop(last).items()))

    def _acknowledge(self) -> None:
        # Two windows' worth fits a frame. Whatever is left out comes again.
        owed, self._owed = sorted(set(self._owed))[-2 * _WINDOW :], []
        self._transmit(_frame(ACK, b"".join(map(_NUMBER.pack, [self._heard, *owed]))))


def _frame(kind: int, body: bytes) -> bytes:
    content = _HEADER.pack(kind, len(body)) + body
    return _CHECKSUM.pack(zlib.crc32(content)) + content


def is_hello(frame: bytes) -> bool:
    return frame[_CHECKSUM.size] == HELLO


def unframe(frame: bytes) -> tuple[int | None, bytes]:
    if len(frame) >= _CHECKSUM.size + _HEADER.size:
        kind, length = _HEADER.unpack_from(frame, _CHECKSUM.size)
        content = frame[_CHECKSUM.size :][: _HEADER.size + length]
        if _CHECKSUM.pack(zlib.crc32(content)) == frame[: _CHECKSUM.size]:
            return kind, content[_HEADER.size :]
    return None, b""
