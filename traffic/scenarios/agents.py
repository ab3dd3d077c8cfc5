"""The protocols and launches of a scenario: starting them on time, and what came of them."""

from concurrent.futures import Future
from typing import Any

from msgspec import Struct

from ...agents.control.backend import Backend
from ...agents.control.running import Running
from ...agents.custom.fields import protocol_from
from ...agents.custom.launch import MAX_WAVES
from ...agents.custom.program import LocalProgram
from ...agents.custom.questions import Report
from ...common.errors import InputError, LimitError
from ...common.threads import in_thread
from .script import WaveEvent

_SEED = 0


class PlayedAgents(Struct):
    """One protocol or one launch."""

    name: str
    at: float
    router: str | None  # where it was launched; None for a protocol
    waves: int = 0
    bytes: int = 0
    reports: list[Report] = []
    error: str | None = None


class Agents:
    def __init__(self, net: Backend) -> None:
        self._net = net
        self._begun: list[tuple[WaveEvent, Future[Any]]] = []

    def begin(self, event: WaveEvent) -> None:
        """It returns at once, since the next event cannot wait."""
        net = self._net
        if event.verb == "launch":
            wave, name = protocol_from(event.code, event.fields)
            if net.live:
                outcome = in_thread(lambda: [net.launch(event.router, wave)])
            else:
                program = LocalProgram(wave, _SEED)
                outcome = net.submit("launch", event.router, program, name, MAX_WAVES, False, "")
        elif event.verb == "start":
            outcome = self._aside(net.start_with, event.code, event.fields, _SEED)
        else:
            started = [
                f for e, f in self._begun if e.verb == "start" and event.name in ("all", e.name)
            ]
            outcome = self._aside(lambda: [each.result().stop() for each in started])
        self._begun.append((event, outcome))

    def outcomes(self) -> list[PlayedAgents]:
        return [self._outcome(event, ended) for event, ended in self._begun if event.verb != "stop"]

    def _aside(self, work: Any, *arguments: Any) -> "Future[Any]":
        if self._net.live:
            return in_thread(work, *arguments)
        outcome: Future[Any] = Future()
        outcome.set_result(work(*arguments))  # it takes none of a simulation's time
        return outcome

    def _outcome(self, event: WaveEvent, ended: "Future[Any]") -> PlayedAgents:
        played = PlayedAgents(event.name, event.at, event.router)
        if not ended.done():
            played.error = "the scenario ended first"
            return played
        try:
            result = ended.result()
        except (InputError, LimitError) as error:
            result, played.error = getattr(error, "result", None), str(error)
        else:
            played.error = result.error if isinstance(result, Running) else None
            result = result if isinstance(result, Running) else result[0]
        if result:
            played.waves, played.bytes, played.reports = result.waves, result.bytes, result.reports
        return played
