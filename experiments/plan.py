"""A study, checked against its files and laid out as settings that any worker can run.

A *setting* is one entry of `networks` with one entry of `requests`. A *trial* is one of its
requests under every method. Under traffic, requests depend on each other, so a trial is a graph's
whole run.
"""

import hashlib
import random
import sys
from collections.abc import Iterator
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from ..routing.request import Request
from ..routing.request_file import read_requests
from ..routing.selection import load_selector
from ..routing.solvers import NAMES
from ..topologies.errors import InputError, unknown
from ..topologies.formats import load
from ..topologies.formats.draft import located
from ..topologies.generators import generate
from ..topologies.network import Link, Network, Router
from .study import TRAFFIC, Experiment, Extra, Method, Networks, Requests, Row, Study

_QUICK_REQUESTS = 120  # shared out among a study's settings


class Setting(Struct, frozen=True, kw_only=True):
    experiment: int
    seed: int
    networks: Networks
    requests: Requests  # with `metrics` and `count` filled in
    methods: list[Method]
    extras: list[Extra]
    packed: bytes  # a network file's content, since workers may not see the file
    listed: list[Request]  # and a request file's
    routers: int

    @property
    def trials(self) -> int:
        return self.networks.graphs if self.requests.sources else self.requests.count

    @property
    def needs_lab(self) -> bool:
        return any(method.lab for method in self.methods)

    @property
    def columns(self) -> Row:
        """How results.csv tells it from the others."""
        networks, requests = self.networks, self.requests
        columns: Row = {
            "network": networks.label,
            "routers": self.routers,
            "degree": networks.degree,
            "weights": networks.weights,
            "requests": requests.name or requests.file,
            "ends": None if self.listed else requests.ends,
            "constraints": len(requests.metrics),
            "bounds": requests.bounds,
            "slack": None if requests.bounds == "none" else requests.slack,
            "unknown_b": requests.unknown_b if requests.bounds == "unknown" else None,
        }
        columns |= {key: getattr(requests, key) for key in TRAFFIC if requests.sources}
        return {key: value for key, value in columns.items() if value is not None}

    def graph_of(self, trial: int) -> int:
        return trial * self.networks.graphs // self.trials

    def graph_seed(self, graph: int) -> int:
        """What `macroroute generate --seed` needs to make the same graph."""
        return random.Random(f"{self.seed} graph {graph}").getrandbits(31)

    def network(self, graph: int) -> Network:
        networks = self.networks
        recipe = networks.generate, self.graph_seed(graph), networks.degree, networks.weights
        return _network(self.experiment, self.packed, *recipe)

    def dice(self, *purpose: object) -> random.Random:
        """A generator that depends on no worker, method or earlier trial. Entries of `requests`
        share it, so a sweep of the bounds keeps its sources and targets."""
        return random.Random(" ".join(map(str, (self.seed, *purpose))))


class Plan(Struct, frozen=True):
    settings: list[Setting]
    modules: list[str]  # the files of the user's selectors
    identity: dict[str, str]  # each thing that the results depend on, and a digest of it


def make_plan(study: Study, quick: bool = False) -> Plan:
    settings: list[Setting] = []
    for number, experiment in enumerate(study.experiments):
        with located(experiment.name):
            settings += _settings(study, number, experiment)
    if quick:
        settings = [_shrunk(setting, len(settings)) for setting in settings]
    names = {name.partition(":")[0] for setting in settings for name in own_selectors(setting)}
    files = (getattr(sys.modules.get(name), "__file__", None) for name in sorted(names))
    modules = [file for file in files if file]
    parts = {
        "study": [replace(setting, packed=b"", listed=[], routers=0) for setting in settings],
        "network file": [hashlib.sha256(setting.packed).digest() for setting in settings],
        "request file": [setting.listed for setting in settings],
        "selector": [Path(file).read_bytes() for file in modules],
        "version of macroroute": version("macroroute"),
    }
    return Plan(settings, modules, {part: _digest(content) for part, content in parts.items()})


