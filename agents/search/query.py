"""What a search asks for, and what routers and domains say of themselves in reply."""

from typing import Literal

from msgspec import Struct

from ...routing.distances import Weights
from ...routing.link_rule import LinkRule
from ...routing.macro.selection import Selection
from ...routing.macro.splice import Leg
from ..mechanism.site import Site

# What the top managing node does once its children stand: flood from the source, splice a route
# from stored paths, or nothing, so that the search only fills the stores.
Mode = Literal["flood", "splice", "store"]
NOBODY = -1


class Query(Struct, frozen=True, array_like=True):
    source: int  # both NOBODY when one domain's EFM is wanted for its own sake
    target: int
    selection: Selection
    rule: LinkRule
    homes: tuple[tuple[int, ...], ...] = ()  # the source's and the target's domain at each level
    mode: Mode = "flood"
    waits_for_changes: bool = False  # news of an earlier change may still be on its way up
    top: int = 0  # the level of the domain that holds all participants; set by the climb

    @property
    def ends(self) -> tuple[int, ...]:
        """The routers that count as border nodes at every level."""
        return (self.source, self.target) if self.mode == "flood" else ()

    @property
    def scouts(self) -> bool:
        return self.selection.scout and self.mode == "flood" and self.top > 1

    def selection_at(self, level: int) -> Selection:
        return self.selection.at(level, self.top)

    def keeps(self, site: Site, level: int) -> bool:
        """Will what this site's domain does at `level` be of use to later requests?"""
        if self.mode != "flood":
            return level == self.top or self.selection.stores(level, self.top)
        holds_end = any(home[level] == site.domains[level] for home in self.homes)
        return self.selection.stores(level, self.top) and not holds_end


class Exit(Struct, frozen=True, array_like=True):
    """A link out of a domain, as its border node reports it."""

    arc: int
    level: int
    peer: int
    manager: int  # of the domain on the far side
    weights: Weights
    latency: int


class Border(Struct, frozen=True, array_like=True):
    router: int
    reach: int  # it is a border node of its domains below this level
    exits: tuple[Exit, ...]


class Delays(Struct, frozen=True, array_like=True):
    """How large a child is, in nanoseconds."""

    links: int  # all its links together: no wave stays in it for longer
    lag: int = 0  # the longest that news of a change in it takes to reach its managing node


class Validity(Struct, frozen=True, array_like=True):
    """The requests that a reply holds for: those to which the same links are open."""

    low: float  # Mbit/s
    high: float
    holders: frozenset[int]  # not these connections, which could reuse their own reservations

    def holds_for(self, rule: LinkRule) -> bool:
        in_range = self.low <= rule.bandwidth <= self.high
        return in_range and rule.connection not in self.holders and not rule.closed


class CacheInfo(Struct, frozen=True, array_like=True):
    """A child's promise to say when its reply no longer holds, with what storing it needs."""

    state: bytes  # a digest of all that the child's EFM depends on
    validity: Validity
    domain: int
    # For splicing: a router's open arcs inside its domain, or a domain's EFM and links out.
    arcs: tuple[int, ...] = ()
    legs: tuple[Leg, ...] = ()
