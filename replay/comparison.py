"""What each selector would keep of the recorded candidates, so that the page need not know how."""

import math
from itertools import product

from msgspec import Struct

from ..agents.tracing.format import Choice, Fold, Trace
from ..routing.macro.efm import non_dominated
from ..routing.macro.selection import Selection
from ..routing.spec.methods import SELECTORS, selector_named

_SIZES = (1, 2, 3, 4, 5, 7, 10)
_MOST_PAIRS = 2000  # beyond this many, only the richest pairs are compared


class Outcomes(Struct):
    """For one pair of border nodes. Every number is a position among its candidates."""

    front: list[int]  # what `pareto` keeps
    kept: dict[str, list[list[int]]]  # by selector, for each size that leaves a choice to make


class Comparison(Struct):
    selectors: list[str]
    pruning: list[str]  # the selectors that see only non-dominated paths
    sizes: list[int]  # values of T
    pairs: dict[str, Outcomes]  # by "episode level origin end"


def compare(trace: Trace) -> Comparison:
    choice = trace.choice
    if choice is None:
        return Comparison([], [], [], {})
    # A choice that rests on scouting cannot be made from another search's candidates.
    selectors = [name for name, its in SELECTORS.items() if its.exhaustive or not its.scouts]
    selectors += [f"ts:{metric}" for metric in choice.metrics]
    sizes = sorted({*_SIZES, choice.T})
    folds = [
        (f"{number} {scene.level} {fold.origin} {fold.end}", fold)
        for number, episode in enumerate(trace.episodes)
        for scene in episode.scenes
        for fold in scene.folds
        if not fold.top
    ]
    folds.sort(key=lambda entry: -entry[1].found)
    pairs = {key: _outcomes(fold, choice, selectors, sizes) for key, fold in folds[:_MOST_PAIRS]}
    pruning = sorted(name for name, its in SELECTORS.items() if its.prunes)
    return Comparison(selectors, pruning, sizes, pairs)


def _outcomes(fold: Fold, choice: Choice, selectors: list[str], sizes: list[int]) -> Outcomes:
    numbers = {vector: number for number, vector in enumerate(fold.candidates)}
    front = non_dominated(fold.candidates)
    limits = tuple(math.inf if limit is None else limit for limit in choice.limits)
    kept: dict[str, list[list[int]]] = {
        name: [] for name in selectors if not selector_named(name).exhaustive
    }
    for name, T in product(kept, sizes):
        selection = Selection(name, T, choice.metrics, limits, choice.prune, choice.seed)
        pool = front if selection.prunes else fold.candidates
        if len(pool) > T:
            kept[name].append([numbers[pool[position]] for position in selection.choose(pool)])
    return Outcomes([numbers[vector] for vector in front], kept)
