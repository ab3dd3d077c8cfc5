"""`agents.search`, compiled: who takes part, and where the floods start."""

from collections.abc import Sequence

import numpy as np

from ...topologies.network import Network
from ..link_rule import LinkRule
from ..macro.efm import EFM, Vector
from ..macro.search import Work, conclude, selection_for, storing_budget, top_level
from ..macro.selection import Selection
from ..problem import Problem, usable_arcs
from ..results.answer import Answer, Flood
from ..spec import Options
from .layout import layout_of
from .near import look_near
from .run import Run, with_room
from .scouting import bounds_of, vectors_sent
from .store import Store, stored
from .tables import NONE

_Found = tuple[Sequence[Vector], list[Flood], Work]


def solve(problem: Problem, options: Options) -> Answer:
    """Phases 1 and 2 of Macro-routing, with any selector. EFMs that are to be `precomputed` are
    built first, unless an earlier request left them, and their floods are not counted."""
    selection = selection_for(problem.metrics, problem.limits, options)
    if problem.source == problem.target:
        return Answer("found", [()])
    rings, near = look_near(problem, selection, options.max_waves)
    if rings.settled:
        floods = [near] if near.waves else []
        return conclude(problem.network, selection, rings.arrivals, floods, Work())
    layout, top = layout_of(problem.network), top_level(problem, selection)

    def attempt(rows: int) -> _Found:
        if not selection.stores(1, top):
            run = Run(layout, problem.weights, rows)
            run.count(options.max_waves, near)
            return _flood(problem, selection, run, None)
        budget = storing_budget(selection, options.max_waves)
        with stored(layout, problem, selection, top, rows, budget) as store:
            routes = store.splice(problem) if selection.splices else None
            store.run.count(options.max_waves, near)
            if routes is None:
                return _flood(problem, selection, store.run, store)
            return routes, store.run.floods, Work(reused=sum(store.domains))

    return conclude(problem.network, selection, *with_room(layout, attempt))


def _flood(problem: Problem, selection: Selection, run: Run, store: Store | None) -> _Found:
    source, target, layout = problem.source, problem.target, layout_of(problem.network)
    top = top_level(problem, selection)
    invited = layout.invited(source, top)
    ends = [source, target] if invited[target] else [source]
    reach = layout.reach(top) * invited
    reach[ends] = top + 1
    levels = layout.levels(reach, top, problem.usable, selection.at(top, top).prunes)
    levels[-1] = levels[-1]._replace(top=True, target=target if invited[target] else NONE)
    bounds, reused = None, 0
    for number, level in enumerate(levels, 1):
        above = level.above
        origins = np.array([source]) if level.top else above.routers
        if store and number <= store.depth:  # only the domains that hold an end flood
            above.pairs[:] = store.levels[number - 1].above.pairs
            origins = origins[np.isin(above.domain[origins], above.domain[ends])]
            reused += store.domains[number - 1] - len(set(above.domain[ends]))
        scouts = selection.scout and number == 1 < top
        if scouts and selection.scouts_first:
            run.scout(level, selection)
            bounds = bounds_of(run.work, levels, problem)
        run.flood(number, level, origins, selection.at(number, top), bounds)
        if scouts and not selection.scouts_first:
            bounds = bounds_of(run.work, levels, problem)
            if not selection.exhaustive:  # what it would drop, the waves drop anyway
                run.choose(level, selection, bounds)
    vectors = vectors_sent(levels, np.flatnonzero(invited), bounds) if bounds else 0
    arrivals = run.pairs(levels[-1], source).get(target)
    built = sum(store.domains) - reused if store else 0
    work = Work(built=built, reused=reused, scouted=8 * len(selection.metrics) * vectors)
    return arrivals.paths if arrivals else [], run.floods, work


def aggregate(
    network: Network, level: int, domain: int, selection: Selection, max_waves: int
) -> tuple[EFM, list[Flood]]:
    """One domain's EFM. Pairs of border nodes with no path between them are left out."""
    layout, hierarchy, selection = layout_of(network), network.hierarchy, selection.alone()
    top = hierarchy.levels
    reach = layout.reach(top) * (hierarchy.member[level] == domain)
    usable = usable_arcs(network, LinkRule())
    levels = layout.levels(reach, level, usable, selection.at(level, top).prunes)

    def attempt(rows: int) -> tuple[EFM, list[Flood]]:
        run = Run(layout, network.weight_table(selection.metrics), rows)
        run.count(max_waves)
        for number, each in enumerate(levels, 1):
            run.flood(number, each, each.above.routers, selection.at(number, top))
        efm = {o: run.pairs(levels[-1], o) for o in levels[-1].above.routers.tolist()}
        return {origin: pairs for origin, pairs in efm.items() if pairs}, run.floods

    return with_room(layout, attempt)
