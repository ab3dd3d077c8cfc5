"""Moving a connection: off a path that has broken, or onto a better one."""

from collections import deque
from collections.abc import Iterable
from contextlib import suppress

from ....common.arcs import Arcs
from ....common.errors import InputError, LimitError
from ....routing.link_rule import ROUNDING
from ....routing.results.route import Path
from ...mechanism.events import Event
from ...mechanism.procedures import Procedure
from ...mechanism.tally import Tally
from ...search.procedures import measure
from ..records import Means, Recovery
from .circuits import Circuits
from .finder import NoPath, TwoWayPath
from .outages import Outages
from .placement import Placement
from .protection import Protection


class Rerouting:
    def __init__(self, circuits: Circuits, placement: Placement) -> None:
        self._runtime, self._connection = circuits.runtime, circuits.connection
        self._circuits, self._placement = circuits, placement
        self.outages = Outages(circuits)
        self.recoveries: deque[Recovery] = deque(maxlen=64)
        self.reason: str | None = None  # why it is down

    @property
    def must_move(self) -> bool:
        """A path that a change has made unfit stays until `reoptimize`, unless it is a backup
        that traffic was switched to: nobody chose that one."""
        working = self._circuits.working
        if working is None or working.lost:
            return True
        return working.role == "backup" and not working.fits(self._placement.problem)

    def recover(self) -> Procedure[None]:
        """By the backup, a stored alternative or a new search. The old path goes last."""
        tally, old = Tally(), self._circuits.working
        backup, self._circuits.backup = self._circuits.backup, None
        # Each end switches at its own notice. This makes sure that both have.
        switched = backup and not (yield from self._placement.admit(backup, tally))
        if switched and not self.must_move:
            return self.report("backup", tally)
        if old and (yield from self._placement.try_alternatives(tally, stale=True)):
            return self.report("alternative", tally)
        if not old:
            yield from self._circuits.released()
        try:
            yield from self._placement.search(tally)
            return self.report("search", tally)
        except (NoPath, InputError, LimitError) as failure:
            reason = str(failure)
        working = self._circuits.working
        if working and not working.lost:  # an unfit backup is better than nothing
            return None if working is old else self.report("backup", tally, reason)
        # An end may have switched to a backup that has since failed.
        stays = working and working.is_bypassed and not working.displaced
        if working and stays and not (yield from working.admit(tally)):
            return self.report("bypass", tally, reason)
        self._circuits.take_over(None)
        return self.report(None, tally, reason)

    def reoptimize(self, protection: Protection, unfit: bool) -> Procedure[None]:
        """Move to a better path or, if the present one is `unfit`, to any other."""
        assert self._circuits.working
        tally, paths = Tally(), self._circuits.working.paths

        def cost(trip: Iterable[Arcs]) -> float:
            return float(sum(self._placement.problem.weigh(path)[0] for path in trip))

        def is_better(trip: TwoWayPath) -> Procedure[bool]:
            if trip == paths or unfit:
                return trip != paths
            if (problem := self._placement.problem).request.widest:
                new, old = yield [
                    measure(problem, t[0], tally, self._connection) for t in (trip, paths)
                ]
                if new is None or old is None:
                    return False
                if abs(new - old) > ROUNDING:
                    return bool(new > old)
            return cost(trip) < cost(paths)

        with suppress(NoPath, InputError, LimitError):
            if self._circuits.backup and not unfit and not (yield from protection.pays(is_better)):
                return
            if (yield from self._placement.search(tally, is_better)):
                self._circuits.backup = None  # it may share links with the new path
                self.report("search", tally)

    def resize(self, bandwidth: float) -> Procedure[str | None]:
        """On the same path if there is room. Returns why not, if it stays as it was."""
        circuits, placement, tally = self._circuits, self._placement, Tally()
        spec, old, stored = circuits.spec, circuits.working, placement.alternatives
        circuits.specify(spec.asking(bandwidth=bandwidth))
        placement.alternatives = [(old.paths[0], old.paths[1])] if old and not old.dead else []
        try:
            if (yield from placement.try_alternatives(tally)):
                placement.store(stored)
            else:
                yield from placement.search(tally)
        except (NoPath, InputError, LimitError) as failure:
            circuits.specify(spec)
            placement.alternatives = stored
            return str(failure)
        circuits.backup = None  # it has the old size
        self._runtime.log(
            Event("resized", connection=self._connection, settings={"bandwidth": bandwidth})
        )
        if not (old and circuits.working and old.paths == circuits.working.paths):
            self.report("search", tally)
        return None

    def report(self, by: Means | None, tally: Tally, reason: str | None = None) -> None:
        self.outages.review()
        working, waves = self._circuits.working, sum(flood.waves for flood in tally.floods())
        path = working.paths[0] if working else ()
        route = Path.of(self._runtime.network, working.stops[0][0], path) if working else None
        ms, detected, outage = self.outages.times()
        labels = working.labels() if working else []
        self.recoveries.append(
            Recovery(self._connection, by, route, labels, ms, waves, reason, detected, outage)
        )
        if by is None and self.reason is None:
            self._runtime.log(Event("down", connection=self._connection, detail=reason or ""))
        elif by not in (None, "bypass"):
            self._circuits.wasted = 0
            self._runtime.log(Event("moved", connection=self._connection, detail=by, path=path))
            self.outages.close()
        self.reason = None if by else reason
