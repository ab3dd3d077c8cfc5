from collections import Counter

import numpy as np
import pytest
from scipy import stats

from macroroute.experiments.definition.study import Method, Requests
from macroroute.experiments.workloads import on_off
from macroroute.experiments.workloads.wavelengths import Wavelengths
from macroroute.experiments.workloads.workload import Arrival
from macroroute.routing.spec import Options, Request
from macroroute.topologies.network import Link, Network, Router


def fractional_noise(hurst, size, seed):
    """Exact fractional Gaussian noise, by Davies and Harte's circulant embedding."""
    lags, power = np.arange(size + 1.0), 2 * hurst
    covariance = (abs(lags - 1) ** power - 2 * lags**power + (lags + 1) ** power) / 2
    spectrum = np.fft.fft(np.concatenate([covariance, covariance[-2:0:-1]])).real
    real, imaginary = np.random.default_rng(seed).normal(size=(2, 2 * size))
    return np.fft.fft(np.sqrt(spectrum) * (real + 1j * imaginary)).real[:size]


@pytest.mark.parametrize("hurst", [0.5, 0.7, 0.9])
def test_the_estimator_on_noise_of_known_hurst(hurst):
    estimates = [on_off.estimate_hurst(fractional_noise(hurst, 2**12, seed)) for seed in range(8)]
    assert np.mean(estimates) == pytest.approx(hurst, abs=0.02)


@pytest.mark.parametrize("hurst", [0.6, 0.75, 0.9])
def test_the_sources_have_the_hurst_parameter_and_the_load_asked_for(hurst):
    estimates = [on_off.measure_hurst(8, hurst, 0.25, seed) for seed in range(8)]
    assert np.mean(estimates) == pytest.approx(hurst, abs=0.07)
    assert on_off.load(2000, hurst, 0.25, 100, 1, 10).mean() == pytest.approx(500, rel=0.1)


def test_the_load_is_that_of_the_bursts():
    _, starts, ends = on_off.on_off(30, 0.8, 0.25, 40, seed=3)
    overlaps = [(ends.clip(t, t + 2) - starts.clip(t, t + 2)).sum() / 2 for t in range(0, 40, 2)]
    assert on_off.load(30, 0.8, 0.25, 40, 3, samples=20) == pytest.approx(overlaps)


def test_arrivals_start_from_a_full_network_and_never_overlap_at_a_source():
    bursts = on_off.arrivals(1000, 0.8, 0.25, 3000, seed=2)
    assert np.count_nonzero(bursts.starts > 0) == 3000
    assert np.count_nonzero(bursts.starts == 0) == pytest.approx(250, abs=45)
    busy_until = Counter()
    for source, start, end in zip(*bursts, strict=True):
        assert busy_until[source] <= start < end
        busy_until[source] = end


def test_wavelengths_and_ports_are_held_and_released():
    line = Network(map(Router, "abc"), [Link(0, 1, {"cost": 1}), Link(1, 2, {"cost": 1})])

    def closed(held, now, ends, **sizes):
        fibres = Wavelengths(line, Requests(**sizes), Method(options=Options()))
        for path, until in held.items():
            fibres.hold(path, Arrival(Request(*ends), end=until))
        return np.flatnonzero(~fibres.problems(Arrival(Request(*ends), now))[0].usable).tolist()

    assert closed({(0, 2): 5}, 1, "ac", wavelengths=2) == []
    assert closed({(0, 2): 5, (2,): 3}, 2, "ac", wavelengths=2) == [2]
    assert closed({(0, 2): 5, (2,): 3}, 3, "ac", wavelengths=2) == []
    assert closed({(0,): 5}, 1, "ac", ports=1) == [0]  # no add port at a
    assert closed({(0,): 5}, 1, "cb", ports=1) == [3]  # no drop port at b
    assert closed({(0,): 5}, 1, "ba", ports=1) == closed({(0,): 5}, 5, "ab", ports=1) == []


def test_blocking_comes_from_scarcity_alone(run):
    requests = {"count": 150, "metrics": "cost", "bounds": "none", "sources": 3}
    results = run(
        networks="3x4",
        requests=[
            requests | {"wavelengths": [1, 3, 100], "ports": 100},
            requests | {"wavelengths": 100, "ports": 1},
        ],
        methods={"algorithm": "exact"},
    )
    assert len(results.rows) == 600
    blocked = Counter(row["setting"] for row in results.rows if row["blocking"])
    assert 150 > blocked[0] > blocked[1] > blocked[2] == 0 < blocked[3]
    assert any(row["status"] == "found" for row in results.rows[130:150])  # so some were released


def test_a_buffer_fills_drains_and_overflows():
    starts, ends = np.array([0.0, 0.0, 5.0, 5.0]), np.array([3.0, 4.0, 8.0, 8.0])
    # One port: 3 too much, a pause in which 1 drains, and 3 too much again.
    assert [on_off.overflow(starts, ends, 1, buffer) for buffer in (0, 2, 5)] == [6, 3, 0]


@pytest.mark.parametrize("hurst", [0.51, 0.9])
def test_without_a_buffer_loss_is_binomial_whatever_the_hurst_parameter(hurst):
    expected = stats.binom(12, 0.25).expect(lambda active: np.maximum(active - 4, 0)) / 3
    lost = on_off.measure_loss(64, 12, 4, 0, hurst, 0.25, seed=1)
    assert lost == pytest.approx(expected, rel=0.15)
