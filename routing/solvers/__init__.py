"""The algorithms that see the whole graph. Each is `solve` in a module of its name."""

import functools
import importlib
import math
from collections.abc import Callable, Mapping

from ...common.errors import InputError, unknown
from ..problem import Problem
from ..results.answer import Answer
from ..spec.options import Options

Solver = Callable[[Problem, Options], Answer]

NAMES = ("exact", "mefpa", "sa-mcp", "mpas", "h-mcop", "samcra", "tamcra", "tabu")
_SEEK_ONLY_TO_FIT = ("sa-mcp", "samcra", "tamcra", "tabu")


def minimises(options: Options, bounds: Mapping[str, float]) -> bool:
    """Does the method seek the least of the request's metric? Without bounds, all of ours do."""
    if options.algorithm != "macro" and options.algorithm not in NAMES:
        return False  # a user's own promises nothing
    any_path = options.any_path and options.algorithm in ("mefpa", "h-mcop")
    only_fits = any_path or options.algorithm in _SEEK_ONLY_TO_FIT
    return not only_fits or all(bound == math.inf for bound in bounds.values())


@functools.cache
def solver(name: str) -> Solver:
    """The algorithm of this name. Only now is Numba imported."""
    if name == "macro":
        raise InputError("macro is run by agents or by the compiled engine, not by a flat solver")
    if name not in NAMES:
        raise unknown("algorithm", name, ("macro", *NAMES))
    solve: Solver = importlib.import_module(f".{name.replace('-', '_')}", __name__).solve
    return solve
