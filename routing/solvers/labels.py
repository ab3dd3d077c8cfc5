"""The budget of a label search, and SAMCRA's store. A label is a path from the source, held as
its last arc."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.arcs import Arcs
from ...common.errors import LimitError, Option
from ...topologies.network import Floats, Ints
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


def run(step: Callable[[Labels], int], shape: tuple[int, ...], source: int, budget: int) -> Labels:
    """Queue the empty path as label 0, and call `step` until it is done.

    `shape` is the number of nodes and of metrics.
    """
    nodes, metrics = shape
    room = min(budget, 1024)
    totals, trail = np.empty((room, metrics)), np.empty((room, 4), np.int64)
    newest, counts = np.full(nodes, -1, np.int64), np.array([1, 1], np.int64)
    labels = Labels(totals, trail, np.empty(room), np.empty(room, np.int64), newest, counts)
    labels.totals[0] = labels.keys[0] = labels.items[0] = 0
    labels.trail[0] = source, -1, -1, -1

    def advance() -> int:
        return step(labels)

    for _ in until_done(advance, budget):
        if room == budget:
            raise spent(budget)
        room = min(budget, 4 * room)
        totals, trail, keys, items = (enlarged(array, room) for array in labels[:4])
        labels = Labels(totals, trail, keys, items, labels.newest, labels.counts)
    return labels


def until_done(step: Callable[[], int], budget: int) -> Iterator[None]:
    """Call a kernel again and again. Yields whenever it is FULL."""
    work = 0
    while (outcome := step()) != DONE:
        if outcome == FULL:
            yield
        elif (work := work + WORK_PER_CALL) > budget * _WORK_PER_LABEL:
            raise _runaway(f"more comparisons than a budget of {budget:,} labels allows")


def enlarged(array: NDArray[Any], rows: int) -> NDArray[Any]:
    try:
        larger = np.empty((rows, *array.shape[1:]), array.dtype)
    except MemoryError:
        raise LimitError(f"there is no memory for {rows:,} labels; tighten the bounds") from None
    larger[: len(array)] = array
    return larger


def spent(budget: int) -> LimitError:
    return _runaway(f"more than {budget:,} labels")


def _runaway(need: str) -> LimitError:
    return LimitError(
        f"the search needs {need}; tighten the bounds, raise ",
        Option("max_labels"),
        ", or use a heuristic such as ",
        Option("algorithm", "h-mcop"),
    )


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
