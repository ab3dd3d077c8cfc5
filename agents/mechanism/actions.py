"""What a place hands back. It does no input or output of its own."""

from collections.abc import Callable
from typing import Any, Literal

from msgspec import Struct

from ...routing.macro.efm import Vector
from .events import Event
from .labels import Refusal, Rule
from .routes import Entries
from .wave import ProtocolWave

# Why a wave ended, or did not clone itself onto a link.
Cause = Literal["loop", "bound", "bandwidth", "avoided", "dominated", "dead end", "arrived"]
Done = Callable[[Any, Exception | None], None]  # an outcome, or the error that prevented one


class Send(Struct):
    wave: ProtocolWave
    to: int
    via: int | None = None  # the arc that a flooding wave crosses
    along: tuple[int, ...] | None = None  # every arc of its way; otherwise the underlay picks
    otherwise: Callable[[], list["Action"]] | None = None  # if the underlay knows no way there


class Apply(Struct):
    """Change the switch's label table, and call `then` once it is done or refused."""

    rule: Rule
    install: bool  # or remove
    then: Callable[[Refusal | None], list["Action"]]


class After(Struct):
    """Set a timer at this place. Unless `lasting`, it lapses if the job ends first."""

    nanoseconds: int
    then: Callable[[], list["Action"]]
    lasting: bool = False


class Watch(Struct):
    """Until the job ends, call `then` at this place whenever any links may have changed."""

    then: Callable[[], list["Action"]]


class Forward(Struct):
    """Change the job's own routes and label rules at this router. They last until it ends."""

    entries: Entries


class Offload(Struct):
    """Start work that may be slow, and call `then` with its result. Other waves go on meanwhile."""

    start: Callable[[Done], None]
    then: Callable[[Any], list["Action"]]


def run_now(work: Callable[[], Any], done: Done) -> None:
    """Do work in this thread, and tell `done` how it ended."""
    try:
        outcome = work()
    except Exception as error:
        done(None, error)
    else:
        done(outcome, None)


class Finish(Struct):
    """The job is done, and this is its outcome."""

    outcome: ProtocolWave


class Announce(Struct):
    """Log an event at this router. A connection whose end is here acts on it."""

    event: Event


class Died(Struct):
    """For observers: the running wave ended here or, with `arc`, its clone for that arc did."""

    cause: Cause
    arc: int | None = None


class Folded(Struct):
    """For observers: a managing node chose among one border pair's candidates."""

    level: int
    origin: int
    end: int
    candidates: list[Vector]
    kept: list[Vector]


class Shown(Struct):
    """For observers: what a user's program has changed at a router."""

    program: int
    router: int
    entries: Entries
    marks: dict[int, bool]  # by arc
    memory: dict[str, Any] | None = None  # all of it


Note = Died | Folded | Shown
Action = Send | Apply | After | Watch | Forward | Offload | Finish | Announce | Note
