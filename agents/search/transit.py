"""Phase 2 one level up: a managing node stands for its whole domain, and waves cross its EFM."""

from collections import defaultdict
from collections.abc import Sequence

from ...common.arcs import opposite
from ...routing.distances import Weights
from ...routing.macro.efm import EFM, Front, Vector, fold, joined, non_dominated
from ..mechanism.actions import Action, Cause, Died, Send
from ..mechanism.credit import split
from ..mechanism.place import Place
from ..mechanism.site import Site
from ..mechanism.wave import PATHS, ProtocolWave
from .query import Border, Exit, Query
from .replies import Refund, Report, unexpected
from .scouting import Bounds


class Cross(ProtocolWave, frozen=True):
    """Floods a higher domain, from one child's managing node to the next."""

    phase = PATHS
    origin: int
    entry: int  # the border node by which it enters the child
    visited: tuple[int, ...]  # managing nodes
    vectors: tuple[Vector, ...]
    credit: int

    def run(self, place: Place) -> list[Action]:
        if transit := place.find(self.job, self.level, Transit):
            return transit.cross(self)
        if (early := place.find(self.job, self.level, EarlyWaves)) is None:
            return unexpected(place, self.job, self.level, self.credit)
        early.append(self)
        return []

    def payload(self) -> int:
        return sum(8 * len(path.weights) + 4 * len(path.arcs) for path in self.vectors)


class EarlyWaves(list[Cross]):
    """Those that reached a domain before its briefing did. They wait for its `Transit`."""


class Transit:
    """One finished domain, as the waves of the domain above it see it."""

    def __init__(
        self,
        site: Site,
        query: Query,
        level: int,
        borders: Sequence[Border],
        efm: EFM,
        bounds: Bounds,
    ) -> None:
        """`level` is that of the domain above."""
        self._level, self._manager, self._parent = level, site.router, site.managers[level]
        self._borders, self._efm, self._bounds = borders, efm, bounds
        self._selection = query.selection_at(level)
        self._target = query.target if level == query.top else None
        # A wave that may visit each domain only once has nowhere to go from the target's.
        holds_target = any(border.router == self._target for border in borders)
        self._terminus = holds_target and not self._selection.reenters
        self._fronts: dict[tuple[int, int], Front] = defaultdict(Front)  # by origin and border

    def cross(self, wave: Cross) -> list[Action]:
        vectors = self._undominated(wave.origin, wave.entry, wave.vectors)
        if not vectors:
            return self._refund(wave, [], "dominated")
        deaths: list[Action] = []
        reports: list[tuple[int, list[Vector]]] = []
        clones: list[tuple[Exit, list[Vector]]] = []
        for border in self._borders:
            if wave.entry == self._target and border.router != self._target:
                continue
            exits = self._exits(wave, border, deaths)
            reporting = border.reach > self._level and border.router != wave.origin
            through = self._through(wave, vectors, border.router) if exits or reporting else []
            if through and reporting:
                reports.append((border.router, through))
            for link in exits if through else ():
                crossing = [Vector((link.arc,), link.weights, link.latency)]
                if carried := joined(through, crossing, self._room(wave, link.peer)):
                    clones.append((link, carried))
                else:
                    deaths.append(Died("bound", link.arc))
        if not reports and not clones:
            return self._refund(wave, deaths, "dead end")
        return deaths + self._dispatch(wave, reports, clones)

    def _exits(self, wave: Cross, border: Border, deaths: list[Action]) -> list[Exit]:
        if self._terminus or border.router == self._target:
            return []
        way_in = wave.vectors[0].arcs[-1:]
        exits = []
        for link in border.exits:
            if link.level != self._level or (opposite(link.arc),) == way_in:
                continue
            if link.manager in wave.visited:
                deaths.append(Died("loop", link.arc))
            else:
                exits.append(link)
        return exits

    def _through(self, wave: Cross, vectors: list[Vector], end: int) -> list[Vector]:
        """The wave's vectors at the border node `end`: extended by the EFM, then cut back."""
        if end == wave.entry:  # in and out by one router costs nothing
            return vectors
        pair = self._efm.get(wave.entry, {}).get(end)
        candidates = joined(vectors, pair.paths, self._room(wave, end)) if pair else []
        if self._prunes_at(end):
            front = self._fronts[wave.origin, end]
            candidates = [vector for vector in candidates if not front.covers(vector.weights)]
        if self._selection.wave_cut:
            outlook = self._bounds.outlook(wave.origin, end, len(self._selection.metrics))
            kept = fold(candidates, self._selection, outlook)
        else:
            kept = non_dominated(candidates)
        return self._undominated(wave.origin, end, kept)

    def _room(self, wave: Cross, end: int) -> Weights:
        return self._bounds.room(wave.origin, end, self._selection.limits)

    def _prunes_at(self, border: int) -> bool:
        return self._selection.prunes and border != self._target

    def _undominated(self, origin: int, border: int, vectors: Sequence[Vector]) -> list[Vector]:
        if not self._prunes_at(border):
            return list(vectors)
        front = self._fronts[origin, border]
        return [vector for vector in vectors if front.admit(vector.weights)]

    def _dispatch(
        self,
        wave: Cross,
        reports: list[tuple[int, list[Vector]]],
        clones: list[tuple[Exit, list[Vector]]],
    ) -> list[Action]:
        credits = split(wave.credit, len(reports) + len(clones))
        visited = () if self._selection.reenters else (*wave.visited, self._manager)
        head = wave.job, self._level, wave.origin
        actions: list[Action] = []
        for end, vectors in reports:
            actions.append(Send(Report(*head, end, tuple(vectors), credits.pop()), self._parent))
        for link, vectors in clones:
            clone = Cross(*head, link.peer, visited, tuple(vectors), credits.pop())
            actions.append(Send(clone, link.manager, via=link.arc))
        if not clones:
            actions.append(Died("dead end" if self._target is None else "arrived"))
        return actions

    def _refund(self, wave: Cross, deaths: list[Action], cause: Cause) -> list[Action]:
        refund = Refund(wave.job, self._level, wave.credit)
        return [*deaths, Died(cause), Send(refund, self._parent)]
