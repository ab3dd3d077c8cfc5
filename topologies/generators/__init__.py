"""Generated networks. One name, seed and degree always give one network."""

import math
import os
import re

from ...common.errors import InputError, Option, unknown
from ..limits import check_limit
from ..network import Network
from .flat import random_flat
from .itm import from_parameters
from .mpas import mesh
from .paper import TABLE_I, links_per_level, nested

__all__ = ["PRESETS", "generate", "random_flat"]

PRESETS = (*TABLE_I, "mpas-8x8")
_OTHERS = "a shape such as 10x10 or 4x4x5, or random-N"
_SHAPE = re.compile(r"[0-9]{1,9}(x[0-9]{1,9})*")
_FLAT = re.compile(r"random-([0-9]{1,9})")


def generate(
    name: str | None = None,
    seed: int | None = None,
    degree: float | None = None,
    weights: int | None = None,
    itm: str | os.PathLike[str] | None = None,
    index: int | None = None,
) -> Network:
    """A preset, a shape such as `100x100` or `4x4x5`, `random-N` with this many `weights`, or
    graph number `index` of the GT-ITM parameter file `itm`.

    `degree` is the connectivity degree 2L/N. The default seed is 1, or the parameter file's.
    """
    if itm is not None:
        if (name, degree, weights) != (None, None, None):
            raise InputError(
                Option("itm"),
                " takes no preset, ",
                Option("degree"),
                " or ",
                Option("weights"),
                ": its file sets them",
            )
        return from_parameters(itm, index or 0, seed)
    if name is None:
        raise InputError(
            f"name a preset ({', '.join(PRESETS)}), {_OTHERS}",
            Option("itm", "FILE", ", or give {}"),
        )
    if index is not None:
        raise InputError(Option("index"), " is for ", Option("itm"))
    return _named(name, 1 if seed is None else seed, degree, weights)


def _named(name: str, seed: int, degree: float | None, weights: int | None) -> Network:
    name = name.strip().casefold().replace("×", "x")
    if seed < 0:  # Python's generator would give -1 and 1 the same stream
        raise InputError(f"the seed must be 0 or more, not {seed}")
    if flat := _FLAT.fullmatch(name):
        k = 2 if weights is None else weights
        network = random_flat(int(flat[1]), 4.0 if degree is None else degree, k, seed)
    elif name not in PRESETS and not _SHAPE.fullmatch(name):
        raise InputError(unknown("preset", name, PRESETS), f" (or give {_OTHERS})")
    elif weights is not None:
        raise InputError(Option("weights"), " is for random-N networks")
    elif name == "mpas-8x8":
        if degree is not None:
            raise InputError("mpas-8x8 is a fixed mesh, so it takes no ", Option("degree"))
        network = mesh(seed)
    elif name in TABLE_I and degree is None:
        network = nested(*TABLE_I[name], seed)
    else:
        shape = [int(size) for size in name.removeprefix("paper-").split("x")]
        check_limit("routers", math.prod(shape))
        check_limit("levels of domains", len(shape) - 1)
        if min(shape) < 1:
            raise InputError(f"every size in a shape must be 1 or more, unlike in {name}")
        links = links_per_level(shape, degree)
        check_limit("links", sum(links))
        network = nested(shape, links, seed)
    network.attrs.update(name=name, seed=seed)
    return network
