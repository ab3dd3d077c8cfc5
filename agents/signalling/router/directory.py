"""An ingress asks who manages each domain, so that its set-up can go straight there."""

from ...mechanism.actions import Action, Finish, Send
from ...mechanism.events import Change
from ...mechanism.place import Place
from ...mechanism.wave import UPKEEP, ProtocolWave

Directory = dict[int, int]  # the number of a domain: its managing node


class _Learnt(dict[int, Directory]):
    """By level, until the underlay next converges."""


class Locate(ProtocolWave, frozen=True):
    """To the asker's own managing node at this level, which knows its children."""

    phase = UPKEEP
    asker: int

    def run(self, place: Place) -> list[Action]:
        directory = directory_at(place, self.level)
        if directory is None:
            return [Send(self, place.site.managers[self.level])]
        if place.site.router == self.asker:
            return [Finish(self)]
        return [Send(Located(self.job, self.level, directory), self.asker)]


class Located(ProtocolWave, frozen=True):
    phase = UPKEEP
    directory: Directory

    def run(self, place: Place) -> list[Action]:
        place.state(_Learnt)[self.level] = self.directory
        place.watch("underlay", _forget)
        return [Finish(self)]


def directory_at(place: Place, level: int) -> Directory | None:
    """The children of this router's domain at a level, if it manages it or has been told."""
    return place.site.directory.get(level) or place.state(_Learnt).get(level)


def _forget(place: Place, _: Change) -> list[Action]:
    place.state(_Learnt).clear()
    return []
