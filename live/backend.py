"""What the page works on: a simulation of its own, or a lab that others may be using too."""

from collections.abc import Sequence
from typing import Protocol

from ..agents.custom.wave import Wave
from ..agents.mechanism.events import Event
from ..agents.signalling.records import Connected, Recovery
from ..agents.tracing.format import Trace
from ..routing.spec import Spec
from ..topologies.network import Network
from .meter import WaveMeter
from .state import Failure, State


class Backend(Protocol):
    """One action runs at a time, and one call of `state` may run beside it."""

    network: Network  # as it was at the start
    lab: str | None  # its name
    meter: WaveMeter

    def state(self) -> State: ...
    def events(self) -> list[Event]: ...
    def connect(self, spec: Spec) -> Connected: ...
    def disconnect(self, connection: int) -> list[Recovery]: ...
    def trace(self, connection: int | None) -> Trace: ...
    def fail(self, routers: Sequence[str], silent: bool) -> list[Recovery]: ...
    def restore(self, failure: Failure) -> list[Recovery]: ...
    def launch(self, router: str, wave: Wave, max_waves: int) -> Trace: ...
    def ping(self, connection: int) -> str: ...
