"""What a lab needs of its machine. This imports anywhere, for any user."""

import os
import shlex
import shutil
import site
import subprocess
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from .control.home import ROOT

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
    "traceroute": ("traceroute", "tracing a connection"),
    "tcpdump": ("tcpdump", "reading captures"),
}
# Module: its package on PyPI. Mininet imports distutils, which left Python in 3.12.
_MODULES = {
    "mininet": "mininet",
    "os_ken": "os-ken",
    "pyroute2": "pyroute2",
    "distutils": "setuptools",
}
_PRIVILEGED = "in a container, docker run --privileged"
# The steps of trial.py, and the remedy for each.
_STEPS = {
    "namespaces": _PRIVILEGED,
    str(ROOT): f"mount -t tmpfs tmpfs {ROOT.parent}",
    "network devices": f"modprobe veth; {_PRIVILEGED}",
    "/dev/net/tun": f"modprobe tun; {_PRIVILEGED}",
    "packet sockets": f"modprobe af_packet; {_PRIVILEGED}",
}
_TIMEOUT = 60  # seconds for the trial


class Requirement(NamedTuple):
    name: str
    met: bool
    mend: str  # the remedy: a command if there is one, or else what to do
    only_for: str | None = None  # set if a lab runs without it
    cause: str | None = None  # what the kernel said

    def __str__(self) -> str:
        return f"{self.name}{f', {self.cause}' if self.cause else ''} ({self.mend})"


def check() -> list[Requirement]:
    """What keeps a lab from running here, each with its remedy. Empty when a lab can run."""
    return [need for need in requirements() if not need.met and not need.only_for]


def requirements() -> list[Requirement]:
    """Everything that can be examined here, met or not."""
    needs = [Requirement("Linux", sys.platform == "linux", "use a Linux virtual machine or WSL 2")]
    if not needs[0].met:
        return needs
    root = os.geteuid() == 0
    sudo = "" if root else "sudo "  # which a container may not have
    needs.append(Requirement("root", root, as_root()))
    for name, (package, only_for) in _PROGRAMS.items():
        remedy = f"{sudo}apt-get install --no-install-recommends {package}"
        needs.append(Requirement(name, bool(shutil.which(name, path=path())), remedy, only_for))
    for module, package in _MODULES.items():
        remedy = shlex.join([sys.executable, "-m", "pip", "install", package])
        needs.append(Requirement(f"Python's {module}", bool(find_spec(module)), remedy))
    if root and all(shutil.which(name, path=path()) for name in ("unshare", "ip")):
        return needs + _kernel_requirements()
    remedy = sudo + _STEPS["/dev/net/tun"]
    return [*needs, Requirement("/dev/net/tun", os.path.exists("/dev/net/tun"), remedy)]


def as_root() -> str:
    """The command that runs this very program as root.

    sudo forgets the PATH and the environment, and `-P` keeps a folder called macroroute in the
    working directory from being taken for the package.
    """
    program = sys.argv[0] if sys.argv else ""
    if Path(program).name == "macroroute" or Path(program).match("macroroute/__main__.py"):
        arguments = ["-P", "-m", "macroroute", *sys.argv[1:]]
    else:
        arguments = sys.orig_argv[1:]
    kept = {k: v for k, v in os.environ.items() if k.startswith("MACROROUTE_") or k == "PYTHONPATH"}
    if site.getusersitepackages() in sys.path:  # as after `pip install --user`
        kept["PYTHONUSERBASE"] = site.getuserbase()
    settings = ["env", *(f"{name}={value}" for name, value in kept.items())] if kept else []
    return shlex.join(["sudo", *settings, sys.executable, *arguments])


def path() -> str:
    """The daemons live in sbin, which `su` and ordinary users often leave off their PATH."""
    return os.pathsep.join([os.environ.get("PATH", os.defpath), "/usr/sbin", "/sbin"])


def _kernel_requirements() -> list[Requirement]:
    """The steps that work, and the first that does not. Later ones build on it."""
    try:
        passed, cause = _trial(), None
    except subprocess.CalledProcessError as failure:
        passed, cause = failure.stdout.splitlines(), failure.stderr.strip().rpartition("\n")[2]
    except subprocess.TimeoutExpired:
        passed, cause = [], f"no answer in {_TIMEOUT} s"
    needs: list[Requirement] = []
    for step, remedy in _STEPS.items():
        if step not in passed:
            return [*needs, Requirement(step, False, remedy, cause=cause)]
        needs.append(Requirement(step, True, remedy))
    return needs


@cache  # a failure is raised, and so tried again
def _trial() -> list[str]:
    command = [*UNSHARE, sys.executable, "-P", "-m", f"{__package__}.trial"]
    return subprocess.check_output(
        command,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"PATH": path()},
        timeout=_TIMEOUT,
    ).splitlines()
