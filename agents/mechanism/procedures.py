"""Procedures: what a user's request asks of the agents, written once for both transports.

A procedure is a generator. It yields a list of tasks, which a `Runtime` runs side by side, and gets
back the list of their outcomes. A task is a `Launch`, `Pause`, `Compute`, `Until`, `At` or
procedure.
"""

from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from .tally import Tally
from .wave import ProtocolWave

T = TypeVar("T")
Procedure = Generator[Sequence[Any], list[Any], T]

_RESTARTS = 16  # so that a link that flaps cannot put a search off for ever
NEW_JOB = 0  # stands in a launch's wave until the runtime numbers it


class Launch(NamedTuple):
    """Start a wave at a router. Its outcome is the wave that finishes it, or None if none came."""

    router: int
    wave: ProtocolWave
    tally: Tally
    max_waves: int | None = None


class Pause(NamedTuple):
    nanoseconds: int | None  # None: until it is cancelled


class Compute(NamedTuple):
    """Slow work that must not hold up a live network's waves."""

    work: Callable[[], Any]


class Signal:
    """Something that may happen while a task runs."""

    def __init__(self) -> None:
        self.waiting: dict[object, Callable[[], None]] = {}
        self.fired = 0  # times

    def fire(self) -> None:
        self.fired += 1
        for interrupt in list(self.waiting.values()):
            interrupt()


class Until(NamedTuple):
    """Run a task. If the signal fires first, cancel it and raise `Interrupted`."""

    task: Any
    signal: Signal


class At(NamedTuple):
    """Run a procedure as one router's. A wave that it launches elsewhere must first travel there,
    and the outcome must travel back."""

    router: int
    procedure: Procedure[Any]


class Cancelled(Exception):
    """Raised in a procedure whose outcome is no longer wanted."""


class Interrupted(Exception):
    """Raised in a procedure whose `Until` was cut short."""


def wait_for(condition: Callable[[], bool], signal: Signal) -> Procedure[None]:
    """The signal must fire whenever the condition may have come true."""
    while not condition():
        with suppress(Interrupted):
            yield [Until(Pause(None), signal)]


def undisturbed(signal: Signal, attempt: Callable[[], Procedure[T]]) -> Procedure[T]:
    """Begin the attempt again whenever the signal fires."""
    for _ in range(_RESTARTS):
        try:
            outcomes: list[T] = yield [Until(attempt(), signal)]
        except Interrupted:
            continue
        return outcomes[0]
    return (yield from attempt())
