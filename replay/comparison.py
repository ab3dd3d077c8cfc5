"""What each selector would keep of the recorded candidates, so that the page need not know how."""

import math
from collections.abc import Sequence

from msgspec import Struct

from ..agents.trace_format import Choice, Fold, Trace
from ..routing.efm import Vector, non_dominated
from ..routing.selection import Selection
from ..routing.selectors import SELECTORS

_SIZES = (1, 2, 3, 4, 5, 7, 10)
_MOST_PAIRS = 2000  # beyond this many, only the richest pairs are compared


class Outcomes(Struct):
    """For one pair of border nodes. Every number is a position among its candidates."""

    front: list[int]  # what `pareto` keeps
    kept: dict[str, list[list[int]]]  # by selector, for each size that leaves a choice to make


class Comparison(Struct):
    selectors: list[str]
    sizes: list[int]  # values of T
    pairs: dict[str, Outcomes]  # by "episode level origin end"


def compare(trace: Trace) -> Comparison:
    choice = trace.choice
    if choice is None:
        return Comparison([], [], {})
    selectors = [*SELECTORS, *(f"ts:{metric}" for metric in choice.metrics)]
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
    return Comparison(selectors, sizes, pairs)


def _outcomes(fold: Fold, choice: Choice, selectors: list[str], sizes: list[int]) -> Outcomes:
    numbers = {vector: number for number, vector in enumerate(fold.candidates)}
    front = non_dominated(fold.candidates)
    pool = front if choice.prune else fold.candidates
    limits = tuple(math.inf if limit is None else limit for limit in choice.limits)

    def kept(selector: str, T: int) -> list[int]:
        selection = Selection(selector, T, choice.metrics, limits, choice.prune, choice.seed)
        return positions([pool[position] for position in selection.choose(pool)])

    def positions(vectors: Sequence[Vector]) -> list[int]:
        return [numbers[vector] for vector in vectors]

    return Outcomes(
        positions(front),
        {
            selector: [kept(selector, T) for T in sizes if len(pool) > T]
            for selector in selectors
            if selector != "pareto"
        },
    )
