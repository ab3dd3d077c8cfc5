"""A scenario in simulation: the agents are real, and the traffic is worked out afterwards."""

from typing import cast

from ...agents.signalling.records import Connected
from ...agents.transports.runtime import SECOND
from ...agents.transports.simulator import Simulator
from ...api.simulation import Simulation
from .carrying import carry_traffic, present_loads
from .forwarding import RememberingSimulator, nanoseconds
from .measurements import Measurements, Track
from .script import TICK, WaveEvent
from .stage import Stage


class _Remembering(Simulation):
    _transport: type[Simulator] = RememberingSimulator


def play_in_simulation(measured: Measurements) -> None:
    net = _Remembering(measured.script.network)
    Stage(net, measured).play(_Flows(measured, cast(RememberingSimulator, net.simulator)))


class _Flows:
    def __init__(self, measured: Measurements, simulator: RememberingSimulator) -> None:
        self._measured, self._simulator = measured, simulator
        if any(isinstance(step, WaveEvent) for step in measured.script.timeline):
            self._measure()

    def add(self, track: Track, connected: Connected | None) -> None:
        """The simulator remembers its rules."""

    def quiet_until(self) -> float:
        return self._simulator.quiet_until() / SECOND

    def finish(self) -> None:
        carry_traffic(self._measured, self._simulator)

    def _measure(self) -> None:
        """For `link.load`, which waves need while the play goes on."""
        self._simulator.measured(present_loads(self._measured, self._simulator))
        self._simulator.later(nanoseconds(TICK), self._measure)
