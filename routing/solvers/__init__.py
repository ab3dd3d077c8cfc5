"""The algorithms that see the whole graph. Each is `solve` in a module of its name."""

import functools
import importlib
from collections.abc import Callable

from ...topologies.errors import InputError, unknown
from ..answer import Answer
from ..options import Options
from ..request import Problem

Solver = Callable[[Problem, Options], Answer]

NAMES = ("exact", "mefpa", "sa-mcp", "mpas", "h-mcop", "samcra", "tamcra", "tabu")


@functools.cache
def solver(name: str) -> Solver:
    """The algorithm of this name. Only now is Numba imported."""
    if name == "macro":
        raise InputError("macro is run by agents or by the compiled engine, not by a flat solver")
    if name not in NAMES:
        raise unknown("algorithm", name, ("macro", *NAMES))
    solve: Solver = importlib.import_module(f".{name.replace('-', '_')}", __name__).solve
    return solve
