import math
import random

import pytest
from scipy import stats

from macroroute.experiments.results.statistics import mean, share


def test_a_mean_has_students_interval():
    values = [3, 9, 4, 7, 12, 1, 8]
    interval = stats.ttest_1samp(values, 0).confidence_interval()
    assert mean(values, [0] * 7)[1:3] == pytest.approx(interval, abs=1e-9)
    assert math.isnan(mean([5], [0]).low)


@pytest.mark.parametrize("hits", [0, 1, 25, 40])
def test_a_share_has_wilsons_interval(hits):
    interval = stats.binomtest(hits, 40).proportion_ci(method="wilson")
    assert share([1] * hits + [0] * (40 - hits), [0] * 40)[1:3] == pytest.approx(interval)


@pytest.mark.parametrize("estimator", [mean, share])
def test_intervals_cover_the_truth_when_graphs_differ(estimator):
    rng, graphs, covered, naive = random.Random(1), [n // 30 for n in range(300)], 0, 0
    for _ in range(300):
        chances = [rng.uniform(0.3, 0.9) for _ in range(10)]
        values = [rng.random() < chances[graph] for graph in graphs]
        _, low, high, _ = estimator(values, graphs)
        covered += low <= 0.6 <= high
        _, low, high, _ = estimator(values, [0] * 300)
        naive += low <= 0.6 <= high
    assert naive < 0.75 * 300 < 0.92 * 300 < covered < 0.99 * 300
