"""Label operations: what a place asks its switch to do.

A path carries one label per level of the hierarchy that it spans. On a link of level k (1 inside a
domain, 2 between domains, and so on) the stack holds the labels of level k and above, with k's on
top. A router matches the top label alone.
"""

from collections.abc import Iterable

from msgspec import Struct
from msgspec.structs import replace

from ...routing.spec.kinds import LOWEST_PRIORITY

FIRST_LABEL = 16  # MPLS reserves those below
LAST_LABEL = 499_999  # of connections; those above are for users' waves


class Bypass(Struct, frozen=True, array_like=True):
    """What a rule does instead while its link out is down. It replaces the top label that would
    have left, so the stack is no deeper on the way round."""

    pop: int
    push: tuple[int, ...]
    leaves: int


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
    bypass: Bypass | None = None  # the switch turns to it by itself on a loss of carrier
    bypassed: bool = False  # the router has found the link dead: use the bypass alone
    hop: int = 0  # how many routers come before this one on its path

    def after(self, first: "Rule") -> "Rule":
        """One rule that does to a packet's labels what `first` does, and then this one."""
        pop = first.pop + max(self.pop - len(first.push), 0)
        return replace(self, depth=first.depth, pop=pop, push=self.push + first.push[self.pop :])


def stacks(rules: Iterable[Rule]) -> list[tuple[tuple[int, ...], tuple[int, ...]]]:
    """A packet's stack, top first, as it enters and leaves each router of a path."""
    stack: tuple[int, ...] = ()
    seen = []
    for rule in rules:
        seen.append((stack, rule.push + stack[rule.pop :]))
        stack = seen[-1][1]
    return seen


class Lsp(Struct, frozen=True, array_like=True):
    """One direction of one path of a connection."""

    id: int
    connection: int
    ingress: int
    bandwidth: float
    egress: int
    source: int = 0  # the connection's, which looks after both directions
    priority: tuple[int, int] = (LOWEST_PRIORITY, LOWEST_PRIORITY)  # to set up, and to hold
    guards: tuple[int, ...] = ()  # a bypass is used if one of these fails: a link, or ~router


class Refusal(Struct, frozen=True, array_like=True):
    cause: str
    arc: int | None = None  # the link at fault, if it is a link
