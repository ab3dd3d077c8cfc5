"""The packet sockets that Open vSwitch reads its ports with, and the one that copies hellos.

The daemon has no options for its sockets, so we borrow them from it. Where the kernel does not
allow that (before Linux 5.6), a lab is slower, and what a switch had no time to read is uncounted.
"""

import ctypes
import os
import socket
import struct
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from .capture import ETH_P_ALL, SO_RCVBUFFORCE
from .links import HELLO_ETHERTYPE, WAVE_ETHERTYPE
from .namespaces import system_call

_SO_ATTACH_FILTER, _SO_MEMINFO = 26, 55
_PIDFD_OPEN, _PIDFD_GETFD = 434, 438  # some builds of Python lack os.pidfd_open
_DROPS = struct.Struct("32xI")  # the ninth figure of SO_MEMINFO
# Room for 1,000 full frames, as a tap has. The usual 90 overflow while a switch waits for a core.
_BUFFER = 1000 * 1152  # the kernel doubles it

# Classic BPF: an operation, how far to jump if true and if false, and an operand.
_LOAD, _EQUALS, _RETURN = 0x28, 0x15, 0x06
_PACKET_TYPE, _ETHERTYPE = (_LOAD, 0, 0, 0xFFFFF004), (_LOAD, 0, 0, 12)
_KEEP, _DROP = (_RETURN, 0, 0, 0xFFFF), (_RETURN, 0, 0, 0)
# A switch has no rule for a wave and drops it, but first its daemon wakes and polls every port.
# That costs several times the agents' own work, and holds data up.
_DATA_ARRIVING = (
    _PACKET_TYPE,
    (_EQUALS, 4, 0, socket.PACKET_OUTGOING),  # as the daemon's own filter does
    _ETHERTYPE,
    (_EQUALS, 2, 0, WAVE_ETHERTYPE),
    (_EQUALS, 1, 0, HELLO_ETHERTYPE),
    _KEEP,
    _DROP,
)
_HELLOS_LEAVING = (
    _PACKET_TYPE,
    (_EQUALS, 0, 3, socket.PACKET_OUTGOING),
    _ETHERTYPE,
    (_EQUALS, 0, 1, HELLO_ETHERTYPE),
    _KEEP,
    _DROP,
)


def hello_socket() -> socket.socket:
    """A socket that gets a copy of each hello that leaves a device of this namespace."""
    listener = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(ETH_P_ALL))
    _filter_and_enlarge(listener, _HELLOS_LEAVING)
    listener.setblocking(False)
    return listener


class PortSockets:
    """The sockets of one domain's daemon, and of each process that replaces it."""

    def __init__(self) -> None:
        self._pid = 0
        self._devices: dict[int, str] = {}  # by descriptor, in the daemon
        self._earlier, self._latest = Counter[str](), Counter[str]()

    def adopt(self, pid: int) -> None:
        """Hide waves and hellos from a daemon whose ports are open, and enlarge its buffers."""
        if pid == self._pid:
            return
        self._pid, self._devices = pid, {}
        self._earlier, self._latest = self._earlier + self._latest, Counter()
        with suppress(OSError):  # it may have ended
            numbers = [int(entry.name) for entry in Path(f"/proc/{pid}/fd").iterdir()]
            for number, theirs in _borrow(pid, numbers):
                if device := theirs.getsockname()[0]:  # the one that it sends by has none
                    self._devices[number] = device
                    _filter_and_enlarge(theirs, _DATA_ARRIVING)

    def overruns(self) -> Counter[str]:
        """By device: the frames that came while its socket was full."""
        with suppress(OSError):
            for number, theirs in _borrow(self._pid, self._devices):
                figures = theirs.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, _DROPS.size)
                self._latest[self._devices[number]] = _DROPS.unpack(figures)[0]
        return self._earlier + self._latest


def _borrow(pid: int, numbers: Iterable[int]) -> Iterator[tuple[int, socket.socket]]:
    """Copies of the descriptors that are packet sockets. Each is closed when the next is taken."""
    with open(system_call("syscall", _PIDFD_OPEN, pid, 0), "rb", buffering=0) as process:
        for number in numbers:
            try:
                copy = system_call("syscall", _PIDFD_GETFD, process.fileno(), number, 0)
            except OSError:  # it has been closed since
                continue
            try:
                theirs = socket.socket(fileno=copy)
            except OSError:  # it is no socket
                os.close(copy)
                continue
            with theirs:
                if theirs.family == socket.AF_PACKET:
                    yield number, theirs


def _filter_and_enlarge(
    listener: socket.socket, steps: Sequence[tuple[int, int, int, int]]
) -> None:
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    program = struct.pack("HP", len(steps), ctypes.addressof(code))
    listener.setsockopt(socket.SOL_SOCKET, _SO_ATTACH_FILTER, program)
    with suppress(PermissionError):  # in a user namespace
        listener.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, _BUFFER)
