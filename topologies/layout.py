"""Coordinates for drawing, in which every domain is a cluster of its own.

From the routers up, the members of each domain are arranged as discs that do not overlap, and the
domain becomes the disc around them. Points are complex numbers, which makes turning them a product.
"""

import math
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from .domains import from_nearest, neighbours
from .geometry import sites
from .network import Floats, Ints, Network

Points = NDArray[np.complex128]

ROUTER_RADIUS = 0.5  # so routers are at least 1 apart
PADDING = 0.35  # between a domain's members and its rim
_MOST_FOR_MATRICES = 500  # members; beyond that, time and memory must not grow as the square
_GOLDEN_TURN = np.exp(2.399963j)


def positions(network: Network) -> Floats:
    """A row of x and y for each router, with y upward. Routers are at least 1 apart, and the
    convex hulls of sibling domains never meet. One network always gives one layout."""
    member, size = network.hierarchy.member, len(network.routers)
    tails, heads = network.tails[::2], network.heads[::2]
    home, geographic = _home_points(network)
    points = np.zeros(size, dtype=np.complex128)  # from the centre of the domain placed last
    radii = np.full(size, ROUTER_RADIUS)
    layers = []
    for level in range(1, network.hierarchy.levels + 1):
        child = member[level - 1]
        parent = np.zeros(len(radii), dtype=np.int64)
        parent[child] = member[level]
        inner = (network.hierarchy.arc_levels[::2] == level) & (tails != heads)
        links = np.column_stack([child[tails[inner]], child[heads[inner]]])
        centres = None if home is None else _sums(child, home) / np.bincount(child)
        offsets, radii, free = _place(parent, radii, links, centres, geographic)
        points = points + offsets[child]
        layers.append((points, free))
    _face_neighbours(network, points, layers[:-1])
    return np.column_stack([points.real, points.imag])


def _sums(groups: Ints, values: Points, count: int = 0) -> Points:
    real, imaginary = (np.bincount(groups, part, count) for part in (values.real, values.imag))
    return np.asarray(real + 1j * imaginary, dtype=np.complex128)


def _home_points(network: Network) -> tuple[Points | None, bool]:
    """Where the file puts the routers, if it puts most. The others go beside a neighbour."""
    known, geographic = sites([router.attrs for router in network.routers])
    placed = [point for point in known if point]
    if len(set(placed)) < max(2, 0.4 * len(known)):
        return None, False
    x, y = np.array(from_nearest(known, network.ends(), placed[0])).T
    if geographic:
        # Cut the globe at its widest gap, so that a Pacific network stays in one piece.
        around = np.sort(x % 360)
        x = (x - around[np.diff(around, prepend=around[-1] - 360).argmax()] + 1e-6) % 360
        x = x * max(0.3, math.cos(math.radians(float(np.median(y)))))
    return x + 1j * y, geographic


def _place(
    parent: Ints, radii: Floats, links: Ints, home: Points | None, geographic: bool
) -> tuple[Points, Floats, NDArray[np.bool_]]:
    """Arrange one level. Gives each member's offset from its domain's centre, each domain's
    radius, and whether the domain is free to turn, which a map is not."""
    groups, inside = defaultdict[int, list[int]](list), defaultdict(list)
    rank = []
    for number, domain in enumerate(parent.tolist()):
        rank.append(len(groups[domain]))
        groups[domain].append(number)
    for (a, b), domain in zip(links.tolist(), parent[links[:, 0]].tolist(), strict=True):
        inside[domain].append((rank[a], rank[b]))
    offsets = np.zeros(len(parent), dtype=np.complex128)
    outer, free = np.zeros(len(groups)), np.ones(len(groups), dtype=bool)
    for domain, members in groups.items():
        ends, own = np.array(inside[domain], dtype=np.int64).reshape(-1, 2), radii[members]
        if home is not None and (geographic or _reads_well(home[members], ends)):
            points, free[domain] = _fit(home[members], own), False
        else:
            points = _by_links(own, ends)
        points = _separate(points, own)
        offsets[members] = points = points - _centre(points, own)
        outer[domain] = (abs(points) + own).max() + PADDING
    return offsets, outer, free


def _reads_well(points: Points, ends: Ints) -> bool:
    """Generators scatter their nodes at random. Real coordinates keep links short."""
    if not len(ends):
        return False
    return bool(abs(points[ends[:, 0]] - points[ends[:, 1]]).mean() < 0.7 * points.std())


def _fit(points: Points, radii: Floats) -> Points:
    """A map at the scale of its discs, with far outposts drawn in."""
    points = points - complex(np.median(points.real), np.median(points.imag))
    usual = float(np.median(abs(points))) or float(abs(points).max()) or 1.0
    points = np.exp(1j * np.angle(points)) * np.arcsinh(1.5 * abs(points) / usual)
    return np.asarray(points * 0.8 * math.sqrt((radii**2).sum()), dtype=np.complex128)


