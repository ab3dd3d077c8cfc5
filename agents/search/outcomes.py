"""The waves that end a search, and bring its result to the procedure that started it."""

from typing import Literal

from ...routing.macro.efm import EFM, Vector
from ...routing.macro.search import Work
from ..mechanism.actions import Action, Finish
from ..mechanism.place import Place
from ..mechanism.wave import PATHS, ProtocolWave

# Why the source must search again. "far": a better path may lie outside the ring. "stale": stored
# paths changed meanwhile. "flood": stored paths cannot answer this request.
Retry = Literal["far", "stale", "flood"]


class Outcome(ProtocolWave, frozen=True):
    """The arrivals at the target, for the source."""

    phase = PATHS
    arrivals: tuple[Vector, ...]
    work: Work
    retry: Retry | None = None

    def run(self, place: Place) -> list[Action]:
        return [Finish(self)]


class DomainEfm(ProtocolWave, frozen=True):
    """The result when only one domain's EFM was asked for."""

    phase = PATHS
    efm: EFM
