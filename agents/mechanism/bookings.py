"""The bandwidth that one router has promised on its outgoing links."""

import math
from collections import defaultdict

from ...routing.link_rule import ROUNDING, LinkRule, Objection
from .labels import Lsp
from .site import Port


class Bookings:
    """The LSPs of one connection and ingress share their bandwidth on a link. So a path that
    replaces another can be set up before the old one is released."""

    def __init__(self) -> None:
        self._lsps: dict[tuple[int, int], set[Lsp]] = defaultdict(set)  # by arc and connection
        self._shares: dict[int, dict[int, float]] = defaultdict(dict)  # by arc, then connection
        self._totals: dict[int, float] = {}
        self.changes: list[tuple[int, bool]] = []  # arcs, and whether the total moved

    def reserved(self, arc: int, but: int | None = None) -> float:
        """Mbit/s promised on an arc to every connection but one."""
        total = self._totals.get(arc, 0.0)
        return total - self._shares[arc].get(but, 0.0) if total and but else total

    def free(self, port: Port, connection: int | None = None) -> float:
        """Mbit/s that would be left if the connection gave up what it holds there."""
        return port.bandwidth - self.reserved(port.arc, but=connection)

    def objection(self, rule: LinkRule, port: Port) -> Objection | None:
        return rule.objection(port, self.free(port, rule.connection))

    def is_overbooked(self, port: Port) -> bool:
        """Has the link been made narrower than what it has promised?"""
        return self.free(port) < -ROUNDING

    def carries(self, arc: int) -> bool:
        """Does any LSP leave by this arc, with or without bandwidth?"""
        return bool(self._shares.get(arc))

    def holders(self, arc: int) -> list[int]:
        """The connections that have bandwidth on an arc."""
        return sorted(number for number, share in self._shares[arc].items() if share)

    def book(self, port: Port, lsp: Lsp) -> bool:
        """Promise the LSP its bandwidth, if the link has that much left."""
        key = port.arc, lsp.connection
        share = _share({lsp, *self._lsps.get(key, ())})
        if self.objection(LinkRule(share, connection=lsp.connection), port):
            return False
        self._lsps[key].add(lsp)
        self._add_up(*key)
        return True

    def cancel(self, arc: int, lsp: Lsp) -> None:
        if lsp in self._lsps.get((arc, lsp.connection), ()):
            self._lsps[arc, lsp.connection].remove(lsp)
            self._add_up(arc, lsp.connection)

    def loads(self) -> dict[int, float]:
        """Mbit/s by arc, for the arcs that have any reserved."""
        return {arc: load for arc, load in self._totals.items() if load}

    def _add_up(self, arc: int, connection: int) -> None:
        shares, before = self._shares[arc], self.reserved(arc)
        if lsps := self._lsps[arc, connection]:
            shares[connection] = _share(lsps)
        else:
            del shares[connection], self._lsps[arc, connection]
        self._totals[arc] = math.fsum(shares.values())
        self.changes.append((arc, self._totals[arc] != before))


def _share(lsps: set[Lsp]) -> float:
    return sum({lsp.ingress: lsp.bandwidth for lsp in lsps}.values())
