"""What one router has promised: bandwidth on its outgoing links, and labels."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from .actions import Action, Apply
from .labels import FIRST_LABEL, LAST_LABEL, Rule, Step
from .site import Port, Site
from .waves import Lsp, Refusal

_ROUNDING = 1e-9  # Mbit/s; three times 0.1 must fit into 0.3


@dataclass
class Holding:
    """One router's share of one LSP."""

    lsp: Lsp
    step: Step
    labels: dict[int, int]  # by level
    booked: bool = False  # it holds bandwidth on `step.leaves`
    rule: Rule | None = None

    def install(
        self, bound: dict[int, int], then: Callable[[Rule, Refusal | None], list[Action]]
    ) -> list[Action]:
        """Make the rule from the labels bound downstream. An ingress only keeps it ready."""
        rule = self.rule = self.step.rule(
            self.lsp.connection, self.lsp.bandwidth, self.labels, bound
        )
        if self.step.arrives is None:
            return then(rule, None)
        return [Apply(rule, True, lambda refusal: then(rule, refusal))]


class Ledger:
    def __init__(self, router: int) -> None:
        self.holdings: dict[int, Holding] = {}  # by LSP
        self.admitted: dict[int, int] = {}  # connection: the LSP that its traffic enters here
        # Labels are local. Each router starts elsewhere only so that a capture is easy to read.
        self._label = 100 + 10 * (router % 100_000)
        self._labels: set[int] = set()

    def reserved(self, arc: int, but: int | None = None) -> float:
        """Mbit/s promised on an arc to every connection but one.

        A path that replaces another shares its bandwidth, so it can be set up before the old one
        is released.
        """
        shares = {
            (held.lsp.connection, held.lsp.ingress): held.lsp.bandwidth
            for held in self.holdings.values()
            if held.booked and held.step.leaves == arc and held.lsp.connection != but
        }
        return math.fsum(shares.values())

    def has_room(self, port: Port, bandwidth: float, connection: int) -> bool:
        """Would the link take this much, if the connection gave up what it holds there?"""
        return self.reserved(port.arc, but=connection) + bandwidth <= port.bandwidth + _ROUNDING

    def hold(self, site: Site, lsp: Lsp, step: Step) -> tuple[Holding, Refusal | None]:
        """Allocate labels and book the link out. Also returns the reason for a refusal."""
        holding = Holding(lsp, step, {level: self._allocate() for level in step.popped})
        self.holdings[lsp.id] = holding
        if step.leaves is None:
            return holding, None
        port = next((port for port in site.ports if port.arc == step.leaves), None)
        if port is None:
            return holding, Refusal("is down", step.leaves)
        holding.booked = True
        if self.reserved(port.arc) > port.bandwidth + _ROUNDING:
            holding.booked = False
            return holding, Refusal(f"has less than {lsp.bandwidth:g} Mbit/s left", port.arc)
        return holding, None

    def free(self, lsp: Lsp) -> Rule | None:
        """Forget an LSP. Returns the rule that must leave the switch, if one is there."""
        holding = self.holdings.pop(lsp.id, None)
        if holding is None:
            return None
        self._labels.difference_update(holding.labels.values())
        if holding.step.arrives is None:
            if self.admitted.get(lsp.connection) != lsp.id:
                return None
            del self.admitted[lsp.connection]
        return holding.rule

    def _allocate(self) -> int:
        """The next free label in turn, so that packets still under way never meet a new owner."""
        while True:
            self._label = self._label + 1 if self._label < LAST_LABEL else FIRST_LABEL
            if self._label not in self._labels:
                self._labels.add(self._label)
                return self._label
