"""A user's own selector, called from inside a kernel.

The kernel takes the callback's address as a number. So it compiles once for every selector, and
can be cached.
"""

import ctypes
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

from numba import types
from numba.extending import intrinsic

from ..macro.selection import Outlook, Selection
from .budget import handle_signals
from .compact import inner
from .tables import NONE, Halt, Work
from .vectors import write_arcs

_Function = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)


class Callback:
    """The Python side. Its `address` is good for as long as it lives."""

    def __init__(self, work: Work, selection: Selection) -> None:
        self.failures: list[BaseException] = []
        failures = self.failures

        def choose(first: int, stop: int) -> int:
            try:
                vectors = work.vectors[first:stop]
                paths = _Paths(work, vectors["length"].tolist())
                outlook = Outlook(*map(tuple, work.outlook.tolist()))
                weights = work.weights[first:stop].copy()
                kept = selection.ask(weights, vectors["age"], paths, outlook)
                work.chosen[: len(kept)] = kept
            except BaseException as error:  # nothing may cross a C call, not even Ctrl-C
                failures.append(error)
                return NONE
            return len(kept)

        self._function = _Function(choose)
        self.address: int = ctypes.c_void_p.from_buffer(self._function).value or 0


class _Paths(Sequence[tuple[int, ...]]):
    """The candidates' arcs. Few selectors read them, so they are cut apart only on demand."""

    def __init__(self, work: Work, lengths: list[int]) -> None:
        self._lengths, self._arcs = lengths, work.path_buffers[0, : sum(lengths)].copy()

    @cached_property
    def _paths(self) -> list[tuple[int, ...]]:
        arcs, cuts = self._arcs.tolist(), accumulate(self._lengths, initial=0)
        return [tuple(arcs[start:stop]) for start, stop in pairwise(cuts)]

    def __len__(self) -> int:
        return len(self._lengths)

    def __getitem__(self, position: Any) -> Any:
        return self._paths[position]


@inner
def call_back(work: Work, address: int, first: int, stop: int) -> int:
    """Have the selector fill `work.chosen` for a run, and return how many it keeps."""
    written = 0
    for row in range(first, stop):
        written += write_arcs(work, row, work.path_buffers[0][written:])
    handle_signals()  # now, since ctypes would swallow what a handler raised on the way in
    kept: int = _call(address, first, stop)
    if kept == NONE:
        raise Halt
    return kept


def _calling(context: Any, address: Any, first: Any, stop: Any) -> Any:
    word = types.int64
    pointer = types.ExternalFunctionPointer(word(word, word), get_pointer=id)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function = builder.inttoptr(arguments[0], context.get_function_pointer_type(pointer))
        return builder.call(function, arguments[1:])

    return word(word, word, word), generate


_call: Any = intrinsic(_calling)
