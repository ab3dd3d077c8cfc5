"""What the kernel says that a process is doing. Asking does not wake it."""

import os
from contextlib import suppress
from pathlib import Path


def is_stopped(pid: int) -> bool:
    """By a signal, and not by a debugger."""
    return _stat(Path(f"/proc/{pid}"))[0] == "T"


def is_polling(pid: int) -> bool:
    """Its main thread sleeps in `poll`. Where the kernel will not say, it counts as not."""
    with suppress(OSError), open(f"/proc/{pid}/wchan", "rb", buffering=0) as wchan:
        return b"poll" in wchan.read(64)
    return False


def is_busy(pid: int) -> bool:
    """One of its threads is running, or waits for a core, for a disk or for a kernel lock."""
    with suppress(OSError):
        return any(_stat(thread)[0] in "RD" for thread in Path(f"/proc/{pid}/task").iterdir())
    return False


def cpu_seconds(pid: int) -> float:
    """Of all its threads."""
    return sum(map(int, _stat(Path(f"/proc/{pid}"))[11:13])) / os.sysconf("SC_CLK_TCK")


def _stat(folder: Path) -> list[str]:
    """The fields from its state on. A process that has gone is in state X."""
    try:
        return (folder / "stat").read_text(errors="replace").rpartition(")")[2].split()
    except OSError:
        return ["X"]
