"""Making a file's domains fit for routing: every router in one, and every one connected."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeVar

_T = TypeVar("_T")
Path = tuple[str, ...]
Ends = Sequence[tuple[int, int]]


def neighbours(size: int, ends: Iterable[tuple[int, int]]) -> list[list[int]]:
    """By router, in order, whatever the direction, without repeats or self-loops."""
    peers: list[set[int]] = [set() for _ in range(size)]
    for a, b in ends:
        if a != b:
            peers[a].add(b)
            peers[b].add(a)
    return [sorted(row) for row in peers]


def components(size: int, ends: Iterable[tuple[int, int]]) -> list[list[int]]:
    """The routers of each component, all in rising order."""
    root = list(range(size))
    for a, b in ends:
        while root[a] != a:
            root[a] = a = root[root[a]]
        while root[b] != b:
            root[b] = b = root[root[b]]
        if a < b:
            root[b] = a
        else:
            root[a] = b
    groups = defaultdict(list)
    for router in range(size):
        root[router] = root[root[router]]
        groups[root[router]].append(router)
    return list(groups.values())


def from_nearest(values: Sequence[_T | None], ends: Ends, default: _T) -> list[_T]:
    """By router: its own value or, if that is empty, the value of the nearest router with one."""
    filled, peers = list(values), neighbours(len(values), ends)
    queue = [router for router, value in enumerate(values) if value]
    for router in queue:
        for peer in peers[router]:
            if not filled[peer]:
                filled[peer] = filled[router]
                queue.append(peer)
    return [value or default for value in filled]


def split_disconnected(paths: Sequence[Path], ends: Ends) -> tuple[list[Path], list[str]]:
    """The new paths, and the names of the domains that were split. The largest piece of `west`
    keeps the name, and the others become `west-2`, `west-3` and so on."""
    paths, split = list(paths), []
    for depth in range(1, 1 + max(map(len, paths))):
        domains = [path[:depth] for path in paths]
        ends = [(a, b) for a, b in ends if domains[a] == domains[b]]
        pieces: dict[Path, list[list[int]]] = defaultdict(list)
        for piece in components(len(paths), ends):
            pieces[domains[piece[0]]].append(piece)
        for domain, parts in pieces.items():
            if len(parts) > 1:
                split.append("/".join(domain))
            # A short path stands for an unnamed sub-domain, whose pieces need names of their own.
            parent = domain[: depth - 1]
            names = ((*parent, f"{domain[-1]}-{n}") for n in range(2, 2 * len(paths) + 2))
            free = (name for name in names if name not in pieces)
            for part in sorted(parts, key=len, reverse=True)[1:]:
                name = next(free)
                for router in part:
                    paths[router] = name + paths[router][depth:]
    return paths, split
