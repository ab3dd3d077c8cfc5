"""The waves. Each names a program that every place already has, and carries typed data for it.

`job` ties together the waves that serve one errand. `level` is the level of the domain whose
business the wave is on: 1 inside a lowest domain, 2 among such domains, and so on.
"""

from typing import ClassVar

from msgspec import Struct

from ..routing.efm import EFM, Vector, Weights
from ..routing.selection import Selection
from .labels import Rule, Step

PHASES = PARTICIPANTS, PATHS, SET_UP = "participants", "paths", "set-up"
RELEASE = "release"


class _Record(Struct, frozen=True, array_like=True):
    pass


class Query(_Record, frozen=True):
    source: int | None  # both None when one domain's EFM is wanted for its own sake
    target: int | None
    selection: Selection
    bandwidth: float = 0.0
    avoid: tuple[int, ...] = ()  # SRLGs
    closed: tuple[int, ...] = ()  # arcs
    connection: int = 0  # this connection's own reservations count as free
    precomputed: bool = False  # managing nodes keep their EFMs for later requests
    top: int = 0  # the level of the domain that holds all participants; set by the climb


class Exit(_Record, frozen=True):
    """A link out of a domain, as its border node reports it."""

    arc: int
    level: int
    peer: int
    manager: int  # of the domain on the far side
    weights: Weights
    latency: int


class Border(_Record, frozen=True):
    router: int
    reach: int  # it is a border node of its domains below this level
    exits: tuple[Exit, ...]


class Work(_Record, frozen=True):
    """How a domain's EFM, and those beneath it, came about."""

    complete: bool = True  # no wave was given up for lost
    built: int = 0  # EFMs flooded for
    reused: int = 0  # EFMs taken from store

    def plus(self, other: "Work") -> "Work":
        complete = self.complete and other.complete
        return Work(complete, self.built + other.built, self.reused + other.reused)


class Lsp(_Record, frozen=True):
    """One direction of one path of a connection."""

    id: int
    connection: int
    ingress: int
    bandwidth: float


class Refusal(_Record, frozen=True):
    cause: str
    arc: int | None = None  # the link at fault, if it is a link


class Wave(Struct, frozen=True, array_like=True, tag=str.lower):
    phase: ClassVar[str]
    job: int
    level: int


# Phase 1: participants


class Climb(Wave, frozen=True):
    """Up from the source, to the lowest managing node that sees both ends."""

    phase = PARTICIPANTS
    query: Query
    destination: tuple[int, ...]  # the target's domain at each level


class Summon(Wave, frozen=True):
    """Down from a managing node to each child, be it a domain or a router."""

    phase = PARTICIPANTS
    query: Query
    parent: int | None


class Ready(Wave, frozen=True):
    """A child's reply: its border nodes. A domain sends it once its own EFM stands."""

    phase = PATHS
    child: int
    borders: tuple[Border, ...]
    state: bytes  # a digest of all that the child's EFM depends on
    work: Work


class Present(Ready, frozen=True):
    """A router's reply."""

    phase = PARTICIPANTS


# Phase 2: paths


class Explore(Wave, frozen=True):
    """Floods a lowest domain, router by router."""

    phase = PATHS
    routers: tuple[int, ...]  # its origin first
    arcs: tuple[int, ...]
    weights: Weights
    launched: int  # by its origin's clock, in nanoseconds
    credit: int


class Cross(Wave, frozen=True):
    """Floods a higher domain, from one child's managing node to the next."""

    phase = PATHS
    origin: int
    entry: int  # the border node by which it enters the child
    visited: tuple[int, ...]  # managing nodes
    vectors: tuple[Vector, ...]
    credit: int


class Report(Wave, frozen=True):
    """Paths between two border nodes, for the managing node."""

    phase = PATHS
    origin: int
    end: int
    vectors: tuple[Vector, ...]
    credit: int


class Refund(Wave, frozen=True):
    """A dead wave's credit, for the managing node."""

    phase = PATHS
    credit: int


class Verdict(Wave, frozen=True):
    """The arrivals at the target, for the source."""

    phase = PATHS
    arrivals: tuple[Vector, ...]
    work: Work


class Mesh(Wave, frozen=True):
    """The outcome of summoning one domain alone."""

    phase = PATHS
    efm: EFM


# Phase 3: set-up


class Reserve(Wave, frozen=True):
    """Fans out down the hierarchy with each part's share of the path."""

    phase = SET_UP
    lsp: Lsp
    steps: tuple[Step, ...]
    parent: int | None


class Bind(Wave, frozen=True):
    """A label, from the router that will take it off to the one that must put it on."""

    phase = SET_UP
    label: int


class Confirm(Wave, frozen=True):
    """Back up the hierarchy: the rules that now stand, or why a part was refused."""

    phase = SET_UP
    rules: tuple[Rule, ...] = ()
    refusal: Refusal | None = None


class Admit(Wave, frozen=True):
    """At the ingress: send the connection's traffic down this path."""

    phase = SET_UP
    lsp: Lsp


class Release(Reserve, frozen=True):
    """Fans out like `Reserve`, and frees whatever the path holds."""

    phase = RELEASE


class Released(Confirm, frozen=True):
    phase = RELEASE


class Path(Wave, frozen=True):
    """The sequential baseline, on its way to the target."""

    phase = SET_UP
    lsp: Lsp
    steps: tuple[Step, ...]
    position: int


class Resv(Path, frozen=True):
    """The sequential baseline, on its way back."""

    labels: dict[int, int]  # level: the label bound last
    rules: tuple[Rule, ...]
    refusal: Refusal | None
