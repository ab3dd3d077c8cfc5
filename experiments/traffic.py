"""Self-similar traffic from ON/OFF sources, and an estimator of its Hurst parameter.

ON and OFF periods follow Pareto laws of shape 3 - 2H. The number of sources that are ON is then
long-range dependent, with Hurst parameter H (Taqqu, Willinger and Sherman, 1997). The unit of time
is the mean ON period.
"""

from typing import NamedTuple

import numpy as np

from ..topologies.network import Floats, Ints

_FINEST_OCTAVE = 4  # blocks of 16 samples: below that the periods' own shape shows
_FEWEST_BLOCKS = 16


class Bursts(NamedTuple):
    """ON periods, in order of their start. Those under way at time 0 start at 0."""

    sources: Ints
    starts: Floats
    ends: Floats


def on_off(sources: int, hurst: float, duty: float, until: float, seed: int) -> Bursts:
    """The ON periods that start before `until`. The process is stationary from time 0."""
    shape = 3 - 2 * hurst
    means = np.array([1.0, (1 - duty) / duty])  # ON, OFF
    shortest = means * (shape - 1) / shape
    owners, starts, ends = [], [], []
    for source in range(sources):
        rng = np.random.default_rng([seed, source])
        state = int(rng.random() >= duty)
        edges = np.array([0.0, shortest[state] * _residual(shape, rng.random())])
        scales = np.tile(shortest[[1 - state, state]], int(until / means.sum()) + 8)
        while edges[-1] < until:
            periods = scales * (1 - rng.random(len(scales))) ** (-1 / shape)
            edges = np.concatenate([edges, edges[-1] + periods.cumsum()])
        on, off = edges[state:-1:2], edges[state + 1 :: 2]
        starts.append(on[on < until])
        ends.append(off[on < until])
        owners.append(np.full(len(ends[-1]), source))
    order = np.argsort(np.concatenate(starts), kind="stable")
    return Bursts(*(np.concatenate(column)[order] for column in (owners, starts, ends)))


def arrivals(sources: int, hurst: float, duty: float, count: int, seed: int) -> Bursts:
    """The ON periods under way at time 0, and the next `count`."""
    until = count / (sources * duty)
    while True:
        until *= 2
        bursts = on_off(sources, hurst, duty, until, seed)
        wanted = np.count_nonzero(bursts.starts == 0) + count
        if len(bursts.starts) >= wanted:
            return Bursts(bursts.sources[:wanted], bursts.starts[:wanted], bursts.ends[:wanted])


def _residual(shape: float, uniform: float) -> float:
    """What is left of the period under way at a random instant, in shortest periods."""
    if uniform < (shape - 1) / shape:
        return uniform * shape / (shape - 1)
    return float(np.exp(min(-np.log(shape * (1 - uniform)) / (shape - 1), 100)))


def load(bursts: Bursts, until: float, samples: int) -> Floats:
    """The mean number of sources that are ON, in each of `samples` equal spans of time."""
    grid = np.linspace(0, until, samples + 1)

    def time_since(events: Floats) -> Floats:
        events = np.sort(np.minimum(events, until))
        past = np.searchsorted(events, grid)
        elapsed: Floats = past * grid - np.concatenate([[0], events.cumsum()])[past]
        return elapsed

    time_on: Floats = np.diff(time_since(bursts.starts) - time_since(bursts.ends))
    return time_on * samples / until


def estimate_hurst(series: Floats) -> float:
    """Abry and Veitch's wavelet estimator, with Haar wavelets.

    The variance of the differences between neighbouring block means falls with the block's length
    as its power 2H - 2. Coarse octaves have few blocks, so they weigh less in the fit.
    """
    octaves, logs, counts = [], [], []
    octave = 0
    while len(series) >= 2 * _FEWEST_BLOCKS:
        left, right = series[: len(series) // 2 * 2].reshape(-1, 2).T
        if octave >= _FINEST_OCTAVE:
            octaves.append(octave)
            # The logarithm of a mean of n squares is low by about 1/n.
            logs.append((np.log(np.mean((left - right) ** 2)) + 1 / len(left)) / np.log(2))
            counts.append(len(left))
        series, octave = (left + right) / 2, octave + 1
    slope = np.polyfit(octaves, logs, 1, w=np.sqrt(counts))[0]
    return float(1 + slope / 2)
