"""Self-similar traffic from ON/OFF sources: its Hurst parameter, and the packets that it loses.

ON and OFF periods follow Pareto laws of shape 3 - 2H. The number of sources that are ON is then
long-range dependent, with Hurst parameter H (Taqqu, Willinger and Sherman, 1997). The unit of time
is the mean ON period.
"""

from typing import NamedTuple

import numpy as np

from ...topologies.network import Floats, Ints

_FEWEST_BLOCKS = 16
_LOSS_PERIODS = 500  # how long packets are counted


class Bursts(NamedTuple):
    """ON periods, in order of their start. Those under way at time 0 start at 0."""

    sources: Ints
    starts: Floats
    ends: Floats


def on_off(sources: int, hurst: float, duty: float, until: float, seed: int) -> Bursts:
    """The ON periods that start before `until`. The process is stationary from time 0."""
    periods = [_periods(source, hurst, duty, until, seed) for source in range(sources)]
    owners = np.repeat(np.arange(sources), [len(own) for own in periods])
    starts, ends = np.concatenate(periods).T
    order = np.argsort(starts, kind="stable")
    return Bursts(owners[order], starts[order], ends[order])


def arrivals(sources: int, hurst: float, duty: float, count: int, seed: int) -> Bursts:
    """The ON periods under way at time 0, and the next `count`."""
    until = count / (sources * duty)
    while True:
        until *= 2
        bursts = on_off(sources, hurst, duty, until, seed)
        wanted = np.count_nonzero(bursts.starts == 0) + count
        if len(bursts.starts) >= wanted:
            return Bursts(bursts.sources[:wanted], bursts.starts[:wanted], bursts.ends[:wanted])


def load(sources: int, hurst: float, duty: float, until: float, seed: int, samples: int) -> Floats:
    """The mean number of these sources that are ON, in each of `samples` equal spans of time."""
    grid, time_on = np.linspace(0, until, samples + 1), np.zeros(samples + 1)
    for source in range(sources):
        if len(periods := _periods(source, hurst, duty, until, seed)):
            so_far = np.append(0, (periods[:, 1] - periods[:, 0]).cumsum()).repeat(2)[1:-1]
            time_on += np.interp(grid, periods.ravel(), so_far)
    return np.diff(time_on) * samples / until


def _periods(source: int, hurst: float, duty: float, until: float, seed: int) -> Floats:
    """A row for each of a source's ON periods: its start and its end."""
    shape = 3 - 2 * hurst
    means = np.array([1.0, (1 - duty) / duty])  # ON, OFF
    shortest = means * (shape - 1) / shape
    rng = np.random.default_rng([seed, source])
    state = int(rng.random() >= duty)
    edges = np.array([0.0, shortest[state] * _residual(shape, rng.random())])
    scales = np.tile(shortest[[1 - state, state]], int(until / means.sum() / 4) + 8)
    while edges[-1] < until:
        lengths = scales * (1 - rng.random(len(scales))) ** (-1 / shape)
        edges = np.concatenate([edges, edges[-1] + lengths.cumsum()])
    starts, ends = edges[state:-1:2], edges[state + 1 :: 2]
    kept = np.searchsorted(starts, until)
    return np.column_stack([starts[:kept], ends[:kept]])


def measure_hurst(sources: int, hurst: float, duty: float, seed: int) -> float:
    """The estimate for these sources, or for the first 64.

    Self-similarity is a limit, which Pareto periods approach from above, and slowly where H is near
    0.5. So this looks at a long trace, in blocks of 1,024 mean ON periods and more.
    """
    return estimate_hurst(load(min(sources, 64), hurst, duty, 2**19, seed, samples=2**9))


def _residual(shape: float, uniform: float) -> float:
    """What is left of the period under way at a random instant, in shortest periods."""
    if uniform < (shape - 1) / shape:
        return uniform * shape / (shape - 1)
    return float(np.exp(min(-np.log(shape * (1 - uniform)) / (shape - 1), 100)))


def estimate_hurst(series: Floats) -> float:
    """Abry and Veitch's wavelet estimator, with Haar wavelets.

    The variance of the differences between neighbouring block means falls with the block's length
    as its power 2H - 2. Coarse octaves have few blocks, so they weigh less in the fit.
    """
    logs, counts = [], []
    while len(series) >= 2 * _FEWEST_BLOCKS:
        left, right = series[: len(series) // 2 * 2].reshape(-1, 2).T
        # The logarithm of a mean of n squares is low by about 1/n.
        logs.append((np.log(np.mean((left - right) ** 2)) + 1 / len(left)) / np.log(2))
        counts.append(len(left))
        series = (left + right) / 2
    slope = np.polyfit(range(len(logs)), logs, 1, w=np.sqrt(counts))[0]
    return float(1 + slope / 2)


def measure_loss(
    routers: int, each: int, ports: int, buffer: float, hurst: float, duty: float, seed: int
) -> float:
    """The share of packets lost where `each` sources at every router share its `ports`.

    An ON source sends what one port carries. What the ports cannot take waits in a buffer, which
    holds `buffer` mean ON periods of one source. Packets are small, so they flow like a fluid.
    """
    bursts = on_off(routers * each, hurst, duty, _LOSS_PERIODS, seed)
    ends, lost = bursts.ends.clip(max=_LOSS_PERIODS), 0.0
    for router in range(routers):
        own = bursts.sources % routers == router
        lost += overflow(bursts.starts[own], ends[own], ports, buffer)
    return lost / (float((ends - bursts.starts).sum()) or 1)


def overflow(starts: Floats, ends: Floats, rate: float, buffer: float) -> float:
    """How much of these ON periods is lost from a buffer that drains at `rate`."""
    times = np.concatenate([starts, ends])
    order = np.argsort(times, kind="stable")
    active = np.where(order < len(starts), 1, -1).cumsum()
    waiting = lost = 0.0
    for surplus in ((active[:-1] - rate) * np.diff(times[order])).tolist():
        waiting = max(waiting + surplus, 0)
        if waiting > buffer:
            lost, waiting = lost + waiting - buffer, buffer
    return lost
