"""A managing node's own timer. It only ever runs out when waves are lost for good."""

from collections.abc import Callable

from ..mechanism.actions import Action, After, Send
from ..mechanism.place import Place
from ..mechanism.wave import UPKEEP, ProtocolWave
from .memory import Memory

PATIENCE = 5 * 10**9  # nanoseconds of silence, beyond the time that waves may be in flight


class Timer:
    """After one silence it asks the children whether they still work. After another it gives up."""

    def __init__(
        self, place: Place, ask: Callable[[], list[Action]], expire: Callable[[], list[Action]]
    ) -> None:
        self._place, self._ask, self._expire = place, ask, expire
        self._wait = self._since = 0
        self._asked = self._set = self.running = False

    def start(self, flight: int) -> list[Action]:
        self._wait, self.running = PATIENCE + flight, True
        self.heard()
        return [] if self._set else self._again()

    def heard(self) -> None:
        self._since, self._asked = self._place.now, False

    def stop(self) -> None:
        self.running = False

    def _again(self) -> list[Action]:
        self._set = True
        return [After(self._since + self._wait - self._place.now, self._ring)]

    def _ring(self) -> list[Action]:
        self._set = False
        if not self.running:
            return []
        if self._place.now < self._since + self._wait:
            return self._again()
        if self._asked:
            self.stop()
            return self._expire()
        self._since, self._asked = self._place.now, True
        return self._ask() + self._again()


class Poll(ProtocolWave, frozen=True):
    """Asks a child that has long been silent whether it is still at work."""

    phase = UPKEEP

    def run(self, place: Place) -> list[Action]:
        child = place.memory(self.job, Memory).managers.get(self.level - 1)
        busy = child and child.timer.running
        return [Send(Busy(self.job, self.level), place.site.managers[self.level])] if busy else []


class Busy(ProtocolWave, frozen=True):
    """Tells the managing node above to wait on."""

    phase = UPKEEP

    def run(self, place: Place) -> list[Action]:
        if manager := place.memory(self.job, Memory).managers.get(self.level):
            manager.timer.heard()
        return []
