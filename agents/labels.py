"""Label operations: what a place asks its switch to do.

A path carries one label per level of the hierarchy that it spans. On a link of level k (1 inside a
domain, 2 between domains, and so on) the stack holds the labels of level k and above, with k's on
top. A router matches the top label alone.
"""

from collections.abc import Iterable, Sequence

from msgspec import Struct
from msgspec.structs import replace

FIRST_LABEL = 16  # MPLS reserves those below
LAST_LABEL = 2**20 - 1


class Rule(Struct, frozen=True, array_like=True):
    """One entry of a router's label table: match, take `pop` labels off, put `push` on, send.

    A swap is a pop and a push. An ingress rule matches the packets that the router's host sends on
    this connection; installing another for the same connection replaces it in one step.
    """

    router: int
    connection: int
    arrives: int | None  # the arc in, or None at the ingress
    label: int | None  # the top label, or None at the ingress
    depth: int  # how many labels an arriving packet carries
    pop: int
    push: tuple[int, ...]  # top first
    leaves: int | None  # the arc out, or None to hand the packet to the host
    bandwidth: float = 0.0  # Mbit/s to police at the ingress; 0 for no limit


def stacks(rules: Iterable[Rule]) -> list[tuple[tuple[int, ...], tuple[int, ...]]]:
    """A packet's stack, top first, as it enters and leaves each router of a path."""
    stack: tuple[int, ...] = ()
    seen = []
    for rule in rules:
        seen.append((stack, rule.push + stack[rule.pop :]))
        stack = seen[-1][1]
    return seen


class Writer(Struct, frozen=True, array_like=True):
    """The router upstream that puts on a label which this one takes off."""

    level: int
    router: int
    way_back: tuple[int, ...]  # arcs


class Step(Struct, frozen=True, array_like=True):
    """One router's part in a path. The hosts at the two ends count as links of level `top + 1`."""

    router: int
    managers: tuple[int, ...]  # by level
    arrives: int | None
    leaves: int | None
    level_in: int
    level_out: int
    top: int  # the highest level of any link on the path
    writers: tuple[Writer, ...] = ()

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
        )


def explicit_route(
    routers: Sequence[int],
    arcs: Sequence[int],
    levels: Sequence[int],
    managers: Sequence[tuple[int, ...]],
) -> tuple[Step, ...]:
    """The steps of a path, given each arc's level and each router's managing nodes."""
    top = max(levels)
    around = [top + 1, *levels, top + 1]
    links = [None, *arcs, None]
    written: dict[int, int] = {}  # level: the position of the router that put its label on
    steps = []
    for at, router in enumerate(routers):
        step = Step(router, managers[at], links[at], links[at + 1], around[at], around[at + 1], top)
        writers = [
            Writer(k, routers[written[k]], tuple(arc ^ 1 for arc in arcs[written[k] : at])[::-1])
            for k in step.popped
        ]
        steps.append(replace(step, writers=tuple(writers)))
        written.update(dict.fromkeys(step.pushed, at))
    return tuple(steps)
