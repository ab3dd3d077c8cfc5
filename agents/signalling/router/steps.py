"""A path as set-up agents carry it: each router's step, and the labels that it handles."""

from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from ....common.arcs import way_back
from ....common.groups import Group
from ...mechanism.labels import Rule
from ...mechanism.site import Site


class Writer(Struct, frozen=True, array_like=True):
    """The router upstream that puts on a label which this one takes off."""

    level: int
    router: int
    way_back: tuple[int, ...]  # arcs


class Adjacency(Struct, frozen=True, array_like=True):
    """What a router on the path tells the ingress of one of its links, if it is asked."""

    arc: int
    weights: dict[str, float]
    srlg: tuple[Group, ...]
    overbooked: bool = False  # it has been made narrower than what is reserved on it


def adjacencies(site: Site) -> tuple[Adjacency, ...]:
    return tuple(Adjacency(port.arc, port.weights, port.srlg) for port in site.ports)


class Step(Struct, frozen=True, array_like=True):
    """One router's part in a path. The hosts at the two ends count as links of level `top + 1`."""

    router: int
    domains: tuple[int, ...]  # its address, by level
    arrives: int | None
    leaves: int | None
    level_in: int
    level_out: int
    top: int  # the highest level of any link on the path
    writers: tuple[Writer, ...] = ()
    hop: int = 0

    @property
    def popped(self) -> range:
        """The levels of the labels that come off: the top one, and those of the domains left."""
        return range(self.level_in, min(max(self.level_in + 1, self.level_out), self.top + 1))

    @property
    def pushed(self) -> range:
        """The levels of the labels that go on, top first."""
        return range(self.level_out, min(self.level_in, self.top) + 1)

    def rule(
        self, connection: int, bandwidth: float, own: dict[int, int], bound: dict[int, int]
    ) -> Rule:
        """`own` are the labels that this router allocated and `bound` those from downstream."""
        return Rule(
            self.router,
            connection,
            self.arrives,
            own.get(self.level_in),
            self.top + 1 - self.level_in,
            len(self.popped),
            tuple(bound[level] for level in self.pushed),
            self.leaves,
            bandwidth if self.arrives is None else 0.0,
            hop=self.hop,
        )


def explicit_route(
    routers: Sequence[int],
    arcs: Sequence[int],
    levels: Sequence[int],
    domains: Sequence[tuple[int, ...]],
) -> tuple[Step, ...]:
    """The steps of a path, given each arc's level and each router's address."""
    top = max(levels)
    around = [top + 1, *levels, top + 1]
    links = [None, *arcs, None]
    written: dict[int, int] = {}  # level: the position of the router that put its label on
    steps = []
    for at, router in enumerate(routers):
        step = Step(router, domains[at], links[at], links[at + 1], around[at], around[at + 1], top)
        writers = [
            Writer(k, routers[written[k]], way_back(arcs[written[k] : at])) for k in step.popped
        ]
        steps.append(replace(step, writers=tuple(writers), hop=at))
        written.update(dict.fromkeys(step.pushed, at))
    return tuple(steps)
