"""A protocol: a user's wave that is started at every router, and stays until it is stopped."""

import logging
import weakref
from contextlib import suppress
from typing import Any

from ...common.errors import MacrorouteError
from ...routing.link_rule import LinkRule
from ..mechanism.events import Event
from ..mechanism.procedures import NEW_JOB, Compute, Pause, Procedure, Signal, wait_for
from ..mechanism.tally import Tally
from ..transports.runtime import SECOND, Runtime
from ..transports.tasks import unattended
from .carrier import Carrier
from .launch import load, unload, unsent
from .program import Program
from .questions import FIRST, Recall

_LOOK = SECOND // 10  # between two looks at whether it has settled
_LONGEST_TIMER = 30 * SECOND  # that is waited for


class Protocol:
    def __init__(self, runtime: Runtime, program: Program, name: str, record: bool) -> None:
        self._runtime, self.name = runtime, name
        self.loaded, self.tally = load(runtime, program, None, None, record), Tally()
        self.job = NEW_JOB
        self.running = True
        self.error: str | None = None
        self._last_memory: dict[str, Any] | None = None  # once its program is closed
        self._closed = Signal()
        # A simulation that is dropped stops nothing.
        self._release = weakref.finalize(runtime, unload, self.loaded, runtime.routes, program)

    def start(self) -> None:
        runtime, number = self._runtime, self.loaded.number
        runtime.log(Event("started", settings={"protocol": self.name}))
        first = Carrier(NEW_JOB, 1, number, FIRST, b"", None, runtime.now(), None, LinkRule(), None)
        self.job = runtime.stay(first, self.tally, self._ended)

    def stop(self) -> Procedure[None]:
        """It ends once the switches hold nothing of it."""
        self._runtime.end(self.job, None, None)
        yield from wait_for(lambda: self._last_memory is not None, self._closed)
        yield from self._runtime.installed()

    def memory(self, router: str | None) -> Procedure[dict[str, Any]]:
        if self.running:
            with suppress(MacrorouteError):  # it has ended meanwhile
                return (yield from self._recall(router))
        yield from wait_for(lambda: self.running or self._last_memory is not None, self._closed)
        return {id: kept for id, kept in (self._last_memory or {}).items() if router in (None, id)}

    @property
    def period(self) -> int:
        """Nanoseconds of its slowest timer so far."""
        return min(self.loaded.longest_timer, _LONGEST_TIMER)

    @property
    def at_rest(self) -> bool:
        """No wave is under way, and no timer is set."""
        return self._runtime.idle_since(self.job) < self._runtime.now()

    def settle(self, nanoseconds: int) -> Procedure[bool]:
        """Wait until it is at rest or, if it never is, until its tables have stood still for
        longer than its timers take. False if they still change after so long, or it has ended."""
        runtime, began = self._runtime, self._runtime.now()
        grace = runtime.hellos.dead_interval + 2 * _LOOK  # a silent failure is found in this time
        crossing = int(runtime.network.latencies.max(initial=0))
        while self.running:
            now, quiet = runtime.now(), grace + 2 * (self.period + crossing)
            idle = runtime.idle_since(self.job)
            still = now - max(self.loaded.changed, began) >= quiet and idle < float("inf")
            if still or now - max(idle, began) >= grace:
                yield from runtime.installed()
                return self.running
            if now - began >= nanoseconds + quiet:
                break
            yield [Pause(_LOOK)]
        return False

    def _recall(self, router: str | None) -> Procedure[dict[str, Any]]:
        (memories,) = yield [Compute(lambda: self.loaded.program.answer(Recall(router)))]
        return dict(memories)

    def _ended(self, _: object, error: Exception | None) -> None:
        self.running, self.error = False, None if error is None else str(error)
        self.loaded.program.halt()
        self._runtime.log(
            Event("stopped", detail=self.error or "", settings={"protocol": self.name})
        )
        if error:
            logging.getLogger(__name__).warning("Protocol %s has stopped: %s", self.name, error)
        self._runtime.start(self._close(), unattended)

    def _close(self) -> Procedure[None]:
        memories: dict[str, Any] = {}
        self.loaded.made += yield from unsent(self.loaded.program)
        with suppress(MacrorouteError):  # its process has gone
            memories = yield from self._recall(None)
        self._release()
        self._last_memory = memories
        self._closed.fire()
