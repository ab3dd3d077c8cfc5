"""Network devices in the calling thread's namespace.

These are the ioctls behind `ifconfig` and `ethtool`. A lab needs thousands of them, and each takes
microseconds where a command takes milliseconds.
"""

import ctypes
import fcntl
import os
import socket
import struct
from collections import Counter
from contextlib import suppress
from pathlib import Path

_SIOCGIFFLAGS, _SIOCSIFFLAGS, _SIOCSIFADDR, _SIOCSIFNETMASK = 0x8913, 0x8914, 0x8916, 0x891C
_SIOCSIFMTU, _SIOCETHTOOL = 0x8922, 0x8946
_TUNSETIFF, _TUNSETPERSIST, _TUNSETCARRIER = 0x400454CA, 0x400454CB, 0x400454E2
_IFF_UP, _IFF_RUNNING, _IFF_NOARP, _IFF_TAP, _IFF_NO_PI = 0x1, 0x40, 0x80, 0x2, 0x1000
_ETHTOOL_GLINK, _ETHTOOL_STXCSUM = 0x0A, 0x17


def create_tap(name: str, mtu: int) -> int:
    """A device whose frames are read from, and written to, the descriptor returned."""
    tap = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
    fcntl.ioctl(tap, _TUNSETIFF, _request(name, struct.pack("H", _IFF_TAP | _IFF_NO_PI)))
    # It is then deleted with its namespace. Closing taps one by one takes many seconds.
    fcntl.ioctl(tap, _TUNSETPERSIST, 1)
    _ioctl(_SIOCSIFMTU, name, struct.pack("i", mtu))
    set_up(name)
    return tap


def set_carrier(tap: int, name: str, present: bool) -> None:
    """Switches and netlink listeners are told of a loss before this returns."""
    if present:
        set_up(name)
    with suppress(OSError):  # before Linux 5.0, a tap's carrier is always on
        fcntl.ioctl(tap, _TUNSETCARRIER, struct.pack("i", present))
    # Linux announces such changes once a second. Since 6.8, asking for the state announces it now.
    _ethtool(name, _ETHTOOL_GLINK)
    if not present and _flags(name) & _IFF_RUNNING:
        set_down(name)  # every kernel announces this at once


def set_up(name: str) -> None:
    """Without ARP: a switch forwards by address and label, and never floods."""
    _set_flags(name, _flags(name) | _IFF_UP | (0 if name == "lo" else _IFF_NOARP))


def set_down(name: str) -> None:
    _set_flags(name, _flags(name) & ~_IFF_UP)


def add_address(name: str, address: str, netmask: str) -> None:
    """A device's further addresses have names of their own, such as `h1-eth0:1`.
    Setting such a name down removes its address."""
    for request, value in ((_SIOCSIFADDR, address), (_SIOCSIFNETMASK, netmask)):
        _ioctl(request, name, struct.pack("H2x4s", socket.AF_INET, socket.inet_aton(value)))


def unsent() -> Counter[str]:
    """By device: the frames that it could not send. A tap drops them when its reader is behind."""
    lines = Path("/proc/thread-self/net/dev").read_text().splitlines()[2:]
    figures = (line.rpartition(":") for line in lines)
    return Counter({name.strip(): int(counts.split()[11]) for name, _, counts in figures})


def compute_checksums(name: str) -> None:
    """Turn transmit offload off. Nothing further on would fill the checksums in."""
    _ethtool(name, _ETHTOOL_STXCSUM)


def _ethtool(name: str, command: int) -> None:
    setting = ctypes.create_string_buffer(struct.pack("II", command, 0))
    _ioctl(_SIOCETHTOOL, name, struct.pack("P", ctypes.addressof(setting)))


def _flags(name: str) -> int:
    return int(struct.unpack_from("16xH", _ioctl(_SIOCGIFFLAGS, name, b""))[0])


def _set_flags(name: str, flags: int) -> None:
    _ioctl(_SIOCSIFFLAGS, name, struct.pack("H", flags))


def _ioctl(request: int, name: str, value: bytes) -> bytes:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as handle:
        return fcntl.ioctl(handle, request, _request(name, value))


def _request(name: str, value: bytes) -> bytes:
    return struct.pack("16s24s", name.encode(), value)
