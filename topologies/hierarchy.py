"""Which domain each router belongs to at each level."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..common.errors import unknown


class Hierarchy:
    """Level 0 is the routers, level 1 their domains, and level `levels` the whole network.

    So the paper's networks have two levels and a network without domains has one. A router whose
    domain path is shorter than the others' stands in an unnamed sub-domain of the same name.
    """

    def __init__(
        self,
        paths: Sequence[tuple[str, ...]],
        tails: NDArray[np.int64],
        heads: NDArray[np.int64],
    ) -> None:
        self.levels = 1 + max(map(len, paths), default=0)
        # member[level, router] is the number of its domain; names[level][number] names it.
        self.member = np.empty((self.levels + 1, len(paths)), dtype=np.int64)
        self.member[0] = np.arange(len(paths))
        self.names: list[list[str]] = [[]]
        for level in range(1, self.levels + 1):
            numbers: dict[tuple[str, ...], int] = {}
            depth = self.levels - level
            self.member[level] = [numbers.setdefault(p[:depth], len(numbers)) for p in paths]
            self.names.append(["/".join(path) for path in numbers])
        # By arc: the level of the lowest domain that holds both ends.
        apart = self.member[:, tails] != self.member[:, heads]
        self.arc_levels: NDArray[np.int64] = np.maximum(apart.sum(axis=0), 1)
        self._tails = tails

    def common_level(self, a: int, b: int) -> int:
        """The level of the lowest domain that holds both routers."""
        return max(1, int((self.member[:, a] != self.member[:, b]).sum()))

    def routers(self, level: int, domain: int) -> list[int]:
        return [int(router) for router in np.flatnonzero(self.member[level] == domain)]

    def borders(self, level: int) -> NDArray[np.bool_]:
        """By router: has it a link, in or out, that crosses the edge of its domain at `level`?"""
        borders = np.zeros(self.member.shape[1], dtype=bool)
        borders[self._tails[self.arc_levels > level]] = True
        return borders

    def find(self, name: str) -> tuple[int, int]:
        """The level and number of the domain with this name, such as `eu/west`."""
        for level in range(1, self.levels + 1):
            if name in self.names[level]:
                return level, self.names[level].index(name)
        raise unknown("domain", name, [n for names in self.names for n in names if n])
