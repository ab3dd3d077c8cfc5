"""Where demands come from. A demand is a request for so many Mbit/s, one way."""

import logging
import math

import numpy as np

from ..common.errors import InputError
from ..common.quantities import scaled
from ..routing.spec import Spec
from ..routing.spec.request_file import Batch, requests_in
from ..topologies.demands import demands as own_demands
from ..topologies.network import Network
from .gravity import gravity

_LARGEST = 1e15  # Mbit/s


def read_demands(
    network: Network,
    source: Batch | None = None,
    *,
    scale: float = 1.0,
    seed: int = 0,
    defaults: Spec | None = None,
    **reading: str | None,
) -> list[Spec]:
    """The network's own demands, those of the model `"gravity"`, or those in a file or in
    mappings, each times `scale`. `defaults` has the options that a demand leaves open. `reading`
    is a file's `encoding` and `decimal`; any of `DemandOptions` may also follow its name.
    """
    if not (isinstance(scale, int | float | np.number) and 0 < scale < math.inf):
        raise InputError(f"the scale must be a number above 0, not {scale!r}")
    defaults = defaults or Spec()
    if source is None:
        demands = _own(network, defaults)
    elif isinstance(source, str) and source == "gravity":
        matrix = gravity(network, seed)
        demands = [defaults.asking(source=a, target=b, bandwidth=mbit) for a, b, mbit in matrix]
    else:
        demands = list(requests_in(source, network, defaults, demands=True, **reading))
    if (largest := max((one.request.bandwidth for one in demands), default=0)) * scale > _LARGEST:
        raise InputError(
            f"a demand of {largest:g} Mbit/s at scale {scale:g} is above {_LARGEST:g}, the limit"
        )
    demands = [one.asking(bandwidth=scaled(one.request.bandwidth, float(scale))) for one in demands]
    if empty := sum(not one.request.bandwidth for one in demands):
        if empty == len(demands):
            advice = "give its Mbit/s as `bandwidth`, or name a file's column as FILE:column=NAME"
            raise InputError(f"no demand asks for any bandwidth; {advice}")
        logging.getLogger(__name__).warning(
            "no bandwidth is asked for by %s of the demands, so nothing is reserved for them", empty
        )
    return demands


def _own(network: Network, defaults: Spec) -> list[Spec]:
    demands = []
    for own in own_demands(network):
        bounds = dict(defaults.request.bounds)
        if own.max_hops is not None:
            bounds["hops"] = min(own.max_hops, bounds.get("hops", math.inf))
        demands.append(
            defaults.between(own.source, own.target).asking(bounds=bounds, bandwidth=own.bandwidth)
        )
    if not demands:
        raise InputError("the network has no demands of its own; name a file of them, or gravity")
    return demands
