"""Requests and options from a Python caller's keywords."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Literal, TypedDict, TypeVar

import msgspec
import numpy as np

from ...common.arguments import listed
from ...common.errors import InputError, unknown
from ..macro.selectors import Selector
from ..problem import Request
from . import user_code
from .notices import warn_ignored
from .options import Options

_Function = TypeVar("_Function", bound=Callable[..., Any])


class SearchOptions(TypedDict, total=False):
    """The keywords that say how to search. One that the method ignores gets a notice."""

    algorithm: str | Callable[..., Any]
    seed: int
    selector: str | Selector
    T: int
    prune: bool
    wave_cut: bool
    reenter: bool
    scout: bool
    precomputed: bool
    max_waves: int
    engine: Literal["auto", "agents", "compiled"]
    max_labels: int
    front: bool
    k: int
    b: int
    lambda_: float | None
    any_path: bool
    whole_trees: bool
    T0: float
    grad: float
    I: int  # noqa: E741
    moves: int
    tenure: int


_SEARCH_OPTIONS = """
    The options say how to search:

    algorithm    "macro" (the agents; the default), "exact", "mefpa", "sa-mcp", "mpas", "h-mcop",
                 "samcra", "tamcra" or "tabu"; or your own function (graph, request) or Wave class
    seed         for anything random
    selector     which paths a domain offers: "pareto" (the default, exact), "lookahead", "spread",
                 "tr", "tn", "ts", "ts:METRIC", "qr", "random", "fcfs", or your function
    T            how many paths the selector keeps for each pair of border nodes (5)
    prune        kill a wave that an earlier one beats in every metric
    wave_cut     False applies the selector to EFMs alone, as the paper does
    reenter      let a path enter a domain twice
    scout        first learn the least that each metric can cost to and from each border
    precomputed  managing nodes keep their EFMs for later requests
    max_waves    raise a LimitError past this many waves (2,000,000)
    engine       "agents", "compiled", or "auto", which compiles batches and large searches
    max_labels   exact, samcra, tamcra, mpas: raise a LimitError past this many partial paths
    front        exact: list every non-dominated path among the alternatives
    k            tamcra: paths kept for each router (4)
    b            mefpa: steps of each coefficient (7)
    lambda_      h-mcop: the exponent of its score; None is infinite
    any_path     mefpa, h-mcop: seek a path that fits, not a cheap one
    whole_trees  h-mcop, sa-mcp: grow each tree to its end
    T0, grad, I  sa-mcp: the first temperature (1), its divisor (10), the most iterations (3)
    moves, tenure    tabu: the most moves (30), and for how many a dropped link is tabu (3)
    """


def takes_search_options(function: _Function) -> _Function:
    """Add the options to what `help` says of a function."""
    function.__doc__ = (function.__doc__ or "").rstrip() + "\n" + _SEARCH_OPTIONS
    return function


def request_from(
    source: Hashable,
    target: Hashable,
    bounds: Mapping[str, float] | None = None,
    minimize: str | None = None,
    bandwidth: float = 0.0,
    avoid: Iterable[int] = (),
) -> Request:
    """A NetworkX node of any type names the router whose id is its text."""
    try:
        limits = {metric: float(bound) for metric, bound in (bounds or {}).items()}
        needs = float(bandwidth), tuple(map(_srlg, listed(avoid)))
    except (AttributeError, OverflowError, TypeError, ValueError) as error:
        raise InputError(f"bounds, bandwidth and avoid take numbers: {error}") from None
    return Request(str(source), str(target), limits, str(minimize or "cost"), *needs)


def _srlg(given: Any) -> int:
    if isinstance(given, bool) or not float(given).is_integer():
        raise ValueError(f"an SRLG is a whole number, not {given!r}")
    return int(given)


def options_from(keywords: Mapping[str, Any]) -> Options:
    values = {k: v.item() if isinstance(v, np.generic) else v for k, v in keywords.items()}
    for name in ("algorithm", "selector"):
        if callable(values.get(name)):
            values[name] = user_code.adopt(values[name])
    names = {field.name: field.encode_name for field in msgspec.structs.fields(Options)}
    for name in values.keys() - names:
        raise unknown("option", name, names)
    try:
        options = msgspec.convert({names[name]: value for name, value in values.items()}, Options)
    except msgspec.ValidationError as error:
        raise InputError(f"bad option: {error}") from None
    warn_ignored(options, keywords)
    return options


def user_files(options: Options) -> list[str | None]:
    """Load the user's own algorithm and selector, if any, and say which files they came from."""
    names = {"algorithm": options.algorithm, "selector": options.selector}
    return [
        user_code.file_of(user_code.load(kind, name))
        for kind, name in names.items()
        if user_code.is_users(name)
    ]
