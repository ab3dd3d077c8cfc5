"""A request held against a network."""

import math
from collections.abc import Collection, Sequence

import numpy as np
from msgspec import ValidationError, convert
from msgspec.structs import replace
from numpy.typing import NDArray

from ..common.arcs import arcs_of, link_of
from ..common.errors import InputError
from ..topologies.network import Floats, Network
from .link_rule import ROUNDING, LinkRule
from .spec import Request


def own_request(network: Network, changes: Request, minimize: str | None) -> Request:
    """The request that came with the file, under a user's further bounds and demands."""
    try:
        own = convert(network.attrs["request"], Request)
    except (KeyError, ValidationError):
        raise InputError("name a source and a target: the file has no request of its own") from None
    bounds = own.bounds | changes.bounds
    return replace(
        changes,
        source=own.source,
        target=own.target,
        bounds=bounds,
        minimize=minimize or own.minimize,
    )


def limits_of(metrics: Sequence[str], bounds: dict[str, float], network: Network) -> Floats:
    """Bounds as they are compared with sums of `Network.weights`; infinite where there is none."""
    for metric, bound in bounds.items():
        if not bound >= 0:
            raise InputError(f"the bound on {metric} must be 0 or more, not {bound}")
    return np.array([network.limit(m, bounds.get(m, math.inf)) for m in metrics])


def usable_arcs(network: Network, rule: LinkRule, free: Floats | None = None) -> NDArray[np.bool_]:
    """`LinkRule.objection` for every arc at once. Without `free`, nothing is reserved."""
    usable = network.passable & network.carries_data
    if rule.bandwidth:
        usable &= (network.capacities if free is None else free) + ROUNDING >= rule.bandwidth
    for srlg in rule.avoid:
        usable[arcs_of(network.srlgs.get(srlg, ()))] = False
    for router in rule.exclude:
        usable &= (network.tails != router) & (network.heads != router)
    usable[list(rule.closed)] = False
    return usable


def _sorted(numbers: Collection[int]) -> tuple[int, ...]:
    """So that two rules that mean the same are equal."""
    return tuple(sorted({*numbers}))


class Problem:
    """A request as the arrays that every algorithm starts from.

    `metrics` are the request's own: the minimised one first, then the bounded ones. `weights` has
    a row per link and a column per metric, `limits` a bound per metric, and `usable` a flag per
    arc. `closed` names further arcs to stay off, such as failed ones. `free` has each arc's
    unreserved Mbit/s, where the request does not have the network to itself.
    """

    def __init__(
        self,
        network: Network,
        request: Request,
        closed: Collection[int] = (),
        free: Floats | None = None,
    ) -> None:
        self.network = network
        self.request = request
        self.source = network.index(request.source)
        self.target = network.index(request.target)
        for metric in request.minimize, *request.bounds:
            network.weights(metric)  # says why, if it is none
        bounded = [metric for metric in network.metrics if metric in request.bounds]
        self.metrics = tuple(dict.fromkeys([request.minimize, *bounded]))
        self.weights: Floats = network.weight_table(self.metrics)
        self.limits = limits_of(self.metrics, request.bounds, network)
        avoid, exclude = _sorted(request.avoid), _sorted([*map(network.index, request.exclude)])
        self.rule = LinkRule(
            float(request.bandwidth), avoid, exclude, _sorted(closed), priority=request.priority[0]
        )
        self.usable = usable_arcs(network, self.rule, free)

    def weigh(self, arcs: Sequence[int]) -> Floats:
        totals: Floats = self.weights[[link_of(arc) for arc in arcs]].sum(axis=0)
        return totals

    def fits(self, arcs: Sequence[int]) -> bool:
        """Is every bound met?"""
        return bool((self.weigh(arcs) <= self.limits).all())
