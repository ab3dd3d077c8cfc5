"""The waves that bring a search's findings back to a managing node, or to the source."""

from typing import Literal

from ...routing.macro.efm import EFM, Vector
from ...routing.macro.search import Work
from ..mechanism.actions import Action, Died, Finish, Send
from ..mechanism.place import Place
from ..mechanism.wave import PARTICIPANTS, PATHS, ProtocolWave
from .memory import Memory
from .query import Border, CacheInfo, Delays


class Ready(ProtocolWave, frozen=True):
    """A domain names its border nodes to the managing node above, once its own EFM stands."""

    phase = PATHS
    child: int
    borders: tuple[Border, ...]
    delays: Delays
    work: Work
    cache: CacheInfo | None  # if it is to be stored

    def run(self, place: Place) -> list[Action]:
        manager = place.memory(self.job, Memory).managers.get(self.level)
        return manager.hear(self) if manager else []


class Joining(Ready, frozen=True):
    """A router answers the roll call."""

    phase = PARTICIPANTS


class Report(ProtocolWave, frozen=True):
    """Paths between two border nodes, for the managing node."""

    phase = PATHS
    origin: int
    end: int
    vectors: tuple[Vector, ...]
    credit: int

    def run(self, place: Place) -> list[Action]:
        manager = place.memory(self.job, Memory).managers.get(self.level)
        return manager.collect(self) if manager else []


class BestCase(Report, frozen=True):
    """A border node tells its managing node the least that scouts from another have come with."""


class Refund(ProtocolWave, frozen=True):
    """A dead wave's credit, for the managing node."""

    phase = PATHS
    credit: int

    def run(self, place: Place) -> list[Action]:
        manager = place.memory(self.job, Memory).managers.get(self.level)
        return manager.collect(self) if manager else []


# Why a outcome is not the last word. "far": a better path may lie outside the ring. "stale": stored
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
    """The outcome of summoning one domain alone."""

    phase = PATHS
    efm: EFM


def unexpected(place: Place, job: int, level: int, credit: int) -> list[Action]:
    """A flood has reached a place whose invite was lost, as its managing node knows."""
    return [Died("dead end"), Send(Refund(job, level, credit), place.site.managers[level])]
