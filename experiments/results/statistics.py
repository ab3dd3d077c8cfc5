"""Means and shares, with 95% confidence intervals.

Requests on one graph resemble each other, so they count for less than independent ones. Each
interval is the wider of two: the one for independent requests, and the one that treats each graph
as a cluster (Korn and Graubard's effective sample size, for shares).
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from statistics import NormalDist
from typing import NamedTuple

from scipy.special import stdtrit  # the percentiles of Student's t

_Z = NormalDist().inv_cdf(0.975)


class Estimate(NamedTuple):
    value: float
    low: float  # NaN, like `high`, when one observation is all there is
    high: float
    n: int

    def scaled(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, self.low * factor, self.high * factor, self.n)

    def within(self, least: float, most: float) -> "Estimate":
        """With the interval cut to the values that the measure can take."""
        return self._replace(low=max(self.low, least), high=min(self.high, most))


def mean(values: Sequence[float], clusters: Sequence[Hashable]) -> Estimate:
    """Student's interval."""
    n = len(values)
    centre = math.fsum(values) / n
    if n < 2:
        return Estimate(centre, math.nan, math.nan, n)
    half = max(_half_width(values, range(n), centre), _half_width(values, clusters, centre))
    return Estimate(centre, centre - half, centre + half, n)


def share(values: Sequence[float], clusters: Sequence[Hashable]) -> Estimate:
    """Wilson's interval for zeros and ones. It stays honest at 0% and 100%."""
    n = len(values)
    p = math.fsum(values) / n
    half = _half_width(values, clusters, p)
    effective = min(n, _Z**2 * p * (1 - p) / half**2) if half > 1e-12 else n
    pull = _Z**2 / effective
    centre = (p + pull / 2) / (1 + pull)
    half = math.sqrt(pull * p * (1 - p) + pull**2 / 4) / (1 + pull)
    return Estimate(p, min(p, max(0, centre - half)), max(p, min(1, centre + half)), n)


def _half_width(values: Sequence[float], clusters: Sequence[Hashable], centre: float) -> float:
    residuals: dict[Hashable, float] = defaultdict(float)
    for value, cluster in zip(values, clusters, strict=True):
        residuals[cluster] += value - centre
    count = len(residuals)
    if count < 2:
        return 0.0
    error = math.hypot(*residuals.values()) * math.sqrt(count / (count - 1)) / len(values)
    return float(stdtrit(count - 1, 0.975)) * error
