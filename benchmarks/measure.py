"""A row of the table, the clocks that fill it, and the release that it is measured against."""

import configparser
import inspect
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import textwrap
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

RELEASE, LAST_RELEASE = "version 0.1.0", "version 0.2.0"
_COMMITS = {RELEASE: "b711e7a", LAST_RELEASE: "84184e7"}

Returned = TypeVar("Returned")

_SCRIPT = """from __future__ import annotations
import json, pathlib, sys
{source}
pathlib.Path("outcome.json").resolve().write_text(json.dumps({name}(*json.load(sys.stdin))))
"""


class Absent(Exception):
    """Something that a row needs is missing. Says what to install."""


class Row(NamedTuple):
    task: str
    ours: float | None  # seconds; None where the row was skipped, and `note` says why
    rival: str = ""
    theirs: float | None = None  # seconds
    target: str = ""
    met: bool | None = None
    note: str = ""


def race(*runners: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each runner's median time in seconds. They take turns, after one round to warm up."""
    times: list[list[float]] = [[] for _ in runners]
    for _ in range(rounds + 1):
        for runner, taken in zip(runners, times, strict=True):
            start = time.perf_counter()
            runner()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]


def timed(call: Callable[[], Returned]) -> tuple[float, Returned]:
    """CPU seconds, and what the call returned."""
    start = time.process_time()
    outcome = call()
    return time.process_time() - start, outcome


def side_by_side(task: Callable[..., Any], *arguments: Any) -> tuple[Any, Any]:
    """What `task(*arguments)` returns with this code, and with the release's.

    Each runs in a new process, which is handed the task's source alone. So the task imports what
    it needs, keeps to the public interface, and times itself. Its arguments and result are JSON.
    """
    theirs = release()
    return in_new_process(task, *arguments), in_new_process(task, *arguments, environment=theirs)


def in_new_process(
    task: Callable[..., Any], *arguments: Any, environment: dict[str, str] | None = None
) -> Any:
    script = _SCRIPT.format(source=textwrap.dedent(inspect.getsource(task)), name=task.__name__)
    with tempfile.TemporaryDirectory() as folder:  # where no source tree hides the package
        command, given = [sys.executable, "-c", script], json.dumps(arguments).encode()
        done = subprocess.run(command, input=given, cwd=folder, env=environment, stdout=sys.stderr)
        if done.returncode:
            raise RuntimeError(f"{task.__name__} failed{' under the release' * bool(environment)}")
        return json.loads(Path(folder, "outcome.json").read_text())


def release(name: str = RELEASE) -> dict[str, str]:
    """The environment in which `macroroute` is that release, for this Python.

    The release comes from git's history, and stays in the user's cache with its compiled kernels.
    """
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    home = cache / "macroroute" / f"release-{_COMMITS[name]}"
    if not home.exists():
        home.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=home.parent) as folder:
            _unpack(Path(folder), _COMMITS[name])
            Path(folder, "installed").rename(home)
    return os.environ | {"PYTHONPATH": str(home)}


def _unpack(folder: Path, commit: str) -> None:
    """Lay the release out in `installed` as pip would: its top-level folders form one package."""
    try:
        command = ["git", "archive", "--output", str(folder / "tree.tar"), commit]
        subprocess.run(command, cwd=Path(__file__).parents[1], check=True, capture_output=True)
    except (FileNotFoundError, subprocess.CalledProcessError):
        raise Absent(f"needs git, and a clone that has the commit {commit}") from None
    with tarfile.open(folder / "tree.tar") as archive:
        archive.extractall(folder / "tree", filter="data")
    setup = configparser.ConfigParser()
    setup.read(folder / "tree" / "setup.cfg")
    (folder / "installed").mkdir()
    for line in setup["options"]["package_dir"].strip().splitlines():
        package, source = line.split(" = ")
        (folder / "tree" / source).rename(folder.joinpath("installed", *package.split(".")))
