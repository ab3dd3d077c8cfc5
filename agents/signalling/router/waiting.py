"""The waiting list. A connection that lacks a path, a backup or a bypass signs it at the top
managing node, and is called once when any other connection gives bandwidth up."""

from dataclasses import dataclass

from ...mechanism.actions import Action, Announce, Finish, Send
from ...mechanism.events import Change, Event
from ...mechanism.place import Place
from ...mechanism.wave import UPKEEP, ProtocolWave


class _List(dict[int, "Enlist"]):
    """By connection. It lapses when the underlay converges, since all try again then."""


@dataclass
class _Calls:
    waiting: int = 0
    sender: int = 0


class Enlist(ProtocolWave, frozen=True):
    """From a connection's source: call me when there may be room."""

    phase = UPKEEP
    waiter: int  # the connection
    sender: int
    # Two connections whose set-ups keep failing would otherwise call each other for ever.
    used_only: bool  # do not call for bandwidth that a failed set-up gives back

    def run(self, place: Place) -> list[Action]:
        if place.site.router != place.site.managers[-1]:
            return [Send(self, place.site.managers[-1])]
        place.state(_List)[self.waiter] = self
        place.watch("underlay", _lapse)
        return [Send(Receipt(self.job, self.level), self.sender)]


class Vacate(ProtocolWave, frozen=True):
    """From the source of a connection that has released bandwidth."""

    phase = UPKEEP
    leaver: int  # the connection
    sender: int
    used: bool  # the bandwidth was in use, and not just held by a set-up that failed

    def run(self, place: Place) -> list[Action]:
        here, waiting = place.site.router, place.state(_List)
        if here != place.site.managers[-1]:
            return [Send(self, place.site.managers[-1])]
        called = {
            waiter: waiting.pop(waiter).sender
            for waiter, entry in list(waiting.items())
            if waiter != self.leaver and (self.used or not entry.used_only)
        }
        if not called:
            return [Send(Receipt(self.job, self.level), self.sender)]
        calls = place.memory(self.job, _Calls)
        calls.waiting, calls.sender = len(called), self.sender
        return [Send(Vacancy(self.job, self.level, w, here), to) for w, to in called.items()]


class Vacancy(ProtocolWave, frozen=True):
    """To the source of a connection on the list."""

    phase = UPKEEP
    waiter: int
    sender: int

    def run(self, place: Place) -> list[Action]:
        news = Announce(Event("vacancy", connection=self.waiter))
        return [news, Send(Answered(self.job, self.level), self.sender)]


class Answered(ProtocolWave, frozen=True):
    phase = UPKEEP

    def run(self, place: Place) -> list[Action]:
        calls = place.memory(self.job, _Calls)
        calls.waiting -= 1
        return [] if calls.waiting else [Send(Receipt(self.job, self.level), calls.sender)]


class Receipt(ProtocolWave, frozen=True):
    phase = UPKEEP

    def run(self, place: Place) -> list[Action]:
        return [Finish(self)]


def _lapse(place: Place, _: Change) -> list[Action]:
    place.state(_List).clear()
    return []
