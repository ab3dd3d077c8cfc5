"""A selector chosen by name, with the request's settings for it."""

import operator
from collections.abc import Sequence
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np
from msgspec import Struct
from msgspec.structs import replace
from numpy.typing import NDArray

from ...common.errors import InputError, unknown
from ..distances import Weights
from ..spec import user_code
from ..spec.methods import SELECTORS, selector_named
from . import selectors
from .selectors import Candidates, Selector

KEEP_ALL = 2**31  # a T that no selector is called for
_Path = tuple[tuple[int, ...], Weights, int]  # arcs, weights, age in nanoseconds
_editions: list[object] = [None]


class Outlook(NamedTuple):
    """The least that each metric can have cost before a part of a route, and can cost after it."""

    behind: Weights
    ahead: Weights

    def room(self, limits: Weights) -> Weights:
        """What the part itself may weigh."""
        return tuple(map(operator.sub, limits, map(operator.add, *self)))


class Selection(Struct, frozen=True, array_like=True):
    """Plain data, so that it can travel in a wave."""

    selector: str
    T: int
    metrics: tuple[str, ...]
    limits: Weights
    prune: bool = False
    seed: int = 0
    wave_cut: bool = True
    reenter: bool = False
    scout: bool = False
    precomputed: bool = False
    edition: int = 0  # of a user's selector, so that stored EFMs do not outlive an edit

    @property
    def exhaustive(self) -> bool:
        """Does it keep every non-dominated path, so that the answer is the flat optimum?"""
        return selector_named(self.selector).exhaustive

    @property
    def prunes(self) -> bool:
        return self.prune or selector_named(self.selector).prunes

    @property
    def reenters(self) -> bool:
        """May a path leave a domain and come back? Then every domain takes part."""
        return self.reenter or self.exhaustive

    @property
    def scouts_first(self) -> bool:
        """Does a lowest domain learn its best cases from a light flood of their own, and flood for
        paths only where they can fit? Otherwise it floods for paths at once, and chooses later."""
        return self.scout and not self.exhaustive and not self.precomputed

    @property
    def splices(self) -> bool:
        """Is the answer put together from stored paths, without a flood?"""
        return self.precomputed and self.exhaustive

    def stores(self, level: int, top: int) -> bool:
        """Are this level's floods the same for every request? After scouting, none is."""
        return self.precomputed and level < top and (level == 1 or not self.scout)

    def at(self, level: int, top: int) -> "Selection":
        """What the floods of one level go by, in a search that ends at level `top`."""
        chosen = self
        if self.reenter and level > 1:  # only dominance ends a flood whose waves may come back
            chosen = replace(chosen, prune=True)
        if self.stores(level, top):
            chosen = replace(chosen, limits=(inf,) * len(self.limits))
        if self.scout and not self.scouts_first and level == 1:
            chosen = replace(chosen, T=KEEP_ALL)
        return chosen

    def alone(self) -> "Selection":
        """For one domain's EFM, which has no request's ends to scout for or to store it for."""
        return replace(self, scout=False, precomputed=False)

    def choose(self, paths: Sequence[_Path], outlook: Outlook | None = None) -> Sequence[int]:
        """The positions of the paths to keep, in rising order."""
        if self.exhaustive or len(paths) <= self.T:
            return range(len(paths))
        arcs, weights, ages = zip(*paths, strict=True)
        return self.ask(np.array(weights), np.array(ages), arcs, outlook)

    def ask(
        self,
        weights: NDArray[np.float64],
        ages: NDArray[np.int64],
        paths: Sequence[Sequence[int]],
        outlook: Outlook | None,
    ) -> list[int]:
        """Call the selector on more than T paths, and check its reply."""
        bounds = np.array(self.limits)
        behind, ahead = np.array(outlook) if outlook else np.zeros((2, len(bounds)))
        candidates = Candidates(
            self.metrics, weights, bounds, ages / 1e6, paths, self.seed, behind, ahead
        )
        selector = _find(self.selector, self.metrics)
        with user_code.blamed(f"selector {self.selector!r}"):
            kept = sorted({operator.index(position) for position in selector(candidates, self.T)})
        if len(kept) > self.T or (kept and not 0 <= kept[0] <= kept[-1] < len(paths)):
            raise InputError(
                f"selector {self.selector!r} must return at most T={self.T} positions "
                f"from 0 to {len(paths) - 1}, not {kept[:12]}"
            )
        return kept


def load_selector(
    name: str, metrics: Sequence[str], folder: str | None = None, fresh: bool = False
) -> None:
    """Check a selector's name, and `user_code.load` it if it is `module:function`."""
    if user_code.is_users(name):
        user_code.load("selector", name, folder, fresh)
    _find(name, metrics)


def edition(name: str) -> int:
    """A number for the code that now goes by this name."""
    code = user_code.find(name)
    if not any(code is known for known in _editions):
        _editions.append(code)
    return next(number for number, known in enumerate(_editions) if known is code)


def _find(name: str, metrics: Sequence[str]) -> Selector:
    if name.startswith("ts:"):
        if name[3:] not in metrics:
            cause = unknown("metric", name[3:], metrics)
            raise InputError(f"selector {name!r} needs a bounded or minimised metric: {cause}")
        return partial(selectors.ts, metric=name[3:])
    selector: Selector | None = (
        getattr(selectors, name) if name in SELECTORS else user_code.find(name)
    )
    if selector is None:
        raise unknown("selector", name, SELECTORS)
    return selector
