"""A selector chosen by name, with the request's settings for it."""

import importlib
import operator
import os
import sys
from collections.abc import Sequence
from functools import partial

import numpy as np
from msgspec import Struct

from ..topologies.errors import InputError, unknown
from .selectors import ALWAYS_PRUNE, SELECTORS, Candidates, Selector, ts

_Path = tuple[tuple[int, ...], tuple[float, ...], int]  # arcs, weights, age in nanoseconds

# Only a user's own word adds to this. A name in a wave is never imported.
_loaded: dict[str, Selector] = {}


class Selection(Struct, frozen=True, array_like=True):
    """Plain data, so that it can travel in a wave."""

    selector: str
    T: int
    metrics: tuple[str, ...]
    limits: tuple[float, ...]
    prune: bool = False
    seed: int = 0

    @property
    def exhaustive(self) -> bool:
        """Does it keep every non-dominated path, so that the answer is the flat optimum?"""
        return self.selector == "pareto"

    @property
    def prunes(self) -> bool:
        return self.prune or self.selector in ALWAYS_PRUNE

    def choose(self, paths: Sequence[_Path]) -> Sequence[int]:
        """The positions of the paths to keep, in rising order."""
        if self.exhaustive or len(paths) <= self.T:
            return range(len(paths))
        arcs, weights, ages = zip(*paths, strict=True)
        candidates = Candidates(
            self.metrics,
            np.array(weights),
            np.array(self.limits),
            np.array(ages) / 1e6,
            arcs,
            self.seed,
        )
        selector = _find(self.selector, self.metrics)
        try:
            kept = sorted({operator.index(position) for position in selector(candidates, self.T)})
        except Exception as error:  # a user's own function may fail in any way
            raise InputError(f"selector {self.selector!r} failed: {error!r}") from error
        if len(kept) > self.T or (kept and not 0 <= kept[0] <= kept[-1] < len(paths)):
            raise InputError(
                f"selector {self.selector!r} must return at most T={self.T} positions "
                f"from 0 to {len(paths) - 1}, not {kept[:12]}"
            )
        return kept


def adopt_selector(function: Selector) -> str:
    """Give a user's function a name that options and waves can carry."""
    name = f"{function.__module__}:{getattr(function, '__name__', type(function).__name__)}"
    _loaded[name] = function
    return name


def load_selector(name: str, metrics: Sequence[str], folder: str | None = None) -> None:
    """Check a selector's name. For `module:function`, import it from `folder` (by default the
    working directory) or from the installed packages."""
    module, colon, function = name.partition(":")
    if colon and module != "ts" and name not in _loaded:
        sys.path.insert(0, folder or os.getcwd())
        try:
            importlib.invalidate_caches()
            selector = getattr(importlib.import_module(module), function)
        except Exception as error:  # importing runs a user's own module
            raise InputError(f"cannot load selector {name!r}: {error}") from error
        finally:
            del sys.path[0]
        if not callable(selector):
            raise InputError(f"selector {name!r} is not a function")
        _loaded[name] = selector
    _find(name, metrics)


def _find(name: str, metrics: Sequence[str]) -> Selector:
    if name.startswith("ts:"):
        if name[3:] not in metrics:
            cause = unknown("metric", name[3:], metrics)
            raise InputError(f"selector {name!r} needs a bounded or minimised metric: {cause}")
        return partial(ts, metric=name[3:])
    selector = SELECTORS.get(name) or _loaded.get(name)
    if selector is None:
        raise unknown("selector", name, SELECTORS)
    return selector
