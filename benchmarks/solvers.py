"""`route_all` by `exact` beside cspy and Boost, and by MEFPA beside SciPy's Dijkstra.

Our times run from the request to a route with its labels. A rival's cover its search alone.
"""

import functools
import itertools
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import asdict
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import macroroute
from macroroute.routing.problem import Problem, own_request
from macroroute.routing.solvers import mefpa
from macroroute.routing.spec import Request
from macroroute.topologies.formats import load, save
from macroroute.topologies.generators import random_flat
from macroroute.topologies.network import Link, Network, Router

from . import rivals
from .measure import Absent, Row, race, timed
from .rivals import Outcome

DATA = Path(os.environ.get("MACROROUTE_DATA", Path(__file__).parents[2] / "shared" / "data"))
ROUNDS = 3

Rival = Callable[[Problem], Outcome]
RIVALS: dict[str, Rival] = {
    "cspy": rivals.cspy,
    "Boost": rivals.boost,
    "Boost, stopped early": functools.partial(rivals.boost, stop_early=True),
}


def rows() -> Iterator[Row]:
    yield from _or_library()
    for name in "cspy", "Boost, stopped early":
        yield _duel("`exact`, 20×20 grid, 2 bounds", [_grid(20)], name)
    yield _mefpa()
    yield _first_run()


def _or_library() -> Iterator[Row]:
    files = sorted(DATA.glob("orlib-rcsp/rcsp*.txt"))
    if not files:
        yield Row("`exact`, OR-Library", None, note="needs `$MACROROUTE_DATA/orlib-rcsp/rcsp*.txt`")
        return
    networks = [load(file, domains=1) for file in files]
    problems = [Problem(n, own_request(n, Request("", ""), None)) for n in networks]
    for name in RIVALS:
        task = f"`exact`, {len(files)} OR-Library instances in all"
        yield _duel(task, problems, name)


def _duel(task: str, problems: list[Problem], name: str) -> Row:
    try:
        times = [_medians(problem, RIVALS[name]) for problem in problems]
    except Absent as absent:
        return Row(task, None, name, note=str(absent))
    ours, theirs = map(sum, zip(*times, strict=True))
    ratios = [rival / own for own, rival in times]
    mean = statistics.geometric_mean(ratios)
    note = f"geometric mean {mean:.1f}×, least {min(ratios):.1f}×" if len(ratios) > 1 else ""
    return Row(task, ours, name, theirs, note=note)


def _medians(problem: Problem, rival: Rival) -> tuple[float, float]:
    """Our time and the rival's. They take turns, and must agree on the optimum."""
    network: Any = problem.network
    requests = itertools.repeat(asdict(problem.request))
    routes = macroroute.route_all(network, requests, algorithm="exact")
    ours, theirs = [], []
    for _ in range(ROUNDS + 1):
        ours.append(timed(lambda: next(routes).metrics.get("cost", math.inf)))
        theirs.append(rival(problem))
        if ours[-1][1] != theirs[-1][1]:
            raise AssertionError(f"the optimum is {ours[-1][1]} to us, {theirs[-1][1]} to {rival}")
    own, other = (statistics.median(t for t, _ in outcomes[1:]) for outcomes in (ours, theirs))
    return own, other


def _grid(side: int) -> Problem:
    """Corner to corner, under bounds that the cheapest path breaks. Its paths are long, where
    OR-Library's have a few links."""
    rng, size = random.Random(1), side * side
    ends = [(n, n + 1) for n in range(size) if (n + 1) % side]
    ends += [(n, n + side) for n in range(size - side)]
    links = [Link(a, b, {m: rng.randint(1, 100) for m in ("cost", "w1", "w2")}) for a, b in ends]
    network = Network([Router(str(n)) for n in range(size)], links)
    bound = 40 * 2 * (side - 1)  # the mean link weighs 50
    return Problem(network, Request("0", str(size - 1), {"w1": bound, "w2": bound}))


def _mefpa() -> Row:
    """Each request has a new source, and so needs a new table."""
    network: Any = random_flat(500, 4, 2)
    weights = network.weight_table(("w1", "w2"))
    ends = network.tails.astype(np.int32), network.heads.astype(np.int32)
    mixes = mefpa.coefficients(2, 7) / weights.max(axis=0)
    matrices = [csr_array(((weights @ mix).repeat(2), ends)) for mix in mixes]
    asked = {"target": 0, "minimize": "w1", "bounds": {"w1": 1e9, "w2": 1e9}}
    requests = (asked | {"source": source} for source in range(1, 500))
    routes = macroroute.route_all(network, requests, algorithm="mefpa", b=7)

    def trees() -> list[tuple[np.ndarray, np.ndarray]]:
        return [dijkstra(matrix, indices=0, return_predecessors=True) for matrix in matrices]

    ours, theirs = race(lambda: next(routes), trees, rounds=200)
    task = "`mefpa` from a new source, 500 routers, k=2, b=7"
    return Row(task, ours, "7 SciPy Dijkstra runs", theirs)


def _first_run() -> Row:
    with tempfile.TemporaryDirectory() as folder:
        save(_grid(4).network, f"{folder}/net.json")
        route = ["route", f"{folder}/net.json", "0", "15", "--algorithm", "exact"]

        def run() -> float:
            start, environment = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": folder}
            command = [sys.executable, "-m", "macroroute", *route]
            subprocess.run(command, env=environment, check=True, capture_output=True)
            return time.perf_counter() - start

        cold, warm = run(), run()
    return Row("`route --algorithm exact`, first run", cold, note=f"the next takes {warm:.1f} s")
