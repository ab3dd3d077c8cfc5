"""GT-ITM's parameter files, and the networks that they give."""

import logging
import math
import os
import random
from collections.abc import Callable

from ...common.errors import Option, located
from ...common.wording import brief
from ..formats.build import build
from ..formats.datasets.gtitm import finish_itm
from ..formats.draft import Draft
from ..formats.lines import Lines
from ..formats.text import read_text
from ..limits import check_limit
from ..network import Network
from ..options import Reading
from .itm_flat import Model
from .itm_hier import NamedGraph, flat, hier
from .itm_random import DEFAULT_SEED, Subtractive
from .itm_transit_stub import TransitStub, transit_stub

_Maker = Callable[[Subtractive], NamedGraph]


def from_parameters(
    path: str | os.PathLike[str], index: int = 0, seed: int | None = None
) -> Network:
    """The graph that `itm FILE` saves as FILE-`index`.gb. `seed` replaces the file's own."""
    with located(path):
        lines = Lines(read_text(path, None, []), "#")
        kind, *numbers = lines.take("the line 'geo COUNT'", 2)
        if kind.lower() not in _KINDS:
            raise lines.error(f"a parameter file starts with geo, hier or ts, not {brief(kind)}")
        count = lines.count(numbers[0], "the number of graphs")
        if seed is None and numbers[1:] and not numbers[1].startswith("#"):
            sign = -1 if numbers[1].startswith("-") else 1
            seed = sign * lines.count(numbers[1].removeprefix("-"), "the seed")
        if not 0 <= index < count:
            raise lines.error(f"the file makes {count} graphs, numbered from 0, so not {index}")
        seed = seed or DEFAULT_SEED
        make, rng = _KINDS[kind.lower()](lines, seed), Subtractive(seed)
        for _ in range(index + 1):  # the graphs of a file share one stream of numbers
            graph = make(rng)
        network = _network(graph)
    if count > 1:
        notice = f"makes {count} graphs: this is number {index} ({Option('index', 'N')})"
        logging.getLogger(__name__).info("%s %s", os.path.basename(path), notice)
    network.attrs.update(name=f"{os.path.basename(path)}-{index}", seed=seed)
    return network


def _model(lines: Lines) -> Model:
    words = _uncommented(lines.take("the line 'n scale method alpha'"))
    size, scale, method, *rest = lines.check(words, "the line 'n scale method alpha'", 4)
    sizes = lines.count(size, "n"), lines.count(scale, "scale"), lines.count(method, "method")
    chances = [lines.real(word, "alpha, beta or gamma") for word in rest[:3]]
    with located(f"line {lines.number}"):
        return Model(*sizes, *chances)


def _counts(lines: Lines, names: str, least: int) -> list[int]:
    what = f"the line '{names}'"
    words = [*lines.check(_uncommented(lines.take(what)), what, least), "0"]
    return [lines.count(word, name) for name, word in zip(names.split(), words, strict=False)]


def _uncommented(words: list[str]) -> list[str]:
    return " ".join(words).partition("#")[0].split()


def _geo(lines: Lines, seed: int) -> _Maker:
    model = _model(lines)
    return lambda rng: flat(model, rng)


def _hier(lines: Lines, seed: int) -> _Maker:
    levels, conn, threshold = _counts(lines, "levels conn threshold", 2)
    if not (1 <= levels <= 5 and conn <= 3):
        raise lines.error("levels must be from 1 to 5, and conn from 0 to 3")
    models = [_model(lines) for _ in range(levels)]
    check_limit("routers", math.prod(model.size for model in models))
    return lambda rng: hier(models, conn, threshold, rng)


def _ts(lines: Lines, seed: int) -> _Maker:
    stubs, transit_stubs, stub_stubs = _counts(lines, "stubs extra-ts extra-ss", 3)
    spec = TransitStub(stubs, transit_stubs, stub_stubs, *(_model(lines) for _ in range(3)))
    check_limit("routers", spec.size)
    check_limit("links", transit_stubs + stub_stubs)
    scatter = random.Random(seed)
    return lambda rng: transit_stub(spec, rng, scatter)


_KINDS = {"geo": _geo, "hier": _hier, "ts": _ts}


def _network(graph: NamedGraph) -> Network:
    """As if GT-ITM's file had been read, except that a flat graph stays flat."""
    draft = Draft()
    for number, (name, (x, y)) in enumerate(zip(graph.names, graph.points, strict=True)):
        draft.nodes.append({"id": number, "name": name, "x": x, "y": y})
    newest_first = list(zip(graph.links, graph.policies, strict=True))[::-1]
    for (a, b, length), policy in sorted(newest_first, key=lambda pair: pair[0][0]):
        draft.edges.append({"source": a, "target": b, "length": length, "policy": policy})
    return build(finish_itm(draft), Reading(domains=None if "." in graph.names[0] else 1))
