"""A trace: what the agents did for one connection or one launch, and the network they did it in.

Routers, links and arcs are numbers, as in `Network`. Times are milliseconds since the recorder was
attached. Weights are in the form that adds up (see `additive`).
"""

from typing import Annotated, Literal, Self

from msgspec import Meta, Struct
from msgspec.structs import replace

from ...routing.macro.efm import Vector
from ...topologies.network import Network, Router
from ..mechanism.labels import Rule
from ..signalling.records import Connected, Recovery

FORMAT_VERSION = 3  # it has all the keys of 1 and 2, so one decoder reads them; see `migration`

Purpose = Literal["route", "way back", "standby"]
_Size = Annotated[float, Meta(ge=0)]


class Edge(Struct):
    source: int
    target: int
    metrics: dict[str, _Size]


class Topology(Struct):
    name: str
    directed: bool
    routers: list[Router]
    links: list[Edge]

    @classmethod
    def of(cls, network: Network) -> Self:
        routers = [
            replace(router, attrs={k: v for k, v in router.attrs.items() if _is_plain(v)})
            for router in network.routers
        ]
        links = [Edge(link.source, link.target, link.metrics) for link in network.links]
        return cls(str(network.attrs.get("name", "")), network.directed, routers, links)


def _is_plain(value: object) -> bool:
    """Names and coordinates are; whatever else a graph from Python may hold is left out."""
    if isinstance(value, list | tuple):
        return all(map(_is_plain, value))
    return type(value) in (str, int, float)


class Flight(Struct, array_like=True):
    """One wave, from being sent until the place that it reached had dealt with it."""

    serial: int
    kind: str
    start: int
    end: int
    way: tuple[int, ...]  # arcs
    sent: float
    arrived: float | None  # None: it was lost
    paths: list[tuple[tuple[int, ...], tuple[float, ...]]]  # the best few: arcs and weights
    carried: int  # how many paths it had in all
    clones: int
    deaths: list[tuple[str, int | None]]  # causes: its own, or with an arc, that of a clone
    label: int | None
    refusal: str | None
    fields: dict[str, str] = {}  # of a user's wave, as text
    # What its weights measure, if its search has other metrics or bounds than `Trace.choice`. The
    # search for a bypass does.
    metrics: tuple[str, ...] = ()


class Kind(Struct):
    """What a page can say of a kind of wave that it does not know."""

    summary: str
    floods: bool


class Fold(Struct):
    """What reached a managing node for one pair of border nodes."""

    origin: int
    end: int
    at: float
    top: bool  # these are the arrivals at the target, which no selector cuts
    found: int  # more than there are candidates, if those are a sample
    candidates: list[Vector]
    kept: list[int]  # positions among the candidates


class Choice(Struct):
    """How the search chose among paths."""

    selector: str
    T: Annotated[int, Meta(ge=1)]
    metrics: Annotated[tuple[str, ...], Meta(min_length=1)]
    limits: tuple[float | None, ...]
    prune: bool
    seed: int


class RouterChange(Struct):
    """What a user's waves changed at one router. A value of None removes its entry or its row."""

    at: float
    router: int
    # For the router that packets are for, or minus their label: the arc out and the labels to push.
    entries: list[tuple[int, int | None, tuple[int, ...]]]
    marks: list[tuple[int, bool]]  # by arc
    memory: list[tuple[str, str | None]]  # by name, as text


class Scene(Struct):
    """One phase of one piece of work. The search for paths has a scene for each level."""

    purpose: Purpose
    phase: str
    level: int  # 0 outside the search for paths
    sent: dict[str, int]  # by kind: all the waves, of which `flights` may be a sample
    counts: list[tuple[float, dict[str, int]]]  # running totals, of all the waves too
    flights: list[Flight]
    folds: list[Fold]
    rules: list[tuple[float, bool, Rule]]  # when, and whether installed or removed
    changes: list[RouterChange] = []


class Incident(Struct):
    """A line of the runtime's log, such as a link's failure or a router's noticing it."""

    at: float
    kind: str
    router: int | None
    link: int | None
    detail: str


class Episode(Struct):
    """The first is the connection's set-up. Each other begins when links change, or it moves."""

    at: float
    down: list[int]  # links
    managers: list[list[int]]  # by level, from 1
    scenes: list[Scene]
    recovery: Recovery | None = None
    events: list[Incident] = []


class Finding(Struct):
    """A value that a user's wave reported."""

    router: int
    value: str
    ms: float


class Launched(Struct):
    """A user's wave, and what came of it."""

    wave: str
    router: int | None  # None for a protocol, which starts at all
    findings: list[Finding]  # the first of them
    reports: int
    waves: int
    complete: bool
    error: str | None = None  # the fault or the limit that ended it
    destination: int | None = None  # whose routes the page draws at first
    cut_short: bool = False  # the recording grew too long, and ended before the waves did


class Trace(Struct, kw_only=True):
    format_version: int = FORMAT_VERSION
    live: bool  # recorded in the lab, not in simulation
    network: Topology
    route: Connected | None  # None for a launch
    launch: Launched | None = None
    choice: Choice | None  # None if no wave searched for the route
    kinds: dict[str, Kind] = {}
    episodes: Annotated[list[Episode], Meta(min_length=1)]
