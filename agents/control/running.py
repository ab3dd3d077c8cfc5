"""A protocol that has been started, as the program that started it holds it."""

from collections.abc import Callable
from numbers import Real
from typing import Any, cast

from ...common.errors import InputError
from ..custom.questions import Report
from ..tracing.format import Trace
from .status import ProtocolStatus


class Running:
    """Each attribute is read from the network when you ask for it, also after `stop()`."""

    def __init__(self, call: Callable[..., Any], id: int, name: str) -> None:
        self._call, self.id, self.name = call, id, name

    def stop(self) -> None:
        """End its waves and timers, and take its routes and label rules out of every router."""
        self._call("stop", self.id)

    def settle(self, seconds: float = 30) -> bool:
        """Let time pass until its tables stand still. False if they still change after so many
        seconds, or if it has stopped."""
        if not isinstance(seconds, Real) or not 0 <= float(seconds) <= 1e6:
            raise InputError(f"settle takes seconds, from 0 to 1,000,000, not {seconds!r}")
        return bool(self._call("converge", self.id, float(seconds)))

    def trace(self, destination: object = None) -> Trace:
        """What it has done so far, for `macroroute.Replay`, if it was started with `record`. The
        page opens with the routes to `destination` drawn."""
        shown = None if destination is None else str(destination)
        return cast(Trace, self._call("recording", self.id, shown))

    @property
    def memory(self) -> dict[str, dict[str, Any]]:
        """By router: a copy of `place.memory`, as JSON would hold it."""
        return dict(self._call("memory", self.id, None))

    @property
    def reports(self) -> list[Report]:
        """The latest 10,000, earliest first. Each has `router`, `value` and `ms`."""
        return list(self._call("reports", self.id))

    @property
    def waves(self) -> int:
        """How many have crossed a link."""
        return self._status().waves

    @property
    def bytes(self) -> int:
        return self._status().bytes

    @property
    def error(self) -> str | None:
        """The fault or the limit that has stopped it, if any has."""
        return self._status().error

    def __repr__(self) -> str:
        return f"<protocol {self.id}, {self._status().summary()}>"

    def _status(self) -> ProtocolStatus:
        return cast(ProtocolStatus, self._call("protocol", self.id))
