"""A study as plain data, with every sweep spelled out."""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from ..routing.options import Options

FORMAT_VERSION = 1

Cell = str | int | float | bool | None
Row = dict[str, Cell]  # one request under one method

_Count = Annotated[int, Meta(ge=1, le=1_000_000)]
Rule = Literal["none", "pareto", "random", "weighted", "uniform", "normal", "ab-normal", "unknown"]
Extra = Literal["normalised", "unknown_area", "hurst_estimate"]

TRAFFIC = ("sources", "hurst", "duty", "wavelengths", "ports")


class Networks(Struct, frozen=True, kw_only=True):
    """Generated graphs of one kind, or one file."""

    name: str | None = None
    generate: str | None = None
    degree: float | None = None
    weights: int | None = None
    graphs: _Count = 1
    file: str | None = None
    load: dict[str, Any] = {}  # the keyword options of `load`

    @property
    def label(self) -> str:
        return self.name or self.generate or self.file or ""


class Requests(Struct, frozen=True, kw_only=True):
    name: str | None = None
    count: _Count = 100  # for each entry of `networks`, shared out among its graphs
    ends: Literal["any", "apart"] = "any"
    metrics: tuple[str, ...] = ()  # the minimised one first
    constraints: _Count | None = None  # use only this many of them
    bounds: Rule = "pareto"
    slack: Annotated[float, Meta(gt=-1, le=1e6)] = 0.0
    unknown_b: Annotated[int, Meta(ge=2)] = 7  # MEFPA's b, for the rule `unknown`
    max: dict[str, Annotated[float, Meta(ge=0)]] = {}  # fixed bounds; they override drawn ones
    file: str | None = None

    # ON/OFF traffic. Without `sources`, each request meets an idle network.
    sources: Annotated[int, Meta(ge=1, le=100)] | None = None  # at each router
    hurst: Annotated[float, Meta(gt=0.5, lt=1)] = 0.75
    duty: Annotated[float, Meta(ge=0.001, le=0.999)] = 0.25  # the share of time spent ON
    wavelengths: _Count = 6  # on each link, each way
    ports: _Count = 4  # add ports at each router, and as many drop ports


class Method(Struct, frozen=True, kw_only=True):
    name: str | None = None
    options: Options
    setup: Literal["parallel", "sequential"] | None = None  # None: search only
    install_ms: Annotated[float, Meta(ge=0, le=100)] = 1.0
    lab: bool = False
    columns: Row = {}  # how results.csv tells it from the others


class Figure(Struct, frozen=True, kw_only=True):
    name: Annotated[str, Meta(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,79}\Z")] = "figure"
    title: str = ""
    kind: Literal["bars", "lines", "scatter", "table"] = "bars"
    x: str | None = None
    y: tuple[str, ...] = ("found",)
    series: tuple[str, ...] = ("method",)
    panels: str | None = None
    where: dict[str, Cell | list[Cell]] = {}
    against: Row = {}  # show the difference from this method, request by request
    log: Literal["", "x", "y", "xy"] = ""
    published: dict[str, list[float | None]] = {}  # a series' label: a paper's values along x


class Experiment(Struct, frozen=True, kw_only=True):
    """Every method on every request of every network."""

    name: str
    about: str
    networks: list[Networks]
    requests: list[Requests]
    methods: list[Method]
    extras: list[Extra]
    figures: list[Figure]


class Study(Struct, frozen=True, kw_only=True):
    title: str
    about: str
    seed: int
    experiments: list[Experiment]
    folder: str  # where its files and selectors are
    text: str  # as it was written
