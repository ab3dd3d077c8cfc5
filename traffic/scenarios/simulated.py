"""A scenario in simulation: the agents are real, and the traffic is worked out afterwards."""

from typing import cast

from ...agents.signalling.records import Connected
from ...agents.transports.runtime import SECOND
from ...agents.transports.simulator import Simulator
from ...api.simulation import Simulation
from .carrying import carry_traffic
from .forwarding import RememberingSimulator
from .measurements import Measurements, Track
from .stage import Stage


class _Remembering(Simulation):
    _transport: type[Simulator] = RememberingSimulator


def play_in_simulation(measured: Measurements) -> None:
    net = _Remembering(measured.script.network)
    Stage(net, measured).play(_Flows(measured, cast(RememberingSimulator, net.simulator)))


class _Flows:
    def __init__(self, measured: Measurements, simulator: RememberingSimulator) -> None:
        self._measured, self._simulator = measured, simulator

    def add(self, track: Track, connected: Connected) -> None:
        """The simulator remembers its rules."""

    def quiet_until(self) -> float:
        return self._simulator.quiet_until() / SECOND

    def finish(self) -> None:
        carry_traffic(self._measured, self._simulator)
