"""Phase 1: up from the source to the top managing node, and down to all who take part."""

from msgspec.structs import replace

from ...routing.macro.search import Work
from ..mechanism.actions import Action, Send
from ..mechanism.place import Place
from ..mechanism.wave import PARTICIPANTS, ProtocolWave
from .explorer import Explorer
from .memory import Memory
from .query import Extent, Query
from .replies import Present
from .roles import Domain, Top
from .store import routers_pledge


class Climb(ProtocolWave, frozen=True):
    """Up from the source, to the lowest managing node that sees both ends."""

    phase = PARTICIPANTS
    query: Query

    def run(self, place: Place) -> list[Action]:
        site, level, query = place.site, self.level, self.query
        highest, reenters = len(site.domains) - 1, query.selection.reenters
        sees_both = level > 0 and site.domains[level] == query.homes[1][level]
        if level == highest or (sees_both and not reenters):
            summons = Summon(self.job, level, replace(query, top=level), site.router)
            return Top(place, summons).begin()
        # A path that may leave the lowest common domain and come back concerns every domain.
        above = highest if reenters else level + 1
        return [Send(replace(self, level=above), site.managers[above])]


class Summon(ProtocolWave, frozen=True):
    """Down from a managing node to each child, be it a domain or a router."""

    phase = PARTICIPANTS
    query: Query
    parent: int | None

    def run(self, place: Place) -> list[Action]:
        site, query = place.site, self.query
        if self.level > 1:
            summons = Summon(self.job, self.level - 1, query, site.router)
            return Domain(place, summons, self.parent).begin()
        explorer = place.memory(self.job, Memory).explorer = Explorer(place, query)
        pledge, actions = routers_pledge(place, query) if query.keeps(site, 1) else (None, [])
        extent = Extent(sum(port.latency for port in site.ports))
        reply = Present(self.job, 1, site.router, explorer.borders(), extent, Work(), pledge)
        return [*actions, Send(reply, site.managers[1])]
