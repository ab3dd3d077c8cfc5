"""Precomputed EFMs. They stay in tables of their own, and each request works on top of them."""

import threading
from collections import OrderedDict
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np
from msgspec.structs import replace

from ...common.arcs import opposite
from ...topologies.network import Floats
from ..macro.efm import Vector, shortlist
from ..macro.selection import Selection
from ..problem import Problem
from .layout import Layout
from .legs import best_cases, least, legs_across, legs_along, make_legs, splice
from .run import Run
from .tables import NONE, Borders, Records

_MOST_STORES = 8
_own = threading.local()


class Store:
    """The EFMs of every participant beneath the top, for one kind of request."""

    def __init__(
        self,
        layout: Layout,
        problem: Problem,
        selection: Selection,
        top: int,
        rows: int,
        max_waves: int,
    ) -> None:
        self._network, self._selection = problem.network, selection.at(1, top)
        invited = layout.invited(problem.source, top)
        timed = selection.at(top, top).prunes
        self.levels = layout.levels(layout.reach(top) * invited, top, problem.usable, timed)
        self.run = Run(layout, problem.weights, rows, lasting=True)
        self.run.count(max_waves)
        self.depth = sum(selection.stores(number, top) for number in range(1, top))
        for number, level in enumerate(self.levels[: self.depth], 1):
            self.run.flood(number, level, level.above.routers, selection.at(number, top))
        self.waves = sum(flood.waves for flood in self.run.floods)
        self.domains = [len(np.unique(k.above.domain[invited])) for k in self.levels[:-1]]
        self._invited, self._used = invited, self.run.work.used.copy()
        one_way = problem.usable != problem.usable.reshape(-1, 2)[:, ::-1].reshape(-1)
        one_way &= self._network.hierarchy.arc_levels == 1
        self._one_way = set(self.levels[0].above.domain[self._network.tails[one_way]].tolist())

    def rewind(self) -> None:
        """Forget the last request."""
        for table in "pieces", "arcs", "pairs":
            self.run.work.used[table] = self._used[table]
        if not self._selection.prunes:  # which waves are dead ends depends on the ends
            self.run.work.dead_ends["router"] = NONE

    def splice(self, problem: Problem) -> list[Vector] | None:
        """`agents.search.splicing`. None if the source's stored paths cannot be reversed."""
        run, source, target = self.run, problem.source, problem.target
        if self.levels[0].above.domain[source] in self._one_way:
            return None
        if not self._invited[target]:
            return []
        run.count(np.iinfo(np.int64).max)
        selection = replace(self._selection, limits=tuple(problem.limits.tolist()))
        out, in_ = self._legs_to(source, selection), self._legs_to(target, selection)
        self._reverse(out)
        homes = self._network.hierarchy.member[2:, [source, target]].tolist()
        subgraphs = [
            self._subgraphs[n].get(d) for n, ds in enumerate(homes) for d in sorted(set(ds))
        ]
        legs = np.concatenate(
            [out, in_, *(subgraph for subgraph in subgraphs if subgraph is not None)]
        )
        ahead = self._ahead
        ahead[legs["tail"]] = ahead[legs["head"]] = np.inf
        ahead[target] = 0
        least(run.work, legs, best_cases(run.work, legs), np.array([target]), True, ahead)
        splice(run.work, legs, source, target, ahead)
        return shortlist(run.pair(run.work.used["pairs"].item() - 1).paths)

    def _legs_to(self, end: int, selection: Selection) -> Records:
        """The paths from its domain's border nodes. The managing node has them in store. Here they
        are found again, since for a large network they would fill the memory."""
        lowest, alone = self.levels[0], self._alone
        domain = alone.domain[end]
        origins = lowest.above.routers[lowest.above.first[domain] : lowest.above.first[domain + 1]]
        alone.first[domain : domain + 2], alone.routers[0], alone.member[end] = (0, 1), end, True
        self.run.flood(1, lowest._replace(above=alone), origins, selection)
        alone.member[end] = False
        pairs = self.run.work.pairs[alone.pairs[origins]]
        legs: Records = make_legs(origins, end, pairs["first"], pairs["stop"])[pairs["found"] > 0]
        return legs

    def _reverse(self, legs: Records) -> None:
        work = self.run.work
        for _, _, first, stop, _ in legs.tolist():
            for _, start, length in work.pieces[first:stop].tolist():
                work.arcs[start : start + length] = opposite(
                    work.arcs[start : start + length][::-1]
                )
        legs["tail"], legs["head"] = legs["head"].copy(), legs["tail"].copy()

    @cached_property
    def _alone(self) -> Borders:
        """Room for a table in which one router is the only border node."""
        like = self.levels[0].above
        first, pairs = np.zeros_like(like.first), np.zeros_like(like.pairs)
        return Borders(like.domain, first, np.zeros(1, np.int64), np.zeros_like(like.member), pairs)

    @cached_property
    def _ahead(self) -> Floats:
        return np.empty((len(self._invited), len(self._selection.metrics)))

    @cached_property
    def _subgraphs(self) -> list[dict[int, Records]]:
        """By level from 2, and by domain: its children's EFMs, and the links between them."""
        subgraphs = []
        for level in self.levels[1:]:
            across = legs_across(self.run.work, level.below, level.below.routers)
            legs = np.concatenate([across, legs_along(level)])
            legs = legs[level.above.domain[legs["tail"]].argsort(kind="stable")]
            domains, starts = np.unique(level.above.domain[legs["tail"]], return_index=True)
            subgraphs.append(dict(zip(domains.tolist(), np.split(legs, starts)[1:], strict=True)))
        return subgraphs


@contextmanager
def stored(
    layout: Layout, problem: Problem, selection: Selection, top: int, rows: int, max_waves: int
) -> Iterator[Store]:
    """This thread's store for such a request, built now if it has none. A request that fails leaves
    its tables in disorder, so the store is put back only after one that succeeds."""
    stores: OrderedDict[Hashable, Store] = vars(_own).setdefault("stores", OrderedDict())
    source = problem.source
    part = layout.network.hierarchy.member[top, source], layout.component[source]
    links = np.packbits(problem.usable).tobytes()
    key = layout, selection.at(1, top), top, part, links
    store = stores.pop(key, None)
    if store is None or store.run.rows < rows or store.waves > max_waves:
        store = Store(layout, problem, selection, top, rows, max_waves)
    store.rewind()
    yield store
    stores[key] = store
    if len(stores) > _MOST_STORES:
        stores.popitem(last=False)
