"""Phases 1 and 2, from the user's side: start waves at the source and read what comes back."""

import math

from msgspec.structs import replace

from ...common.arcs import Arcs
from ...routing.compound import Compound, Search
from ...routing.link_rule import LinkRule
from ...routing.macro.efm import EFM
from ...routing.macro.near import Rings
from ...routing.macro.search import (
    OverBudget,
    Work,
    conclude,
    over_budget,
    selection_for,
    storing_budget,
    top_level,
)
from ...routing.macro.selection import Selection
from ...routing.problem import Problem
from ...routing.results.answer import Answer
from ...routing.spec import Options
from ..mechanism.credit import WHOLE
from ..mechanism.procedures import NEW_JOB, At, Launch, Procedure
from ..mechanism.tally import Tally
from ..mechanism.wave import ProtocolWave
from ..transports.runtime import Runtime
from .near import Probe
from .outcomes import Outcome
from .participants import Climb, Invite
from .query import NOBODY, Mode, Query
from .width import Measure


def search(
    runtime: Runtime,
    problem: Problem,
    options: Options,
    tally: Tally,
    *,
    connection: int = 0,
) -> Procedure[Answer]:
    """Macro-routing by agents. The answer's `floods` are all that `tally` has counted."""
    query = _query(runtime, problem, options, connection)
    if problem.source == problem.target:
        return Answer("found", [()])
    source = _Source(problem.source, query, tally, options.max_waves)
    outcome = yield from source.search()
    if outcome is None:
        return Answer("not-found", complete=False, floods=tally.floods())
    network, selection = runtime.network, query.selection
    return conclude(network, selection, outcome.arrivals, tally.floods(), outcome.work)


def by_waves(
    problem: Problem, options: Options, search: Search, tally: Tally, connection: int = 0
) -> Procedure[Answer]:
    """Any request, by a `search` for plain ones that sends waves. The source asks for each leg, so
    the way to a waypoint and back is counted too."""
    if problem.is_plain:
        return (yield from search(problem, options))

    def width(problem: Problem, path: Arcs) -> Procedure[float | None]:
        return measure(problem, path, tally, connection)

    (answer,) = yield [At(problem.source, Compound(problem, options, search, width).solve())]
    whole: Answer = replace(answer, floods=tally.floods())
    return whole


def measure(problem: Problem, path: Arcs, tally: Tally, connection: int) -> Procedure[float | None]:
    """The Mbit/s free along a path from the source. None if the wave was lost."""
    rule = LinkRule(connection=connection, priority=problem.rule.priority)
    wave = Measure(NEW_JOB, 0, problem.source, rule, path, math.inf)
    back: list[Measure | None] = yield [Launch(problem.source, wave, tally)]
    return back[0].width if back[0] else None


def precompute(runtime: Runtime, problem: Problem, options: Options) -> Procedure[None]:
    """Have the managing nodes store all that requests of this kind can share."""
    query = replace(_query(runtime, problem, options, 0), mode="store")
    if top_level(problem, query.selection) > 1 and problem.source != problem.target:
        budget = storing_budget(query.selection, options.max_waves)
        yield [Launch(problem.source, Climb(NEW_JOB, 0, query), Tally(), budget)]


def aggregate(
    runtime: Runtime, level: int, domain: int, selection: Selection, tally: Tally, max_waves: int
) -> Procedure[EFM]:
    """One domain's EFM. Pairs of border nodes with no path between them are left out."""
    hierarchy, managers = runtime.network.hierarchy, runtime.sites.underlay.managers[level]
    query = Query(NOBODY, NOBODY, selection.alone(), LinkRule(), top=hierarchy.levels)
    invite = Invite(NEW_JOB, level + 1, query, None)
    parts = sorted({managers[router] for router in hierarchy.routers(level, domain)})
    meshes = yield [Launch(manager, invite, tally, max_waves) for manager in parts]
    return {origin: pairs for mesh in meshes for origin, pairs in mesh.efm.items()}


def _query(runtime: Runtime, problem: Problem, options: Options, connection: int) -> Query:
    ends = problem.source, problem.target
    return Query(
        *ends,
        selection_for(problem.metrics, problem.limits, options),
        replace(problem.rule, connection=connection),
        tuple(map(runtime.sites.domains, ends)),
    )


class _Source:
    """One search, as its source runs it: near first, and then through the hierarchy."""

    def __init__(self, router: int, query: Query, tally: Tally, max_waves: int) -> None:
        self._router, self._query, self._tally, self._max_waves = router, query, tally, max_waves
        self._allowance = max_waves + self._waves()  # for the tally's count
        self._levels = len(query.homes[0]) - 1

    def search(self) -> Procedure[Outcome | None]:
        query, selection = self._query, self._query.selection
        rings, splices = Rings(selection, query.homes), selection.splices and self._levels > 1
        start = (self._router,), (), (0.0,) * len(selection.metrics), 0, WHOLE
        for ring in rings:
            probe = Probe(NEW_JOB, 0, replace(query, top=self._levels), ring, *start)
            if (outcome := (yield from self._launch(probe))) is None:
                splices = False  # splicing needs the rings for the paths inside one domain
                break
            rings.record(outcome.arrivals, outcome.retry is not None)
        if rings.settled:
            return Outcome(NEW_JOB, 0, tuple(rings.arrivals), Work())
        mode: Mode = "splice" if splices else "flood"
        return (yield from self._climb(replace(query, mode=mode, cautious=selection.precomputed)))

    def _climb(self, query: Query, built: int = 0) -> Procedure[Outcome | None]:
        """`built` counts the EFMs that earlier attempts flooded for."""
        outcome = yield from self._launch(Climb(NEW_JOB, 0, query))
        if outcome is None:
            return None
        work = outcome.work
        if outcome.retry is None:
            work = replace(work, built=work.built + built, reused=max(0, work.reused - built))
            return replace(outcome, work=work)
        # The first attempt waited for the news of every change made before the request.
        mode = query.mode if outcome.retry == "stale" and query.cautious else "flood"
        query = replace(query, mode=mode, cautious=False)
        return (yield from self._climb(query, built + work.built))

    def _launch(self, wave: ProtocolWave) -> Procedure[Outcome | None]:
        try:
            left = self._allowance - self._waves()
            outcomes: list[Outcome | None] = yield [Launch(self._router, wave, self._tally, left)]
        except OverBudget:
            raise over_budget(self._max_waves) from None
        return outcomes[0]

    def _waves(self) -> int:
        return sum(flood.waves for flood in self._tally.floods())