def own_selectors(setting: Setting) -> set[str]:
    """The selectors that are named as `module:function`."""
    names = {m.options.selector for m in setting.methods if m.options.algorithm == "macro"}
    return {name for name in names if ":" in name and not name.startswith("ts:")}


def _settings(study: Study, number: int, experiment: Experiment) -> Iterator[Setting]:
    for method in experiment.methods:
        if method.options.algorithm not in ("macro", *NAMES):
            raise unknown("algorithm", method.options.algorithm, ("macro", *NAMES))
    for networks in experiment.networks:
        packed = _pack(networks, study.folder)
        for requests in experiment.requests:
            setting = Setting(
                experiment=number,
                seed=study.seed,
                networks=networks,
                requests=requests,
                methods=experiment.methods,
                extras=experiment.extras,
                packed=packed,
                listed=[],
                routers=0,
            )
            with located(networks.label):
                yield _resolved(setting, study.folder)


def _resolved(setting: Setting, folder: str) -> Setting:
    network, requests, listed = setting.network(0), setting.requests, []
    if requests.file is None:
        requests = replace(requests, metrics=_metrics(requests, network))
    else:
        listed = read_requests(Path(folder, requests.file), network, bounds=requests.max)
        metrics = dict.fromkeys(m for asked in listed for m in (asked.minimize, *asked.bounds))
        requests = replace(requests, metrics=tuple(metrics), count=len(listed))
    for method in setting.methods:
        if method.options.algorithm == "macro":
            load_selector(method.options.selector, requests.metrics, folder, fresh=True)
    networks = replace(setting.networks, graphs=min(setting.networks.graphs, requests.count))
    routers = len(network.routers)
    return replace(setting, networks=networks, requests=requests, listed=listed, routers=routers)


def _metrics(requests: Requests, network: Network) -> tuple[str, ...]:
    usual = network.metrics[:1] if requests.max and requests.bounds == "none" else network.metrics
    offered = tuple(dict.fromkeys(requests.metrics or usual))
    if (requests.constraints or 0) > len(offered):
        raise InputError(f"{requests.constraints} constraints need more than {', '.join(offered)}")
    metrics = tuple(dict.fromkeys([*offered[: requests.constraints], *requests.max]))
    for metric in metrics:
        network.weights(metric)  # says why, if it is none
    if requests.bounds in ("uniform", "normal", "ab-normal") and len(metrics) != 2:
        raise InputError(f"`bounds: {requests.bounds}` takes two metrics, not {len(metrics)}")
    return metrics


def _shrunk(setting: Setting, settings: int) -> Setting:
    count = min(setting.requests.count, max(4, _QUICK_REQUESTS // settings))
    graphs = 1 if setting.requests.sources else 2  # traffic must first fill each graph
    return replace(
        setting,
        networks=replace(setting.networks, graphs=min(setting.networks.graphs, graphs)),
        requests=replace(setting.requests, count=count),
        listed=setting.listed[:count],
    )


def _pack(networks: Networks, folder: str) -> bytes:
    if networks.file is None:
        return b""
    name = networks.file
    network = load(name if name.startswith("topohub:") else Path(folder, name), **networks.load)
    return msgspec.msgpack.encode((network.routers, network.links, network.directed))


@lru_cache(maxsize=4)
def _network(
    experiment: int,  # tables that one experiment precomputed must not speed up the next
    packed: bytes,
    name: str | None,
    seed: int,
    degree: float | None,
    weights: int | None,
) -> Network:
    if not packed:
        return generate(name, seed, degree, weights)
    kind = tuple[list[Router], list[Link], bool]
    routers, links, directed = msgspec.msgpack.decode(packed, type=kind)
    return Network(routers, links, directed=directed)


def _digest(content: object) -> str:
    return hashlib.sha256(msgspec.json.encode(content, order="sorted")).hexdigest()
