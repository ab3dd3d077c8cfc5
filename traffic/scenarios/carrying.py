"""The traffic of a simulated play, worked out afterwards from where its packets would have gone."""

from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np

from ...agents.transports.runtime import SECOND
from ...common.arcs import link_of
from ...topologies.network import NANOSECONDS_PER_MS, Floats, Link
from .fluid import Flow, Fluid
from .forwarding import Fate, RememberingSimulator, nanoseconds
from .measurements import Measurements, Series, Track
from .script import Adjustment


def carry_traffic(measured: Measurements, simulation: RememberingSimulator) -> None:
    def link_at(arc: int, at: float) -> Link:
        return simulation.wires[link_of(arc)].at(nanoseconds(at))[0].link

    stories = [(track, _fates(measured, simulation, track)) for track in measured.tracks.values()]
    parts = [
        (track, fate, flow)
        for track, fates in stories
        for fate in fates
        for flow in _flows(track, fate)
    ]
    sets = {change.at for change in measured.script.timeline if isinstance(change, Adjustment)}
    fluid = Fluid([flow for _, _, flow in parts], link_at, sets)
    for arc, rates in fluid.carried.items():
        if rates.any():
            _spread(measured, measured.carried[arc], fluid.times, rates)
    for track, fate, flow in parts:
        measured.spread(track.sent, flow.start, flow.end, track.plan.rate(flow.start))
        if fate.delay is not None:
            edges, arriving, waits = fluid.follow(flow)
            delays = fate.delay / NANOSECONDS_PER_MS + 1000 * waits
            _spread(measured, track.delivered, edges, arriving)
            _spread(measured, track.delay_sums, edges, delays)
            measured.spread(track.delay_weights, flow.start, flow.end, 1)
            track.delay_volume += float((delays * arriving) @ np.diff(edges))
            track.last_delay = float(delays[-1])
    for track, fates in stories:
        for lost, run in groupby(fates, key=lambda fate: fate.delay is None):
            if lost and (stretch := list(run)):
                track.note_outage(stretch[0].start / SECOND, stretch[-1].end / SECOND)


def present_loads(measured: Measurements, simulation: RememberingSimulator) -> dict[int, float]:
    """By arc, the Mbit/s that it carries now. This is rough: no flow slows another."""
    now, links, loads = simulation.now(), simulation.network.links, dict[int, float]()
    for track in measured.tracks.values():
        if track.is_open and (
            rate := min(track.plan.rate(now / SECOND), track.reserved() or np.inf)
        ):
            for arc in next(simulation.fates(track.id, _ends(measured, track), now, now + 1)).arcs:
                rate = min(rate, whole := links[link_of(arc)].bandwidth)
                loads[arc] = min(loads.get(arc, 0.0) + rate, whole)
    return loads


def _ends(measured: Measurements, track: Track) -> tuple[int, int]:
    request, index = track.plan.request, measured.script.network.index
    return index(request.source), index(request.target)


def _fates(measured: Measurements, simulation: RememberingSimulator, track: Track) -> list[Fate]:
    if track.opened is None:
        return []
    life = track.opened, min(track.closed or measured.seconds, measured.seconds)
    return list(simulation.fates(track.id, _ends(measured, track), *map(nanoseconds, life)))


def _flows(track: Track, fate: Fate) -> Iterator[Flow]:
    """What enters the network while packets meet this fate, cut wherever its rate changes."""
    plan, start, end = track.plan, fate.start / SECOND, fate.end / SECOND
    changes = {at for each in plan.sendings for at in (each.start, each.end)}
    changes |= {at for at, _ in track.sizes}
    for begin, finish in pairwise([start, *sorted(at for at in changes if start < at < end), end]):
        reserved = track.reserved(begin)
        rate = min(plan.rate(begin), reserved or np.inf)
        yield Flow(begin, finish, rate, fate.arcs, bool(reserved))


def _spread(measured: Measurements, series: Series, edges: Floats, rates: Floats) -> None:
    """As `Measurements.spread`, for a rate that changes at each of the `edges`."""
    totals = np.append(0, (rates * np.diff(edges)).cumsum())
    spans = measured.spans(float(edges[0]), float(edges[-1]))
    amounts = np.diff(np.interp([span[1:] for span in spans], edges, totals)).ravel()
    for (step, _, _), amount in zip(spans, amounts.tolist(), strict=True):
        series[step] += amount
