"""The store of a label search. A label is a path from the source, held as its last arc."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...topologies.errors import LimitError
from ...topologies.network import Floats, Ints
from ..answer import Arcs
from ..kernels import inline

NODE, ARC, PARENT, NEXT = range(4)  # the columns of `Labels.trail`
MADE, QUEUED = range(2)  # the entries of `Labels.counts`
DONE, PAUSED, FULL = range(3)  # why a kernel returned
WORK_PER_CALL = 5_000_000  # comparisons between pauses, at which Python can see Ctrl-C
_WORK_PER_LABEL = 1000  # comparisons grow as the square of the labels, so they have a budget too


class Labels(NamedTuple):
    """Kernels fill these arrays, and return to have them enlarged."""

    totals: Floats  # by label and metric
    trail: Ints  # by label: its node, last arc, parent, and the next label in its node's list
    keys: Floats  # with `items`, the heap of labels yet to be extended
    items: Ints
    newest: Ints  # by node: the head of its list of labels, or -1
    counts: Ints

    def arcs(self, label: int) -> Arcs:
        arcs = []
        while label:
            arcs.append(self.trail.item(label, ARC))
            label = self.trail.item(label, PARENT)
        return tuple(reversed(arcs))

    def at(self, node: int) -> list[int]:
        """The node's list, oldest first."""
        labels, label = [], self.newest.item(node)
        while label >= 0:
            labels.append(label)
            label = self.trail.item(label, NEXT)
        return labels[::-1]


def run(step: Callable[[Labels], int], shape: tuple[int, ...], source: int, budget: int) -> Labels:
    """Queue the empty path as label 0, and call `step` until it is done.

    `shape` is the number of nodes and of metrics.
    """
    nodes, metrics = shape
    room = min(budget, 1024)
    labels = _allot(room, metrics, np.full(nodes, -1, np.int64), np.array([1, 1], np.int64))
    labels.totals[0] = labels.keys[0] = labels.items[0] = 0
    labels.trail[0] = source, -1, -1, -1
    work = 0
    while (outcome := step(labels)) != DONE:
        if outcome == PAUSED:
            work += WORK_PER_CALL
            if work > budget * _WORK_PER_LABEL:
                raise _runaway(f"more comparisons than a budget of {budget:,} labels allows")
            continue
        if room == budget:
            raise _runaway(f"more than {budget:,} labels")
        room = min(budget, 4 * room)
        full, labels = labels, _allot(room, metrics, labels.newest, labels.counts)
        for old, new in zip(full[:4], labels[:4], strict=True):
            new[: len(old)] = old
    return labels


def _runaway(need: str) -> LimitError:
    return LimitError(
        f"the search needs {need}; tighten the bounds, raise --max-labels, "
        "or use a heuristic such as --algorithm h-mcop"
    )


def _allot(room: int, metrics: int, newest: Ints, counts: Ints) -> Labels:
    try:
        totals, trail = np.empty((room, metrics)), np.empty((room, 4), np.int64)
        return Labels(totals, trail, np.empty(room), np.empty(room, np.int64), newest, counts)
    except MemoryError:
        raise LimitError(f"there is no memory for {room:,} labels; tighten the bounds") from None


@inline
def extend(
    totals: Floats,
    label: int,
    new: int,
    weights: Floats,
    link: int,
    bounds: Floats,
    node: int,
    limits: Floats,
) -> bool:
    """Weigh `label` plus a link to `node` into row `new`. Can it still meet every limit?"""
    for metric in range(len(limits)):
        total = totals[label, metric] + weights[link, metric]
        if total + bounds[node, metric] > limits[metric]:
            return False
        totals[new, metric] = total
    return bool(bounds[node, 0] < np.inf)


@inline
def unlink(trail: Ints, newest: Ints, before: int, label: int) -> None:
    """Take a label from its node's list, where it follows `before`: -1 if it is the head."""
    if before < 0:
        newest[trail[label, NODE]] = trail[label, NEXT]
    else:
        trail[before, NEXT] = trail[label, NEXT]
