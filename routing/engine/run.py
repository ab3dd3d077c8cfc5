"""One search: set the tables up, flood level after level, and read the result out."""

import ctypes
import threading
from collections.abc import Sequence

import numpy as np

from ...topologies.errors import LimitError
from ...topologies.network import Floats, Ints
from ..answer import Flood
from ..efm import Pair, Vector
from ..macro import over_budget
from ..selection import Selection
from . import choice
from .floods import flood_level
from .layout import Layout
from .tables import NONE, Full, Halt, Level, Rules, Work, allocate

_FIRST_ROWS = 1 << 20
_MOST_ROWS = 1 << 26
_Callback = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)
_spare = threading.local()  # each thread reuses its tables, since fresh pages are slow


class Run:
    """The floods of some levels. Read `pairs` before this thread starts another run."""

    def __init__(
        self, layout: Layout, weights: Floats, selection: Selection, max_waves: int
    ) -> None:
        """`weights` has a row per link."""
        self._layout, self._weights = layout, weights
        self._selection, self._max_waves = selection, max_waves
        self._failure: BaseException | None = None

    def flood(self, levels: Sequence[Level], origins: Sequence[Ints]) -> list[Flood]:
        """Flood each level from its origins."""
        rows = max(_FIRST_ROWS, 2 * len(self._layout.arcs))
        while rows <= _MOST_ROWS:
            try:
                self._work = self._tables(rows)
                return self._flood(levels, origins)
            except Full:
                rows *= 4
            except Halt:
                raise self._failure or over_budget(self._max_waves) from None
            except MemoryError:
                break
        raise LimitError(
            "the waves carry more paths than fit in memory; kill dominated waves with --prune, "
            "tighten the bounds, or lower -T"
        )

    def pairs(self, level: Level, origin: int) -> dict[int, Pair]:
        """What the level's managing node kept from one border node to each that it reached."""
        borders, start = level.above, level.above.pairs[origin]
        domain = borders.domain[origin]
        ends = borders.routers[borders.first[domain] : borders.first[domain + 1]].tolist()
        entries = self._work.pairs[start : start + len(ends)].tolist()
        return {
            end: Pair(found, self._paths(first, stop))
            for end, (first, stop, found) in zip(ends, entries, strict=True)
            if found
        }

    def _paths(self, first: int, stop: int) -> list[Vector]:
        work = self._work
        pieces, weights = work.pieces[first:stop].tolist(), work.piece_weights[first:stop].tolist()
        return [
            Vector(tuple(work.arcs[start : start + length].tolist()), tuple(totals), age)
            for (age, start, length), totals in zip(pieces, weights, strict=True)
        ]

    def _tables(self, rows: int) -> Work:
        arcs = self._layout.arcs
        shape = rows, len(self._layout.network.routers), len(self._selection.metrics)
        if getattr(_spare, "shape", None) == shape:
            work: Work = _spare.work
        else:
            work = allocate(*shape)
            if rows == _FIRST_ROWS:
                _spare.shape, _spare.work = shape, work
        work.pieces[: len(arcs)], work.arcs[: len(arcs)] = arcs, arcs["start"]
        work.piece_weights[: len(arcs)] = self._weights.repeat(2, axis=0)
        work.used.fill(0)
        work.used["pieces"] = work.used["arcs"] = len(arcs)
        work.sites[:] = 0, 0, 0, NONE, NONE
        work.visits.fill(0)
        return work

    def _flood(self, levels: Sequence[Level], origins: Sequence[Ints]) -> list[Flood]:
        rules, used = self._rules(), self._work.used[0]
        used["allowance"] = min(self._max_waves, 2**62)
        floods = []
        for number, (level, starts) in enumerate(zip(levels, origins, strict=True), 1):
            flood_level(self._work, level, rules, starts)
            if used["waves"]:
                floods.append(Flood(number, int(used["waves"]), int(used["payload"])))
            used["allowance"] -= used["waves"]
            used["waves"] = used["payload"] = 0
        return floods

    def _rules(self) -> Rules:
        selection, name = self._selection, self._selection.selector
        if name.startswith("ts:"):
            code, argument = choice.TS_METRIC, selection.metrics.index(name[3:])
        elif name in choice.CODES or selection.exhaustive:
            code, argument = choice.CODES.get(name, NONE), selection.seed
        else:
            self._callback = _Callback(self._choose)
            code, argument = (
                choice.CALLBACK,
                ctypes.cast(self._callback, ctypes.c_void_p).value or 0,
            )
        limits = np.array(selection.limits)
        return Rules(limits, code, argument, selection.T, selection.prunes, selection.exhaustive)

    def _choose(self, first: int, stop: int) -> int:
        """Let a user's selector cut a run back. Returns how many it keeps, or NONE if it fails."""
        try:
            kept = self._selection.choose(vectors_in(self._work, first, stop))
            self._work.chosen[: len(kept)] = kept
        except BaseException as error:  # nothing may be raised through a C call, not even Ctrl-C
            self._failure = error
            return NONE
        return len(kept)


def vectors_in(work: Work, first: int, stop: int) -> list[Vector]:
    spelled: dict[int, tuple[int, ...]] = {0: ()}

    def arcs_of(row: int) -> tuple[int, ...]:
        chain = []
        while row not in spelled:
            _, before, piece, _, _ = work.vectors[row].item()
            chain.append((row, piece))
            row = before
        arcs = spelled[row]
        for row, piece in reversed(chain):
            _, start, length = work.pieces[piece].item()
            arcs = spelled[row] = (*arcs, *work.arcs[start : start + length].tolist())
        return arcs

    weights, ages = work.weights[first:stop].tolist(), work.vectors["age"][first:stop].tolist()
    return list(map(Vector, map(arcs_of, range(first, stop)), map(tuple, weights), ages))