def _by_links(radii: Floats, ends: Ints) -> Points:
    """Stress majorisation from a classical scaling: distances follow those along the links."""
    size = len(radii)
    if size > _MOST_FOR_MATRICES:
        return _by_pivots(size, ends)
    if size < 3:
        return np.asarray(np.arange(size) * 1.2 * radii.sum(), dtype=np.complex128)
    apart = np.full((size, size), np.inf)
    a, b = ends.T
    apart[a, b] = apart[b, a] = radii[a] + radii[b] + 0.6
    np.fill_diagonal(apart, 0)
    for via in range(size):
        np.minimum(apart, apart[via, :, None] + apart[via], out=apart)
    touching = radii[:, None] + radii
    apart = np.where(np.isfinite(apart), apart, touching + 0.4 * apart[np.isfinite(apart)].max())
    points: Points = _principal_axes(apart**2) * apart.max() / 2 + 0.1 * _spiral(size)
    pull = 1 / (apart**2 + np.eye(size)) - np.eye(size)
    push, total = pull * apart, pull.sum(axis=1)
    for _ in range(150 if size < 60 else 25):
        force = push / np.maximum(abs(points[:, None] - points), 1e-9)
        moved = _times(pull - force, points) + force.sum(axis=1) * points
        points = 0.1 * points + 0.9 * moved / total
    return points


def _times(matrix: Floats, points: Points) -> Points:
    return np.asarray(matrix @ points.real + 1j * (matrix @ points.imag), dtype=np.complex128)


def _principal_axes(squares: Floats) -> Points:
    """The plane that best keeps these squared distances to some pivots, within the unit disc.

    Power iteration from a fixed start has none of the arbitrary signs of an eigensolver.
    """
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    points = _spiral(len(squares))
    for _ in range(30):
        points = _times(centred, _times(centred.T, points))
        x = points.real / (np.linalg.norm(points.real) or 1)
        y = points.imag - x * (x @ points.imag)
        points = x + 1j * y / (np.linalg.norm(y) or 1)
    return np.asarray(points / (abs(points).max() or 1), dtype=np.complex128)


def _by_pivots(size: int, ends: Ints) -> Points:
    """For a crowd: distances in hops from a few members that lie far apart."""
    peers, columns = neighbours(size, ends.tolist()), []
    nearest = np.full(size, np.inf)
    for _ in range(12):
        queue, hops = [int(nearest.argmax())], [-1] * size
        hops[queue[0]] = 0
        for node in queue:
            for peer in peers[node]:
                if hops[peer] < 0:
                    hops[peer] = hops[node] + 1
                    queue.append(peer)
        columns.append(np.where(np.array(hops) < 0, max(hops) + 1, hops))
        nearest = np.minimum(nearest, columns[-1])
    return _principal_axes(np.column_stack(columns).astype(np.float64) ** 2)


def _spiral(size: int) -> Points:
    """Evenly spread points in the unit disc, as a sunflower has them."""
    steps = np.arange(size)
    return np.asarray(np.sqrt((steps + 0.5) / size) * _GOLDEN_TURN**steps, dtype=np.complex128)


def _separate(points: Points, radii: Floats) -> Points:
    """Push overlapping discs apart, and in the end scale up until none touch."""
    size = len(points)
    if size > _MOST_FOR_MATRICES:
        return _on_grid(points) * (2 * float(radii.max()))
    points = points + 0.01 * _spiral(size)  # discs on one spot need a direction to part in
    needed = radii[:, None] + radii
    np.fill_diagonal(needed, 0)
    for _ in range(100 if size < 60 else 30):
        between = points[:, None] - points
        crowding = needed / np.maximum(abs(between), 1e-9)
        if crowding.max() <= 1:
            return points
        a, b = np.nonzero(crowding > 0.95)
        points = points + _sums(a, (1.1 * crowding[a, b] - 1) * between[a, b] / 2, size)
        points *= 1 + min(0.2, 0.02 * len(a) / size)  # a crowd needs room more than shoving
    crowding = needed / np.maximum(abs(points[:, None] - points), 1e-9)
    return np.asarray(points * max(1, float(crowding.max())), dtype=np.complex128)


def _on_grid(points: Points) -> Points:
    """The cells of a square grid, in the order that the points have from left to right and up."""
    side = math.ceil(math.sqrt(len(points)))
    column = np.argsort(np.argsort(points.real, kind="stable")) // side
    row = np.argsort(np.lexsort((points.imag, column))) % side
    return np.asarray(column + 1j * (row + column % 2 / 2), dtype=np.complex128)


def _centre(points: Points, radii: Floats) -> complex:
    """Close to that of the smallest circle around the discs."""
    centre = complex(points.mean())
    for step in range(3, 30):
        centre += complex(points[(abs(points - centre) + radii).argmax()] - centre) / step
    return centre


def _face_neighbours(
    network: Network, points: Points, layers: list[tuple[Points, NDArray[np.bool_]]]
) -> None:
    """From the top down, turn or mirror each domain so that its borders face their outer links.
    A layer holds each router's offset from its domain's centre, and which domains may turn."""
    hierarchy = network.hierarchy
    turn, mirrored = np.ones(len(points), dtype=np.complex128), np.zeros(len(points), dtype=bool)
    for level, (offsets, free) in reversed(list(enumerate(layers, 1))):
        domain, outer = hierarchy.member[level], hierarchy.arc_levels > level
        tails, heads = network.tails[outer], network.heads[outer]
        offsets = turn * np.where(mirrored, offsets.conj(), offsets)
        centres = points - offsets
        outward = np.exp(1j * np.angle(centres[heads] - centres[tails]))
        plain = _sums(domain[tails], offsets[tails].conj() * outward, len(free))
        flipped = _sums(domain[tails], offsets[tails] * outward, len(free))
        flip = (free & (abs(flipped) > abs(plain) + 1e-9))[domain]
        angle = np.angle(np.where(flip, flipped[domain], plain[domain])) * free[domain]
        points[:] = centres + np.exp(1j * angle) * np.where(flip, offsets.conj(), offsets)
        turn, mirrored = np.exp(1j * angle) * np.where(flip, turn.conj(), turn), mirrored ^ flip
