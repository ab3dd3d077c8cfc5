"""Standard output whose reader may leave early, as `head` does.

That is no failure, and must not change the exit code. So a command gets a second to finish, and its
output is dropped. One that is still writing after that, such as a capture, ends with 0.
"""

import io
import sys
import time
from typing import Any

_GRACE = 1.0  # seconds


class _Pipe(io.FileIO):
    _closed_at: float | None = None
    _ending = False

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            self._closed_at = self._closed_at or time.monotonic()
        if not self._ending and time.monotonic() - self._closed_at > _GRACE:
            self._ending = True  # later flushes must not exit again
            sys.exit(0)
        return len(data)


def prepare_standard_output() -> None:
    own = sys.stdout
    if isinstance(own, io.TextIOWrapper) and own is sys.__stdout__:
        # A name may not fit the locale's encoding.
        own.reconfigure(errors="backslashreplace")
        if not own.isatty():
            pipe = io.BufferedWriter(_Pipe(own.fileno(), "w", closefd=False))
            sys.stdout = io.TextIOWrapper(pipe, own.encoding, own.errors, line_buffering=True)
