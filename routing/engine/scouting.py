"""`agents.search.scouting`, compiled.

The managing nodes work the bounds out level by level. Sums are exact, so one pass over the lowest
level's border nodes gives the same numbers. Then those of level 2 draw them tighter.
"""

from collections.abc import Sequence

import numpy as np

from ...topologies.network import Floats, Ints
from ..problem import Problem
from .choice import Bounds
from .legs import best_cases, least, legs_across, legs_along
from .tables import Level, Records, Work


def bounds_of(work: Work, levels: Sequence[Level], problem: Problem) -> Bounds:
    """The lowest level has been flooded, for paths or by scouts."""
    borders, limits = levels[0].above, problem.limits
    across = legs_across(work, borders, borders.routers)
    links = [legs_along(level) for level in levels[1:]]
    starts = [np.array([problem.source]), np.array([problem.target])]
    tables = np.zeros((2, len(borders.member), len(limits)))

    def work_out(legs: Records, best: Floats) -> None:
        for table, given, backward in zip(tables, starts, (False, True), strict=True):
            values = table[given]
            table[borders.routers] = np.inf
            table[given] = values
            least(work, legs, best, given, backward, table)

    def room(legs: Records) -> Floats:
        with np.errstate(invalid="ignore"):  # no way and no bound: NaN, which nothing fits into
            left: Floats = limits - (tables[0][legs["tail"]] + tables[1][legs["head"]])
        return left

    if len(levels) > 2:
        legs = np.concatenate([across, *links])
        work_out(legs, best_cases(work, legs))
        starts = [levels[1].above.routers] * 2
    legs = np.concatenate([across, links[0]])
    best = best_cases(work, legs)
    work_out(legs, best)
    while not (fits := (best <= room(legs)).all(axis=1)).all():
        legs, best = legs[fits], best[fits]
        work_out(legs, best)
    inner = legs[borders.domain[legs["tail"]] == borders.domain[legs["head"]]]
    rooms = np.full_like(tables[0], -1)
    np.maximum.at(rooms, inner["tail"], room(inner))
    return tables[0], tables[1], rooms


def vectors_sent(levels: Sequence[Level], invited: Ints, bounds: Bounds) -> int:
    """How many weight vectors the offers and the briefings hold."""
    behind, ahead = (table[:, 0] < np.inf for table in bounds[:2])
    vectors = 0
    for level in levels[1:]:
        below, above = level.below, level.above
        sizes = np.diff(below.first)
        vectors += (sizes * (sizes - 1)).sum()
        vectors += behind[below.routers].sum() + ahead[below.routers].sum()
        # A child also hears of the origins in the others, and of the far ends of its links.
        children, samples = np.unique(below.domain[invited], return_index=True)
        if level.top:
            vectors += len(children) - 1
        else:
            origins = above.routers[behind[above.routers]]
            by_domain = np.bincount(above.domain[origins], minlength=len(above.first))
            vectors += by_domain[above.domain[invited[samples]]].sum() - len(origins)
        links = legs_along(level)
        links = links[ahead[links["head"]]]
        vectors += len(np.unique(below.domain[links["tail"]] * len(ahead) + links["head"]))
    return int(vectors)
