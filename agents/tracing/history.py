"""What a recorder holds of one connection, and the episodes that come of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from operator import attrgetter

from msgspec.structs import replace

from ..mechanism.wave import PATHS
from ..search.query import Query
from ..signalling.records import Recovery
from .format import Episode, Incident, Purpose
from .scene import SceneRecorder

_EPISODES = 16  # the first, and the latest others, keep their waves


@dataclass
class Activity:
    """What was done for one connection in one episode."""

    room: int
    scenes: dict[tuple[Purpose, str, int], SceneRecorder] = field(default_factory=dict)
    events: list[Incident] = field(default_factory=list)
    standby: bool = False  # what follows prepares for a failure
    settled: bool = False  # it is up, or there is news of room: a search now is another episode

    def scene(self, purpose: Purpose, phase: str, level: int = 0) -> SceneRecorder:
        key = (purpose, phase, level if phase == PATHS else 0)
        if key not in self.scenes:
            self.scenes[key] = SceneRecorder(self.room if purpose == "route" else self.room // 4)
        return self.scenes[key]


@dataclass
class History:
    room: int
    activities: dict[int, Activity] = field(default_factory=dict)  # by episode
    query: Query | None = None  # of its first search, those for spare paths aside
    opening: bool = False  # all that it does until it is up belongs to its first episode

    def activity(self, episode: int) -> Activity:
        if self.opening:
            episode = min(self.activities, default=episode)
        if episode not in self.activities:
            self.activities[episode] = Activity(self.room // 4 if self.activities else self.room)
            if len(self.activities) > _EPISODES:
                self.activities[list(self.activities)[-_EPISODES]].scenes.clear()
        return self.activities[episode]

    def episodes(
        self, network: Sequence[Episode], links: Iterable[int], recoveries: Iterable[Recovery]
    ) -> list[Episode]:
        """Of the `network`'s episodes: the set-up over `links`, each that concerned this
        connection, and the latest change of the links."""
        first = min(self.activities, default=0)
        if first and not set(links).isdisjoint(network[first].down):
            first -= 1  # its set-up came before the recorder did
        told: list[Episode] = []
        unclaimed = list(recoveries)
        for number in reversed(range(first, len(network))):
            episode, activity = network[number], self.activities.get(number, Activity(0))
            events = sorted([*episode.events, *activity.events], key=attrgetter("at"))
            scenes = [scene.snapshot(*key) for key, scene in activity.scenes.items()]
            recovery = _claim(unclaimed, activity.events) if number > first else None
            if number == first or scenes or recovery or (not told and episode.events):
                told.append(replace(episode, scenes=scenes, events=events, recovery=recovery))
        return told[::-1]


def _claim(recoveries: list[Recovery], events: Sequence[Incident]) -> Recovery | None:
    """Remove from the end of `recoveries` those that an episode's events announce. Returns the
    latest of them."""
    means = [e.detail if e.kind == "moved" else None for e in events if e.kind in ("moved", "down")]
    if not means and any(event.kind == "repaired" for event in events):
        means = ["bypass"]
    claimed = []
    for by in reversed(means):
        if positions := [n for n, recovery in enumerate(recoveries) if recovery.by == by]:
            claimed.append(recoveries[positions[-1]])
            del recoveries[positions[-1] :]
    return claimed[0] if claimed else None
