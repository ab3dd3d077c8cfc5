"""`Simulation`: a simulated network that a Python program holds."""

import threading
from collections.abc import Generator
from concurrent.futures import Future
from contextlib import AbstractContextManager, closing, nullcontext
from typing import Any

from ..agents.control.backend import Backend
from ..agents.control.operations import Operations, perform
from ..agents.custom.program import LocalProgram
from ..agents.custom.wave import Wave
from ..agents.mechanism.procedures import Procedure
from ..agents.transports.hellos import HELLO_MS
from ..agents.transports.runtime import SECOND
from ..agents.transports.simulator import INSTALL_MS, Simulator
from ..common.errors import InputError
from ..controller.openflow import DEEPEST_STACK
from ..topologies.api import Source
from ..topologies.formats import load
from ..topologies.network import Network


class Simulation(Backend):
    """A network to connect through, break and look at, with the methods of a `Lab`.

        net = Simulation("net.json")
        video = net.connect("a", "z", bandwidth=10, protect=True)
        net.fail("a", "b")
        print(net.status().connections[0].state)

    Its clock moves only during a call, so the same calls always give the same results. It carries
    no packets. Threads may share it, and their calls then run one at a time.
    """

    live = False
    _transport: type[Simulator] = Simulator

    def __init__(
        self,
        network: "Source | Network",
        name: str | None = None,
        *,
        hello_ms: float = HELLO_MS,
        install_ms: float = INSTALL_MS,
        most_labels: int | None = DEEPEST_STACK,
    ) -> None:
        """A link that is silent for two intervals of `hello_ms` is taken to be down. A switch takes
        `install_ms` to confirm a rule, and carries `most_labels`: as in a lab, or None for any."""
        super().__init__(network, hello_ms)
        if not isinstance(install_ms, int | float) or not 0 <= install_ms <= 1000:
            raise InputError(f"install_ms must be from 0 to 1,000, not {install_ms!r}")
        if most_labels is not None and not (isinstance(most_labels, int) and most_labels > 0):
            raise InputError(f"most_labels must be 1 or more, or None, not {most_labels!r}")
        self._name, self._network = name or "simulation", load(network)
        self.simulator = self._transport(self._network, install_ms)
        self.simulator.hellos.interval_ms = hello_ms
        self._operations = Operations(self.simulator, most_labels)
        self._turn = threading.RLock()

    @property
    def name(self) -> str:
        return self._name

    @property
    def network(self) -> Network:
        return self._network

    @property
    def now(self) -> float:
        return self.simulator.now() / SECOND

    def call(self, verb: str, *arguments: Any) -> Any:
        with self._turn:
            return self.simulator.run(self._procedure(verb, arguments))

    def submit(self, verb: str, *arguments: Any) -> "Future[Any]":
        future: Future[Any] = Future()

        def done(result: Any, error: Exception | None) -> None:
            future.set_exception(error) if error else future.set_result(result)

        def begin() -> None:
            self.simulator.start(self._procedure(verb, arguments), done)

        self.simulator.later(0, begin)
        return future

    def _procedure(self, verb: str, arguments: tuple[Any, ...]) -> Procedure[Any]:
        result = perform(self._operations, verb, arguments)
        return (yield from result) if isinstance(result, Generator) else result

    def _wait(self, seconds: float) -> None:
        with self._turn:
            self.simulator.advance(self.simulator.now() + round(seconds * SECOND))

    def _hosting(self, wave: Wave, seed: int) -> AbstractContextManager[LocalProgram]:
        return closing(LocalProgram(wave, seed))

    def _keeping(
        self, wave: Wave, source: str | None, seed: int
    ) -> AbstractContextManager[LocalProgram]:
        return nullcontext(LocalProgram(wave, seed))
