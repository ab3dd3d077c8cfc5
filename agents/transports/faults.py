"""What an operator can do to links: fail them, alone or in groups, and change them."""

import math
from collections.abc import Sequence
from numbers import Real

from msgspec import Struct
from msgspec.structs import asdict, replace

from ...common.arcs import link_of
from ...common.errors import InputError, unknown
from ...common.groups import Group
from ...topologies.network import Link, Network


class Fault(Struct, frozen=True):
    """Something that can be failed and restored."""

    name: str
    links: frozenset[int]
    routers: tuple[str, ...] = ()  # one, the two of a link, or none for an SRLG
    srlg: Group | None = None
    link: int | None = None  # its position, if it is one of several between these two routers

    def naming(self) -> tuple[list[str], Group | None, int | None]:
        """The routers, the SRLG and the link that `fault_of` makes it from."""
        return list(self.routers) if self.link is None else [], self.srlg, self.link


class LinkChange(Struct, frozen=True):
    """New values, for both directions. None leaves one as it is."""

    delay: float | None = None  # ms
    bandwidth: float | None = None  # Mbit/s
    loss: float | None = None
    cost: float | None = None

    def __post_init__(self) -> None:
        if not self.values():
            raise InputError("name what to set: delay, bandwidth, loss or cost")
        for name, value in self.values().items():
            if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
                raise InputError(f"{name} must be a number, 0 or more, not {value!r}")
            if name == "loss" and value >= 1:
                raise InputError(f"loss is a probability below 1, not {value:g}")
            if name != "bandwidth" and value == math.inf:
                raise InputError(f"{name} must be finite")

    def values(self) -> dict[str, float]:
        return {name: value for name, value in asdict(self).items() if value is not None}

    def applied(self, link: Link) -> Link:
        values = {name: float(value) for name, value in self.values().items()}
        bandwidth = values.pop("bandwidth", link.bandwidth)
        return replace(link, metrics=link.metrics | values, bandwidth=bandwidth)


def fault_of(
    network: Network,
    routers: Sequence[str] = (),
    srlg: Group | None = None,
    link: int | None = None,
) -> Fault:
    """One router, every link between two routers whichever way it runs, an SRLG, or one link by its
    position."""
    if link is not None and not routers and srlg is None:
        if not 0 <= link < len(network.links):
            raise InputError(f"there is no link {link}; they are 0 to {len(network.links) - 1}")
        ends = network.links[link].source, network.links[link].target
        joining = fault_of(network, [network.routers[end].id for end in ends])
        alone = Fault(
            f"{joining.name} (number {link})", frozenset([link]), joining.routers, None, link
        )
        return joining if len(joining.links) == 1 else alone
    if srlg is not None and not routers and link is None:
        known = {str(group): group for group in network.srlgs}  # a number may come as text
        if (name := str(srlg).strip()) not in known:
            raise unknown("SRLG", name, sorted(known, key=lambda text: (len(text), text)))
        srlg = known[name]
        return Fault(f"SRLG {srlg}", frozenset(network.srlgs[srlg]), srlg=srlg)
    if srlg is not None or link is not None or len(routers) not in (1, 2):
        raise InputError("name one router, the two routers of a link, an SRLG, or a link's number")
    numbers = sorted(map(network.index, routers))
    ids = tuple(network.routers[number].id for number in numbers)
    if len(ids) == 2:
        return Fault(f"link {ids[0]} -- {ids[1]}", frozenset(network.links_between(*routers)), ids)
    arcs = (network.tails == numbers[0]).nonzero()[0]
    return Fault(f"router {ids[0]}", frozenset(link_of(arcs).tolist()), ids)
