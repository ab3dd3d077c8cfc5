"""A row of the table, and the clock that fills it."""

import statistics
import time
from collections.abc import Callable
from typing import NamedTuple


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
