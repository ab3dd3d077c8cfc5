"""The entries that users' waves put in a router's tables: IP routes, and label rules."""

from typing import NamedTuple

from .labels import LAST_LABEL

# Connections have the labels below these. So no packet of a user's rule can meet one of theirs.
USER_LABELS = range(LAST_LABEL + 1, 2**20)
LABELS_EACH = 10_000  # every protocol or launch has a range of its own
MOST_LABELS = 3  # on a packet
TTL = 255  # as a lab's hosts set it


class Hop(NamedTuple):
    arc: int
    push: tuple[int, ...]  # top first; in a label rule they take the place of the top label


# An entry's key is the number of the router that packets are for, or else minus their top label.
Entries = dict[int, Hop | None]  # None removes one


def key_of(target: int, stack: tuple[int, ...]) -> int:
    """Of the entry that decides where a packet goes."""
    return -stack[0] if stack else target
