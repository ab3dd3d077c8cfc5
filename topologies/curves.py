"""Keeping the marks of a picture apart. Points are complex numbers, in the units of the layout."""

import numpy as np

from .layout import Points
from .network import Floats, Ints

MARK_RADIUS = 0.15  # of a router's mark
_CLEARANCE = 0.34  # from a link to the centre of a router that is not one of its ends
_DOMAIN_CLEARANCE = 1.1  # the same, if the router is in neither end's domain
_STEPS = np.linspace(-1, 1, 17) * abs(np.linspace(-1, 1, 17)) ** 0.6  # finer near straight
_BENDS = np.array(np.meshgrid(_STEPS, _STEPS)).reshape(2, -1).T  # sideways, for both controls
_ALONG = np.linspace(0, 1, 25)
_INK_STEP = 0.07


def controls(points: Points, domains: Ints, a: int, b: int) -> Points:
    """The four points of a link's Bézier curve, bent no more than it takes to miss other routers
    and other domains. A straight line through a router would read as two links."""
    length = abs(points[b] - points[a])
    heading = (points[b] - points[a]) / length
    straight = np.linspace(points[a], points[b], 4)
    bends = _BENDS * 0.6 * length
    others = (points - points[a]) / heading  # the link now runs along x
    foreign = (domains != domains[a]) & (domains != domains[b])
    clearance = np.where(foreign, _DOMAIN_CLEARANCE, _CLEARANCE)
    beside = (others.real > 0) & (others.real < length)
    beside[[a, b]] = False
    if not (beside & (abs(others.imag) < clearance)).any():
        return straight
    beside &= abs(others.imag) < clearance + bends.max()
    at = others.real[beside] / length
    slope = bends @ [3 * (1 - at) * (1 - 3 * at), 3 * at * (2 - 3 * at)] / length
    distance = abs(others.imag[beside] - bends @ _pull(at)) / np.hypot(1, slope)
    crowding = np.maximum(0, 1 - distance / clearance[beside]) ** 2 @ (1 + 4 * foreign[beside])
    lines = points[a] + heading * (length * _ALONG + 1j * (bends @ _pull(_ALONG)))
    for line, axis in (lines.real, points.real), (lines.imag, points.imag):  # stay in the picture
        crowding += (abs(line - line.clip(axis.min() - 0.5, axis.max() + 0.5)) ** 2).max(axis=1)
    strain = abs(_BENDS).sum(axis=1) + abs(_BENDS[:, 0] - _BENDS[:, 1])
    straight[1:3] += 1j * heading * bends[(crowding + 0.04 * strain).argmin()]
    return straight


def curve(points: Points, domains: Ints, a: int, b: int) -> Points:
    """The line of a link."""
    start, *middle, end = controls(points, domains, a, b)
    line = start * (1 - _ALONG) ** 3 + np.array(middle) @ _pull(_ALONG) + end * _ALONG**3
    return np.asarray(line, dtype=np.complex128)


def _pull(at: Floats) -> Floats:
    """The weights of a Bézier curve's two control points, at shares of the way along it."""
    return np.array([3 * at * (1 - at) ** 2, 3 * at**2 * (1 - at)])


class LabelPlacer:
    """What is drawn so far, so that each text can go where it covers the least."""

    def __init__(self, points: Points, lines: list[Points]) -> None:
        self._ink = np.concatenate([points, *map(_dots, lines)])
        self._centres, self._reaches = points, np.full(len(points), MARK_RADIUS * (1 + 1j))

    def place(self, anchors: Points, sides: Points, reach: complex) -> complex:
        """The centre for a text that extends `reach` from it each way. It stands beside one of the
        anchors, on that anchor's side; of equally good spots, the first."""
        step = np.clip(1.5 * sides.real, -1, 1), np.clip(1.5 * sides.imag, -1, 1)
        spots = anchors + step[0] * reach.real + 1j * step[1] * reach.imag
        middle = spots.mean()
        radius = abs(spots - middle).max() + abs(reach)
        ink = self._ink[abs(self._ink - middle) < radius]
        near = abs(self._centres - middle) < radius + abs(self._reaches)
        covered = _overlaps(spots, ink, np.array([reach]))
        covered += 50 * _overlaps(spots, self._centres[near], self._reaches[near] + reach)
        best = complex(spots[covered.argmin()])
        self._centres = np.append(self._centres, best)
        self._reaches = np.append(self._reaches, reach)
        return best


def _overlaps(spots: Points, marks: Points, reach: Points) -> Ints:
    apart = spots[:, None] - marks
    within = (abs(apart.real) < reach.real) & (abs(apart.imag) < reach.imag)
    return np.asarray(within.sum(axis=1), dtype=np.int64)


def _dots(line: Points) -> Points:
    at = np.linspace(0, len(line) - 1, 2 + int(abs(line[-1] - line[0]) / _INK_STEP))
    return np.asarray(np.interp(at, np.arange(len(line)), line), dtype=np.complex128)


def colours(centres: Points, count: int) -> Ints:
    """For each domain, one of `count` colours: that whose nearest user so far is farthest away."""
    chosen = np.arange(len(centres)) % count
    for number in range(count, min(len(centres), 1000)):
        nearest = np.full(count, np.inf)
        np.minimum.at(nearest, chosen[:number], abs(centres[:number] - centres[number]))
        chosen[number] = nearest.argmax()
    return chosen
