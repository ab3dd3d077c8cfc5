"""What a lab needs of its machine. This imports anywhere, for any user."""

import os
import shlex
import shutil
import subprocess
import sys
from importlib.util import find_spec
from typing import NamedTuple

# A lab has its own interfaces, mounts and processes, and they all end with its first process.
UNSHARE = ("unshare", "--net", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc")

# Program: its Debian package, and the one thing that needs it if the lab runs without.
_PROGRAMS = {
    "unshare": ("util-linux", None),
    "mount": ("mount", None),
    "ip": ("iproute2", None),
    "ovs-vswitchd": ("openvswitch-switch", None),
    "ovsdb-server": ("openvswitch-switch", None),
    "ping": ("iputils-ping", None),
    "mnexec": ("mininet", "lab shell"),
    "iperf3": ("iperf3", "measuring throughput"),
    "tcpdump": ("tcpdump", "reading captures"),
}
# Module: its package on PyPI. Mininet imports distutils, which left Python in 3.12.
_MODULES = {"mininet": "mininet", "os_ken": "os-ken", "distutils": "setuptools"}


class Requirement(NamedTuple):
    name: str
    met: bool
    mend: str  # the command, or failing that the step, that meets it
    only_for: str | None = None  # set if a lab runs without it

    def __str__(self) -> str:
        return f"{self.name} ({self.mend})"


def check() -> list[Requirement]:
    """What keeps a lab from running here, each with its remedy. Empty when a lab can run."""
    return [need for need in requirements() if not need.met and not need.only_for]


def requirements() -> list[Requirement]:
    """Everything that can be examined here, met or not."""
    needs = [Requirement("Linux", sys.platform == "linux", "use a Linux virtual machine or WSL 2")]
    if not needs[0].met:
        return needs
    root = os.geteuid() == 0
    needs.append(Requirement("root", root, f"sudo {shlex.quote(sys.executable)} -m macroroute ..."))
    for name, (package, only_for) in _PROGRAMS.items():
        mend = f"sudo apt-get install --no-install-recommends {package}"
        needs.append(Requirement(name, bool(shutil.which(name, path=path())), mend, only_for))
    for module, package in _MODULES.items():
        mend = shlex.join([sys.executable, "-m", "pip", "install", package])
        needs.append(Requirement(f"Python's {module}", bool(find_spec(module)), mend))
    mend = "sudo modprobe tun; for a container, docker run --privileged"
    needs.append(Requirement("/dev/net/tun", os.path.exists("/dev/net/tun"), mend))
    if root and shutil.which("unshare", path=path()):
        mend = "for a container, docker run --privileged"
        needs.append(Requirement("namespaces", _succeeds(*UNSHARE, "true"), mend))
    return needs


def path() -> str:
    """The daemons live in sbin, which `su` and ordinary users often leave off their PATH."""
    return os.pathsep.join([os.environ.get("PATH", os.defpath), "/usr/sbin", "/sbin"])


def _succeeds(*command: str) -> bool:
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PATH": path()})
    return done.returncode == 0
