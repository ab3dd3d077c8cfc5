"""A lab's folder under /run: its sockets and its log, for its owner alone."""

import os
import re
import shutil
import time
from contextlib import suppress
from pathlib import Path

from ...common.errors import InputError

ROOT = Path("/run/macroroute")
DEFAULT_NAME = "default"
_STALE = 60  # seconds; an unlocked folder that is older belongs to no lab that is starting


class Home:
    def __init__(self, name: str) -> None:
        if not re.fullmatch(r"\w[\w.-]{0,39}", name, re.ASCII):
            raise InputError(
                f"a lab's name is up to 40 ASCII letters, digits, '.', '-' and '_', "
                f"starting with a letter, a digit or '_', not {name!r}"
            )
        self.name = name
        self.folder = ROOT / name
        self.control = self.folder / "control"  # the supervisor's socket
        self.plan = self.folder / "plan"
        self.log = self.folder / "log"
        self.ovs = self.folder / "ovs"  # OVS_RUNDIR, which the controller's sockets share
        self.namespaces = self.folder / "namespaces"  # mounted in the supervisor's view alone

    def namespace(self, supervisor: int, name: str) -> str:
        """The path of a network namespace, for any process that knows the supervisor's id."""
        return f"/proc/{supervisor}/root{self.namespaces.resolve()}/{name}"

    def claim(self) -> int | None:
        """Lock the folder and empty it; None if a lab has it. The lock lasts until the last
        process that holds the returned descriptor ends, however it ends."""
        import fcntl

        ROOT.mkdir(mode=0o700, exist_ok=True)
        while True:
            self.folder.mkdir(mode=0o700, exist_ok=True)
            try:
                lock = os.open(self.folder, os.O_RDONLY)
            except FileNotFoundError:
                continue
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                os.close(lock)
                return None
            if self.folder.exists() and os.path.samestat(os.fstat(lock), self.folder.stat()):
                break
            os.close(lock)  # its last holder removed it meanwhile
        for entry in self.folder.iterdir():
            shutil.rmtree(entry) if entry.is_dir() else entry.unlink()
        return lock

    def remove(self, timeout: float = 0.0) -> bool:
        """Remove the folder once no lab has it, waiting up to `timeout` seconds for that."""
        deadline = time.monotonic() + timeout
        while (lock := self.claim()) is None:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.01)
        self.folder.rmdir()
        os.close(lock)
        return True

    def last_log_line(self) -> str:
        lines = self.log.read_text(errors="replace").splitlines() if self.log.exists() else []
        return lines[-1] if lines else "it left no message"


def sweep() -> None:
    """Remove the folders of labs that were killed before they could remove their own."""
    for plan in ROOT.glob("*/plan"):
        with suppress(OSError, InputError):
            if time.time() - plan.stat().st_mtime > _STALE:
                Home(plan.parent.name).remove()
