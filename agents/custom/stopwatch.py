"""Stopping a user's code that never returns, in whichever thread it runs."""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

_T = TypeVar("_T")


class Overrun(BaseException):
    """Not an Exception, so that the code's own handlers let it through."""


class Stopwatch:
    """It counts CPU time, so neither a busy machine nor a debugger's prompt sets it off."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._running: tuple[int, object] | None = None  # the thread, and a token for this call
        self._closed = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def call(self, work: Callable[[Any], _T], argument: Any) -> _T:
        """Raises `Overrun`, from the line that `work` had reached, if it takes too long."""
        self._running = threading.get_ident(), object()
        try:
            return work(argument)
        finally:
            self._running = None

    def close(self) -> None:
        self._closed.set()

    def _watch(self) -> None:
        seen, since = None, 0.0
        while not self._closed.wait(self._seconds / 20):
            running, now = self._running, time.process_time()
            if running is not seen:
                seen, since = running, now
            elif running and now - since > self._seconds:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(running[0]), ctypes.py_object(Overrun)
                )
