"""What an operator can do to links: fail them, alone or in groups, and change them."""

import math
from numbers import Real
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import asdict, replace

from ...common.errors import InputError, unknown
from ...topologies.network import Link, Network


class Fault(NamedTuple):
    name: str
    links: frozenset[int]
    router: int | None = None  # if the whole of one has failed


class LinkChange(Struct, frozen=True):
    """New values, for both directions. None leaves one as it is."""

    delay: float | None = None  # ms
    bandwidth: float | None = None  # Mbit/s
    loss: float | None = None
    cost: float | None = None

    def __post_init__(self) -> None:
        if not self._values():
            raise InputError("name what to set: delay, bandwidth, loss or cost")
        for name, value in self._values().items():
            if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
                raise InputError(f"{name} must be a number, 0 or more, not {value!r}")
            if name == "loss" and value >= 1:
                raise InputError(f"loss is a probability below 1, not {value:g}")
            if name != "bandwidth" and value == math.inf:
                raise InputError(f"{name} must be finite")

    def applied(self, link: Link) -> Link:
        values = {name: float(value) for name, value in self._values().items()}
        bandwidth = values.pop("bandwidth", link.bandwidth)
        return replace(link, metrics=link.metrics | values, bandwidth=bandwidth)

    def _values(self) -> dict[str, float]:
        return {name: value for name, value in asdict(self).items() if value is not None}


def link_fault(network: Network, u: str, v: str) -> Fault:
    """Every link between two routers, whichever way it runs."""
    a, b = sorted((network.index(u), network.index(v)))
    links = [n for n, link in enumerate(network.links) if {link.source, link.target} == {a, b}]
    if not links:
        raise InputError(f"no link joins {u!r} and {v!r}")
    return Fault(f"link {network.routers[a].id} -- {network.routers[b].id}", frozenset(links))


def router_fault(network: Network, name: str) -> Fault:
    router = network.index(name)
    links = [n for n, link in enumerate(network.links) if router in (link.source, link.target)]
    return Fault(f"router {network.routers[router].id}", frozenset(links), router)


def srlg_fault(network: Network, srlg: int) -> Fault:
    links = [n for n, link in enumerate(network.links) if srlg in link.srlg]
    if not links:
        groups = sorted({group for link in network.links for group in link.srlg})
        raise unknown("SRLG", str(srlg), map(str, groups))
    return Fault(f"SRLG {srlg}", frozenset(links))
