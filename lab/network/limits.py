"""What a lab's processes ask of the kernel for themselves."""

import os
import resource
from contextlib import suppress
from pathlib import Path

_NICENESS = -10


def allow_many_files() -> None:
    """Each link and each node's shell takes descriptors, and the usual limit is 1,024."""
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


def raise_priority() -> None:
    """Run this process and its children before other work, since they work in real time."""
    with suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, 0, _NICENESS)
    # Most desktops share the cores out by session first, and a lab is a session of its own.
    with suppress(OSError):
        Path("/proc/self/autogroup").write_text(str(_NICENESS))
