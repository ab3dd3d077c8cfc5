"""What places ask of a user's code, and its answers.

They are plain data, so the code may live in another process. In a lab it does.
"""

from typing import Any

from msgspec import Struct

from ...routing.spec import Request
from .wave import Link

FIRST = ""  # stands for the class of the first wave, which the program makes itself


class Report(Struct):
    """A value that a wave reported."""

    router: str  # where
    value: Any
    ms: float  # when, since the launch


class Describe(Struct, tag=True):
    """Is it a wave, and not a function?"""


class Terms(Struct):
    """What holds for a whole launch or protocol."""

    routers: list[str]  # their ids
    first_label: int | None  # of its own range; None if all ranges are taken
    max_waves: int | None  # None for a protocol, whose limits are rates
    request: Request | None


class Surroundings(Struct):
    domain: str
    is_border: bool
    links: list[Link]


class Visit(Struct, tag=True):
    """A wave has reached a place. The answer is a `Departure`."""

    kind: str
    data: bytes
    router: str
    came_by: int | None  # a link's number
    now: float
    surroundings: Surroundings | None  # only if they have changed since the last visit here
    terms: Terms | None  # only with the very first visit


class Departure(Struct):
    """What the wave did. A link is given by its number, and a wave by its class and its fields."""

    clones: list[tuple[int, str, bytes]] = []
    timers: list[tuple[float, str, bytes]] = []  # each after so many ms
    reports: list[Any] = []
    watchers: list[tuple[str, bytes]] = []
    entries: list[tuple[int, int | None, tuple[int, ...]]] = []  # the key, the link, the labels
    marks: list[tuple[int, bool]] = []


class Recall(Struct, tag=True):
    """What is in the memory of one router, or of all? The answer is by router."""

    router: str | None = None


class Unsent(Struct, tag=True):
    """What had the wave that failed reported? The answer is a list of `Report`."""


class Solve(Struct, tag=True):
    """Which routers would a function take? The answer is their ids, or None."""

    nodes: list[tuple[str, dict[str, Any]]]
    edges: list[tuple[str, str, dict[str, Any]]]
    directed: bool
    request: Request


Question = Describe | Visit | Recall | Unsent | Solve
