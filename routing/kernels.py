"""The decorator that turns a function over arrays into a compiled kernel, cached on disk."""

import contextlib
import functools
import hashlib
import inspect
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numba.core.dispatcher import Dispatcher

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use. Division by zero gives inf, as in NumPy.

    Python sees Ctrl-C only between calls, so a kernel that may run long must return now and then.
    """
    compiled: Any = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    # Numba caches beside the source, or else in the user's cache folder. It refuses where neither
    # can be written, and then each process compiles for itself.
    with contextlib.suppress(RuntimeError):
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


class _Cache(caching.FunctionCache):
    """Numba notices a change to a kernel's own file only, though its callees are compiled in."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._function = function
        _digest(inspect.getfile(function))  # now, while the file is the one that was imported

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        key = super()._index_key(sig, codegen)  # type: ignore[no-untyped-call]
        return key, tuple(sorted(map(_digest, _sources(self._function))))

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk costs only the next run's time
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]


def _sources(function: Callable[..., Any]) -> set[str]:
    """The function's file, and those of the kernels imported into it, and so on."""
    files: set[str] = set()
    pending = [function]
    while pending:
        function = pending.pop()
        if (file := inspect.getfile(function)) not in files:
            files.add(file)
            names = function.__globals__.values()
            pending += [value.py_func for value in names if isinstance(value, Dispatcher)]
    return files


@functools.cache
def _digest(file: str) -> bytes:
    return hashlib.sha256(Path(file).read_bytes()).digest() if Path(file).is_file() else b""


class _Notice(event.Listener):
    """Says once why the program has gone quiet. Loading from the cache does not set it off."""

    given = False

    def on_start(self, event: Any) -> None:
        compiled = event.data["dispatcher"]
        if self.given or not compiled.py_func.__module__.startswith(f"{__package__}."):
            return
        self.given = True
        logging.getLogger(__name__).warning(
            "compiling the search kernels, which takes some seconds; %s",
            "later runs load them from disk"
            if isinstance(compiled._cache, _Cache)
            else "set NUMBA_CACHE_DIR to a writable folder to keep them",
        )

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _Notice())  # type: ignore[no-untyped-call]
