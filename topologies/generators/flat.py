"""The networks of the MEFPA and SA_MCP papers: pure random graphs with uniform weights."""

import math
import random

from ...common.errors import InputError
from ..domains import components
from ..limits import check_limit
from ..network import Link, Network, Router
from .itm_flat import Model, random_graph
from .itm_random import Subtractive

WEIGHTS = (1, 1000)
_Ends = list[tuple[int, int]]


def random_flat(size: int, degree: float = 4.0, k: int = 2, seed: int = 1) -> Network:
    """A connected graph from GT-ITM's pure random model, with the metrics `w1`..`wk` and `cost`,
    each uniform on 1..1000. It has exactly round(size * degree / 2) links.

    GT-ITM draws until a graph is connected, which at 500 nodes and degree 4 takes some 10,000
    draws. So one draw is repaired: links between its pieces take the place of links on cycles.
    """
    wanted = round(size * degree / 2) if math.isfinite(degree) else -1
    if size < 2 or not size - 1 <= wanted <= size * (size - 1) // 2:
        span = f"from {2 - 2 / size:.3g} to {size - 1}" if size > 1 else "of 0"
        raise InputError(f"{size} connected routers have a degree {span}, not {degree}")
    if k < 0:
        raise InputError(f"the number of weights must be 0 or more, not {k}")
    check_limit("links", wanted)
    check_limit("values", wanted * (k + 3))
    check_limit("link attributes", k + 1)
    rng = random.Random(seed)
    model = Model(size, max(100, size), 3, min(1, degree / (size - 1)))
    graph = random_graph(model, Subtractive(rng.getrandbits(31)))
    ends = _connect(size, [(a, b) for a, b, _ in graph.links], wanted, rng)
    routers = [Router(str(n), (), {"x": x, "y": y}) for n, (x, y) in enumerate(graph.points)]
    metrics = ["cost", *(f"w{number + 1}" for number in range(k))]
    links = [Link(a, b, {metric: rng.randint(*WEIGHTS) for metric in metrics}) for a, b in ends]
    return Network(routers, links)


def _connect(size: int, ends: _Ends, wanted: int, rng: random.Random) -> _Ends:
    """Join the pieces, then drop or add random links until there are `wanted`."""
    joined, *rest = sorted(components(size, ends), key=len, reverse=True)
    for piece in rest:
        a, b = sorted((rng.choice(joined), rng.choice(piece)))
        ends.append((a, b))
        joined += piece
    rng.shuffle(ends)
    tree, spare = _Ends(), _Ends()
    groups = [[router] for router in range(size)]
    for a, b in ends:
        small, large = sorted((groups[a], groups[b]), key=len)
        (spare if small is large else tree).append((a, b))
        if small is not large:
            large += small
            for router in small:
                groups[router] = large
    chosen = set((tree + spare)[:wanted])
    while len(chosen) < wanted:
        a, b = sorted(rng.sample(range(size), 2))
        chosen.add((a, b))
    return sorted(chosen)
