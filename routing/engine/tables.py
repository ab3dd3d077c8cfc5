"""The arrays that the kernels work on, each described once.

Kernels allocate nothing, which spares them all reference counting. They fill the tables of a
`Work` and raise `Full` when one runs out; the search then starts again with larger tables.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...topologies.network import Floats, Ints
from ..macro.efm import SPARE_ALTERNATIVES

Records = NDArray[Any]
Record = Any  # one row of them
NONE = -1


def _record(fields: str) -> np.dtype[Any]:
    return np.dtype([(name, "i8") for name in fields.split()], align=True)


# A finished path, `Work.arcs[start:start + length]`, along which waves take `age` nanoseconds.
PIECE = _record("age start length")
# A path that a wave carries: the vector `before`, then a piece. Vector 0 is the empty path.
# `next` chains the vectors that were reported at one router.
VECTOR = _record("before piece length next age")
# An EFM entry: pieces `first:stop` were kept, of `found` that were reported.
PAIR = _record("first stop found")
# A clone of the wave `parent`, with vectors `first:stop`. It enters a child domain at the router
# `entry`, by `arc`.
WAVE = _record("parent entry arc first stop")
# A link out of a child domain. `flight` is the time from one managing node to the next.
EXIT = _record("arc peer flight")
# The pieces `first:stop` lead from one router to another. `next` chains the legs at one router.
LEG = _record("tail head first stop next")
# What the present flood has left at a router: its front, which is `members` rows of `Work.fronts`
# from `front` with `room` for more, and the ends of its chain of reports.
SITE = _record("front members room first_report last_report")
# A router on the trail of a depth-first flood: its vector, the bits of the routers `passed` up to
# here, and what USED said before its descendants set out.
STEP = _record("router vector passed pinned waves payload")
# The waves and bytes that a step's descendants add up to, if none of them reported.
DEAD_END = _record("router passed waves payload")
DEAD_END_BITS = 13
# How many rows of each table are taken, and the counts so far. Vectors below `pinned` may have
# been reported. `allowance` is what remains of the wave budget.
USED = _record("pieces arcs pairs fronts pinned visits waves payload allowance next_check")


class Full(Exception):
    """A table has run out of rows."""


class Halt(Exception):
    """The wave budget is spent, or a user's selector has failed."""


class Work(NamedTuple):
    """One search's tables. Weights have a column per metric."""

    used: Records  # one USED
    pieces: Records  # piece `a` is the arc `a`; the paths of the EFMs follow
    piece_weights: Floats
    arcs: NDArray[np.int32]
    pairs: Records
    vectors: Records  # those of the present flood
    weights: Floats  # by vector
    waves: Records
    keys: Floats  # heaps: row 0 for the waves, then a row per metric for `ts`
    items: Ints
    fronts: Floats
    sites: Records  # by router
    trail: Records  # STEPs
    dead_ends: Records  # a hash table
    visits: Ints  # by child domain: the number of the last wave that had been there
    scores: Floats  # two rows by candidate, for a selector's own use
    shares: Floats  # by candidate, likewise
    chosen: Ints  # the positions of the candidates that a selector keeps
    scales: Floats  # two rows, for a selector's own use
    outlook: Floats  # two rows: what lies behind and ahead of the paths in hand
    room: Floats  # what those paths may weigh
    chains: Ints  # by router: its first LEG
    spares: Floats  # see `reports._hopeless`
    path_buffers: NDArray[np.int32]  # two rows, to write paths out in


class Borders(NamedTuple):
    """The border nodes of one level's domains. At level 0 every router is its own."""

    domain: Ints  # by router
    first: Ints  # domain d has `routers[first[d]:first[d + 1]]`, in rising order
    routers: Ints
    member: NDArray[np.bool_]  # by router: is it among them?
    pairs: Ints  # by router: its PAIR with its domain's first border node; the others follow


class Level(NamedTuple):
    """One level of the hierarchy, as one request's floods see it."""

    below: Borders
    above: Borders
    first_exit: Ints  # router r has `exits[first_exit[r]:first_exit[r + 1]]`
    exits: Records  # this level's usable links, in order of link number
    first_site: Ints  # domain d has the routers `sites[first_site[d]:first_site[d + 1]]`
    sites: Ints
    bits: Ints  # by router: 1 << its position among its domain's sites
    lowest: bool
    top: bool = False
    target: int = NONE  # at the top, unless no links lead there


class Rules(NamedTuple):
    """A `Selection`, as numbers."""

    limits: Floats
    # A code from `choice`, or None for `pareto`. Numba skips the branches that a None argument
    # rules out, so the default search does not wait for the other selectors to compile.
    selector: int | None
    argument: int  # the metric of `ts:METRIC`, the seed of `random`, or a callback's address
    T: int
    prunes: bool
    wave_cut: bool
    reenters: bool
    scouts: bool
    behind: Floats  # by router, if it scouts: the least that each metric can cost from the source
    ahead: Floats  # and to the target
    rooms: Floats  # by origin, after scouts: what a path in a lowest domain may weigh, or -1


def allocate(rows: int, routers: int, metrics: int) -> Work:
    """Pages that no kernel touches cost nothing, so every table can have as many `rows`."""
    return Work(
        used=np.zeros(1, USED),
        pieces=np.empty(rows, PIECE),
        piece_weights=np.empty((rows, metrics)),
        arcs=np.empty(4 * rows, np.int32),
        pairs=np.empty(rows, PAIR),
        vectors=np.empty(rows, VECTOR),
        weights=np.empty((rows, metrics)),
        waves=np.empty(rows, WAVE),
        keys=np.empty((1 + metrics, rows)),
        items=np.empty((1 + metrics, rows), np.int64),
        fronts=np.empty((rows, metrics)),
        sites=np.empty(routers, SITE),
        trail=np.empty(routers, STEP),
        dead_ends=np.empty(1 << DEAD_END_BITS, DEAD_END),
        visits=np.empty(routers, np.int64),
        scores=np.empty((2, rows)),
        shares=np.empty((rows, metrics)),
        chosen=np.empty(rows, np.int64),
        scales=np.empty((2, metrics)),
        outlook=np.zeros((2, metrics)),
        room=np.empty(metrics),
        chains=np.empty(routers, np.int64),
        spares=np.empty(SPARE_ALTERNATIVES),
        path_buffers=np.empty((2, rows), np.int32),
    )
