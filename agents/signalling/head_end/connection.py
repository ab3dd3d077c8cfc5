"""One two-way connection, as its source looks after it.

It learns of the network only from waves: a search's answer, a set-up's reply, a notice of failure
and a call from the waiting list. Whatever it hears, it does the same: it mends what is broken, and
then prepares for the next failure.
"""

from contextlib import suppress

from msgspec import to_builtins

from ....common.errors import InputError
from ....routing.explicit import given_path
from ....routing.problem import Problem
from ....routing.results.answer import Answer
from ....routing.spec import Spec
from ...mechanism.events import Event
from ...mechanism.procedures import Interrupted, Pause, Procedure, Signal, Until, undisturbed
from ...mechanism.tally import Tally
from ...transports.runtime import Runtime
from ...transports.tasks import Task, unattended
from ..records import ConnectionStatus
from ..router.steps import Adjacency
from .circuit import Circuit, locate
from .circuits import POLL, Circuits
from .finder import TwoWayPath, links_of
from .placement import Placement
from .protection import Protection
from .report import breaks, status_of
from .rerouting import Rerouting


class Connection:
    def __init__(
        self,
        runtime: Runtime,
        number: int,
        spec: Spec,
        deepest: int | None,
    ) -> None:
        self.runtime, self.id = runtime, number
        self.spec = spec
        request, options, service = spec.request, spec.options, spec.service
        self.request, self.options, self.service = request, options, service
        problem = Problem(runtime.network, request)
        self.source, self.target = problem.source, problem.target
        if self.source == self.target:
            raise InputError(f"a connection needs two routers, not {request.source!r} twice")
        self.circuits = Circuits(runtime, number, request.bandwidth, service, deepest)
        self.placement = Placement(runtime, number, problem, options, self.circuits)
        self.protection = Protection(runtime, number, request, options, service, self.circuits)
        self.rerouting = Rerouting(runtime, number, self.circuits, self.placement)
        self.outages, self.recoveries = self.rerouting.outages, self.rerouting.recoveries
        self.opening, self.closing = True, False
        self.busy = False  # mending, or about to; a search for a stored alternative does not count
        self._worker: Task | None = None
        self._news = Signal()
        self._due = self._improve = False
        self._waits_for_room = False

    @property
    def working(self) -> Circuit | None:
        return self.circuits.working

    @property
    def backup(self) -> Circuit | None:
        return self.circuits.backup

    @property
    def idle(self) -> bool:
        return not (self.opening or self._worker or self.circuits.releasing)

    @property
    def wanting(self) -> bool:
        """Is it short of anything that it asked for?"""
        return self.rerouting.must_move or self._lacks_backup() or bool(self._unguarded_hops())

    def status(self) -> ConnectionStatus:
        return status_of(self)

    def open(self, tally: Tally) -> Procedure[None]:
        """Ends once traffic flows, with any backup and bypasses in place. Raises `NoPath`."""
        if self.service.path:
            arcs = given_path(self.placement.problem, self.service.path)
            yield from self.placement.take(Answer("found", [arcs]), tally)
        else:
            if self.options.method.by_agents:
                self.runtime.start(self._locate(), unattended, self.source)
            yield from self.placement.search(tally)
        assert self.working
        path = self.working.paths[0]
        self.runtime.log(
            Event("up", connection=self.id, path=path, settings=to_builtins(self.spec))
        )
        yield from self._prepare()
        self._note_wants()
        while self._due:
            yield from self._round()
        self.circuits.retire_unused()
        yield from self.circuits.released()
        self.opening = self.busy = False
        self._start()

    def close(self) -> Procedure[None]:
        self.closing = True
        if self._worker:
            self._worker.cancel()
        while self._worker:
            yield [Pause(POLL)]
        self.circuits.working = self.circuits.backup = None
        self.circuits.retire_unused()
        yield from self.circuits.released()

    def reoptimize(self) -> None:
        self._improve = True
        self._wake()

    def hear(self, event: Event) -> None:
        """A wave for this connection has reached one of its ends."""
        if event.kind == "vacancy":
            self.rerouting.enlisted = False
            if self.wanting:
                self._wake()
        elif event.kind == "updated":
            if circuit := self.circuits.carrying(event.lsp):
                link = Adjacency(**event.settings)
                circuit.ports[link.arc], circuit.updated = link, True
                if self.working and circuit in self.circuits.in_use() and self.wanting:
                    self._wake()
        elif event.router == self.source and event.link is not None:
            circuit = self.circuits.carrying(event.lsp)
            if circuit and event.link not in circuit.dead:
                circuit.dead.add(event.link)
                self.placement.forget(event.link)
                self._wake()

    def converged(self) -> None:
        """The underlay has changed, so what could not be had before may be there now."""
        self.rerouting.enlisted, self.circuits.wasted = False, 0
        if self.wanting and not (self.opening and self.working is None):
            self._wake()

    def _wake(self) -> None:
        if not self.closing:
            self._due = self.busy = True
            self._news.fire()
            self._start()

    def _start(self) -> None:
        if not (self._worker or self.opening) and (self._due or self._lacks_alternative()):
            self._worker = self.runtime.start(self._work(), unattended, self.source)

    def _work(self) -> Procedure[None]:
        try:
            yield []
            while True:
                while self._due:
                    yield from self._round()
                self.busy = False
                if self.working and self._lacks_alternative():
                    with suppress(Interrupted, InputError):
                        (trips,) = yield [Until(self.protection.standby(self.working), self._news)]
                        self._store(trips)
                if not self._due:
                    return
        finally:
            self._worker, self.busy = None, False

    def _round(self) -> Procedure[None]:
        self._due = False
        self._drop_dead_spares()
        had_path = self.working is not None
        if self._waits_for_room:
            yield from undisturbed(self.runtime.convergence, self.rerouting.enlist)
        if self.rerouting.must_move:
            yield from self.rerouting.recover()
        elif self._improve:
            yield from self.rerouting.reoptimize(self.protection, unfit=bool(breaks(self)))
        if had_path and self.working is None and not self.rerouting.reason:
            self._due = True
        self._improve &= self._due
        if not self._due:
            with suppress(InputError):  # from a user's algorithm; nobody is there to be told
                yield from self._prepare()
        self.circuits.retire_unused()
        self._note_wants()

    def _note_wants(self) -> None:
        """Room may have been freed since it last looked, so it signs the list and looks again."""
        if not self._due:
            self._waits_for_room = bool(self.request.bandwidth) and self.wanting
            self._due = self._waits_for_room and not self.rerouting.enlisted

    def _lacks_backup(self) -> bool:
        return self.service.protect and not (
            self.backup and self.backup.fits(self.placement.problem)
        )

    def _unguarded_hops(self) -> list[int]:
        return self.protection.unguarded(self.working) if self.working else []

    def _drop_dead_spares(self) -> None:
        if self.backup and self.backup.dead:
            self.circuits.backup = None
        if self.working:
            self.working.bypasses = {a: b for a, b in self.working.bypasses.items() if not b.dead}
        self.circuits.retire_unused()

    def _prepare(self) -> Procedure[None]:
        """See to the backup and the bypasses. Any news comes first."""
        with suppress(Interrupted):
            if self.working and self._lacks_backup() and not self._due:
                (pair,) = yield [Until(self.protection.backup(self.working), self._news)]
                if pair:
                    yield from self._adopt(*pair)
            if self.service.local_repair and self.working and not self._due:
                yield [Until(self.protection.bypass(self.working), self._news)]

    def _adopt(self, working: Circuit, backup: Circuit) -> Procedure[None]:
        if working is not self.working:
            if (yield from self.placement.admit(working, tally := Tally())):
                self._due = True
                return
            self.rerouting.report("search", tally)
        self.circuits.backup, backup.role = backup, "backup"
        self._store([(backup.paths[0], backup.paths[1])])
        yield from backup.stand_by(working)

    def _locate(self) -> Procedure[None]:
        levels = range(2, self.runtime.network.hierarchy.levels + 1)
        yield [locate(self.runtime, self.source, level) for level in levels]

    def _lacks_alternative(self) -> bool:
        """Is there a link whose failure would leave no stored path?"""
        if not self.service.standby or self.service.protect or not self.working:
            return False
        return bool(self.working.links.intersection(*map(links_of, self.placement.alternatives)))

    def _store(self, trips: list[TwoWayPath]) -> None:
        self.placement.alternatives += [t for t in trips if t not in self.placement.alternatives]
