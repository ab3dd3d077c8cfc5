"""The algorithms that see the whole graph. Each is `solve` in a module of its name."""

import functools
import importlib
from collections.abc import Callable

from ..problem import Problem
from ..results.answer import Answer
from ..spec import Options

Solver = Callable[[Problem, Options], Answer]


@functools.cache
def solver(name: str) -> Solver:
    """Only now is Numba imported."""
    solve: Solver = importlib.import_module(f".{name.replace('-', '_')}", __name__).solve
    return solve
