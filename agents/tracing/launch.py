"""Records the launch of a user's wave."""

from typing import Any

from msgspec.structs import replace

from ..custom.carrier import Carrier, Response, loaded
from ..custom.program import Program
from ..mechanism.actions import Send
from ..mechanism.wave import LAUNCH
from ..transports.runtime import Runtime
from .format import Finding, Launched, Trace
from .observer import ROOM, WaveObserver
from .scene import SceneRecorder, abridged

_FINDINGS = 1000


class LaunchRecorder(WaveObserver):
    """Records the launch of one program, whatever else runs meanwhile."""

    def __init__(self, runtime: Runtime, program: Program) -> None:
        super().__init__(runtime)
        self._setting = self._episode(0.0)
        self._scene = SceneRecorder(ROOM)
        self._program = program

    def trace(self, wave: str, router: str, result: Any) -> Trace:
        """Ends the recording. `result` is what `launch` returns."""
        self.detach()
        index = self._runtime.network.index
        findings = [
            Finding(index(report.router), abridged(report.value), report.ms)
            for report in result.reports[:_FINDINGS]
        ]
        totals = len(result.reports), result.waves, result.complete
        return self._trace(
            [self._scene],
            route=None,
            choice=None,
            launch=Launched(wave, index(router), findings, *totals),
            episodes=[replace(self._setting, scenes=[self._scene.snapshot("route", LAUNCH, 0)])],
        )

    def _scene_for(self, send: Send) -> SceneRecorder | None:
        wave = send.wave
        launch = loaded.get(wave.program) if isinstance(wave, Carrier | Response) else None
        return self._scene if launch and launch.program is self._program else None
