"""Making and entering Linux namespaces. Each call affects the calling thread alone."""

import ctypes
import os
import subprocess
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

_KINDS = {"net": 0x40000000, "pid": 0x20000000}  # CLONE_NEWNET, CLONE_NEWPID
_MS_BIND = 4096
HOSTS = "hosts"  # a file beside the namespaces
# Shows a command its own processes and interfaces in /proc and /sys, and the lab's names.
_MOUNTS = 'mount -t sysfs sysfs /sys; mount --bind "$1" /etc/hosts 2>/dev/null; shift; exec "$@"'
_OWN_VIEW = ("unshare", "--mount-proc", "sh", "-c", _MOUNTS, "lab")


def create(path: Path) -> None:
    """A network namespace, held by a mount at `path`. It has no IPv6 but on its loopback."""
    path.touch()
    with _restoring("net"):
        system_call("unshare", _KINDS["net"])
        system_call("mount", b"/proc/thread-self/ns/net", bytes(path), None, _MS_BIND, None)
        ipv6 = Path("/proc/sys/net/ipv6/conf/default/disable_ipv6")
        if ipv6.exists():
            ipv6.write_text("1")


@contextmanager
def inside(path: str | Path, kind: str = "net") -> Iterator[None]:
    """Sockets, devices and processes made in this block belong to the namespace at `path`."""
    with open(path, "rb") as namespace, _restoring(kind):
        system_call("setns", namespace.fileno(), _KINDS[kind])
        yield


def spawn(
    supervisor: int, network: str, command: Sequence[str], **options: Any
) -> "subprocess.Popen[Any]":
    """Start a command in one of a lab's network namespaces. It ends when the lab does."""
    hosts = Path(network.removeprefix(f"/proc/{supervisor}/root")).with_name(HOSTS)
    with inside(network), inside(f"/proc/{supervisor}/ns/pid", "pid"):
        process = subprocess.Popen([*_OWN_VIEW, str(hosts), *command], **options)
    # The kernel keeps a PID namespace, and its first process, until every member has been reaped.
    threading.Thread(target=process.wait, daemon=True).start()
    return process


@contextmanager
def _restoring(kind: str) -> Iterator[None]:
    """After the block, the thread is back in the namespace that it had."""
    with open(f"/proc/thread-self/ns/{kind}", "rb") as own:
        try:
            yield
        finally:
            system_call("setns", own.fileno(), _KINDS[kind])


def system_call(function: str, *arguments: object) -> int:
    """For what `os` lacks: its `setns` and `unshare` came only with Python 3.12."""
    result: int = getattr(_libc(), function)(*arguments)
    if result < 0:
        raise OSError(ctypes.get_errno(), f"{function}: {os.strerror(ctypes.get_errno())}")
    return result


@cache
def _libc() -> ctypes.CDLL:
    return ctypes.CDLL(None, use_errno=True)
