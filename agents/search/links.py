"""Which of a router's own links a request may use."""

from ...routing.distances import Weights
from ..mechanism.actions import Cause
from ..mechanism.place import Place
from ..mechanism.site import Port, Site
from .query import Query


def sort_links(
    place: Place, query: Query
) -> tuple[list[tuple[Port, Weights]], list[tuple[Port, Cause]]]:
    """The open links out with their weights, and the shut ones with the cause."""
    open_: list[tuple[Port, Weights]] = []
    shut: list[tuple[Port, Cause]] = []
    for port in place.site.ports:
        if not port.outgoing or port.level > query.top:
            continue
        if objection := place.bookings.objection(query.rule, port):
            shut.append((port, objection))
        else:
            open_.append((port, tuple(port.weights[m] for m in query.selection.metrics)))
    return open_, shut


def reach(site: Site, query: Query) -> int:
    """The highest level among the links, open or not, that join participants."""
    return max((port.level for port in site.ports if port.level <= query.top), default=1)
