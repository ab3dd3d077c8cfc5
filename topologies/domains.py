"""Making a file's domains fit for routing: every router in one, and every one connected."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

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


def components(size: int, ends: Iterable[tuple[int, int]]) -> list[int]:
    """By router: the lowest router of its component."""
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
    for router in range(size):
        root[router] = root[root[router]]
    return root


def adopt_strays(paths: Sequence[Path], ends: Ends) -> list[Path]:
    """Give each router without a domain that of the nearest router with one."""
    adopted, peers = list(paths), neighbours(len(paths), ends)
    queue = [router for router, path in enumerate(paths) if path]
    for router in queue:
        for peer in peers[router]:
            if not adopted[peer]:
                adopted[peer] = adopted[router]
                queue.append(peer)
    return [path or ("none",) for path in adopted]


def split_disconnected(paths: Sequence[Path], ends: Ends) -> tuple[list[Path], list[str]]:
    """The new paths, and the names of the domains that were split. The largest piece of `west`
    keeps the name, and the others become `west-2`, `west-3` and so on."""
    paths, split = list(paths), []
    for depth in range(1, 1 + max(map(len, paths))):
        domains = [path[:depth] for path in paths]
        ends = [(a, b) for a, b in ends if domains[a] == domains[b]]
        pieces: dict[Path, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for router, root in enumerate(components(len(paths), ends)):
            pieces[domains[router]][root].append(router)
        for domain, parts in pieces.items():
            if len(parts) > 1:
                split.append("/".join(domain))
            # A short path stands for an unnamed sub-domain, whose pieces need names of their own.
            parent = domain[: depth - 1]
            names = ((*parent, f"{domain[-1]}-{n}") for n in range(2, 2 * len(paths) + 2))
            free = (name for name in names if name not in pieces)
            for part in sorted(parts.values(), key=len, reverse=True)[1:]:
                name = next(free)
                for router in part:
                    paths[router] = name + paths[router][depth:]
    return paths, split
