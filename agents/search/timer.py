"""A managing node's own timer. It only ever runs out when waves are lost for good."""

from collections.abc import Callable, Collection

from ..mechanism.actions import Action, After, Send
from ..mechanism.place import Place
from ..mechanism.wave import UPKEEP, ProtocolWave

TIMEOUT = 5 * 10**9  # nanoseconds of silence, beyond the time that waves may be in flight


class Timer:
    """After one silence it polls the `awaited` children. After another it calls `expire`."""

    def __init__(
        self,
        place: Place,
        job: int,
        level: int,
        awaited: Collection[int],
        expire: Callable[[], list[Action]],
    ) -> None:
        self._place, self._poll, self._expire = place, Poll(job, level), expire
        self._awaited = awaited if level > 1 else ()  # a router answers at once or never
        self._wait = self._since = 0
        self._polled = self._set = self.running = False
        place.keep(job, level, self)

    def start(self, flight: int) -> list[Action]:
        self._wait, self.running = TIMEOUT + flight, True
        self.heard()
        return [] if self._set else self._schedule()

    def heard(self) -> None:
        self._since, self._polled = self._place.now, False

    def _schedule(self) -> list[Action]:
        self._set = True
        return [After(self._since + self._wait - self._place.now, self._check)]

    def _check(self) -> list[Action]:
        self._set = False
        if not self.running:
            return []
        if self._place.now < self._since + self._wait:
            return self._schedule()
        if self._polled:
            self.running = False
            return self._expire()
        self._since, self._polled = self._place.now, True
        return [*(Send(self._poll, child) for child in sorted(self._awaited)), *self._schedule()]


class Poll(ProtocolWave, frozen=True):
    """Asks a child that has long been silent whether it is still at work."""

    phase = UPKEEP

    def run(self, place: Place) -> list[Action]:
        timer = place.find(self.job, self.level - 1, Timer)
        busy = timer and timer.running
        return [Send(Busy(self.job, self.level), place.site.managers[self.level])] if busy else []


class Busy(ProtocolWave, frozen=True):
    """Tells the managing node above to keep waiting."""

    phase = UPKEEP

    def run(self, place: Place) -> list[Action]:
        if timer := place.find(self.job, self.level, Timer):
            timer.heard()
        return []
