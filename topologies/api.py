"""The commands `generate`, `info`, `convert` and `draw` as functions over NetworkX graphs.

Wherever a network is taken, a file name or a `topohub:` name does as well as a graph. The keyword
`options` are those of `read`.
"""

import os
from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias

from . import formats, generators
from .formats.networkx_graph import Graph, to_networkx
from .summary import summarise

Source: TypeAlias = "Graph | str | os.PathLike[str]"


def generate(
    name: str | None = None,
    *,
    seed: int | None = None,
    degree: float | None = None,
    weights: int | None = None,
    itm: str | os.PathLike[str] | None = None,
    index: int | None = None,
) -> Graph:
    """A preset such as `paper-9x9`, a shape such as `4x4x5`, a flat `random-N` with this many
    `weights`, or graph number `index` of the GT-ITM parameter file `itm`.

    >>> generate("paper-4x4").number_of_edges()
    24
    """
    return to_networkx(generators.generate(name, seed, degree, weights, itm, index))


def read(source: Source, **options: Any) -> Graph:
    """A network in any known format, with its metrics and domains filled in.

    The options are `domains=N`, `domain_by="Country"`, `use={"cost": "length"}`,
    `assume={"delay": 5}`, `units={"delay": "us"}`, `directed=True`, `encoding="cp1250"` and
    `decimal=","`.
    """
    return to_networkx(formats.load(source, **options))


def write(network: Source, file: str | os.PathLike[str], **options: Any) -> None:
    """Save as JSON, YAML, GraphML, CSV or dot, by the suffix of `file`."""
    formats.save(formats.load(network, **options), file)


def info(network: Source, **options: Any) -> dict[str, Any]:
    """What `macroroute info --json` prints."""
    return summarise(formats.load(network, **options))


def draw(
    network: Source, file: str | os.PathLike[str], path: Sequence[Hashable] = (), **options: Any
) -> None:
    """Draw to SVG, PNG or PDF, by the suffix of `file`, and highlight the routers of `path`."""
    from . import drawing  # matplotlib is slow to import

    drawing.draw(formats.load(network, **options), file, [str(router) for router in path])
