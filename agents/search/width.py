"""How a source learns a path's width: the free bandwidth of its narrowest link."""

from msgspec.structs import replace

from ...routing.link_rule import LinkRule
from ..mechanism.actions import Action, Finish, Send
from ..mechanism.place import Place
from ..mechanism.wave import PATHS, ProtocolWave


class Measure(ProtocolWave, frozen=True):
    """Walks along a path, and brings back the least bandwidth that any of its links has free."""

    phase = PATHS
    source: int
    rule: LinkRule  # says whose reservations count as free
    arcs: tuple[int, ...]  # still to be asked about
    width: float

    def run(self, place: Place) -> list[Action]:
        if not self.arcs:
            return [Finish(self)]
        port, rule = place.site.port(self.arcs[0]), self.rule
        free = max(place.bookings.free(port, rule.connection, rule.priority), 0) if port else 0
        onward = replace(self, arcs=self.arcs[1:], width=min(self.width, float(free)))
        if port and onward.arcs:
            return [Send(onward, port.peer, along=(port.arc,))]
        return [Send(replace(onward, arcs=()), self.source)]
