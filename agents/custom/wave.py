"""What a user's wave is made from, and all that it sees of a place."""

import random
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from msgspec import Struct

if TYPE_CHECKING:
    from ...routing.spec import Request


class Wave(Struct):
    """A mobile agent. Subclass it, declare the fields that travel with it, and write `run`.

        class Hello(macroroute.Wave):
            hops: int = 0

            def run(self, place):
                if place.memory.setdefault("first", self) is self:
                    place.report(self.hops)
                    for link in place.links:
                        place.send(link, Hello(self.hops + 1))

    Fields need types, as in a dataclass: numbers, text, and tuples, lists, sets and dicts of them.
    """

    def run(self, place: "Place") -> object:
        """Called at each router that the wave reaches. It ends there unless it sends a wave on."""
        raise NotImplementedError(f"{type(self).__name__} has no method run(self, place)")


@dataclass(frozen=True, slots=True, eq=False)
class Link:
    """A usable link out of a place."""

    peer: str  # the router at the far end
    weights: dict[str, int | float]  # by metric, in the file's units
    free: float  # Mbit/s that are not reserved
    number: int  # its position in the network's list of links, which tells parallel ones apart
    peer_domain: str = ""
    load: float = 0.0  # Mbit/s of data that it carried just now

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Link) and self.number == other.number and self.peer == other.peer

    def __hash__(self) -> int:
        return self.number


def weights_of(metrics: Iterable[str], values: Mapping[str, float]) -> dict[str, int | float]:
    """A link's weights for users' code. Whole numbers are ints, so that they fit an `int` field."""
    weights = {metric: 1 if metric == "hops" else values.get(metric, 0) for metric in metrics}
    return {m: int(w) if w < 2**53 and w == int(w) else w for m, w in weights.items()}


@dataclass(slots=True)
class Place(ABC):
    """One router, as a wave finds it."""

    router: str
    domain: str
    is_border: bool  # it has a link to another domain
    links: list[Link]
    memory: dict[Any, Any]  # shared by the waves of one launch or protocol at this router
    now: float  # ms since the launch, or the protocol's start
    random: random.Random  # this router's own, seeded by the launch
    request: "Request | None"  # what to find a path for, when the wave runs as an algorithm
    came_by: Link | None  # the link back to the sender; None if the wave crossed no link

    @abstractmethod
    def send(self, link: Link, wave: Wave) -> None:
        """Put a copy of `wave`, as it is now, on one of this place's links."""

    @abstractmethod
    def report(self, value: Any) -> None:
        """Send a value home to the launch. It arrives as JSON would hold it: a tuple as a list."""

    @abstractmethod
    def after(self, ms: float, wave: Wave) -> None:
        """Run a copy of `wave` here, so many ms from now."""

    @abstractmethod
    def on_link_change(self, wave: Wave) -> None:
        """Run a copy of `wave` here each time this router notices one of its links fail, return
        or change. It replaces an earlier wave of the same class."""

    @abstractmethod
    def forward(self, router: str, link: Link | None, labels: Sequence[int] = ()) -> None:
        """Send packets for that router's host out by `link`, with `labels` pushed, top first.
        A `link` of None removes the route."""

    @abstractmethod
    def new_label(self) -> int:
        """A label of this router's own, for `switch`."""

    @abstractmethod
    def switch(self, label: int, link: Link | None, labels: Sequence[int] = ()) -> None:
        """Packets that come with `label` on top leave by `link`, with `labels` in its place.
        A `link` of None removes the rule."""

    @abstractmethod
    def mark(self, link: Link, on: bool = True) -> None:
        """Highlight a link in the replay and the live page."""
