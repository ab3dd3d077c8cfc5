"""Records a user's waves: one launch, or one protocol."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from ..custom.carrier import Carrier, Response
from ..custom.loaded import Loaded, loaded
from ..custom.program import Program
from ..custom.questions import Report
from ..mechanism.actions import Note, Send, Shown
from ..mechanism.events import Event
from ..mechanism.wave import LAUNCH
from ..transports.runtime import Runtime
from ..transports.ways import Way
from .format import Episode, Finding, Incident, Launched, RouterChange, Trace
from .observer import ROOM, TOGETHER_MS, WaveObserver
from .scene import SceneRecorder, abridged

_FINDINGS = 1000
_MOST_CHANGES, _MOST_EPISODES = 400_000, 100  # at either, the recording ends
_LINK_EVENTS = "failed", "restored", "set"


def memory_rows(memory: dict[str, Any]) -> dict[str, Any]:
    """A row for each value. A dict among them is a table, and gets a row for each of its own."""
    rows: dict[str, Any] = {}
    for name, value in memory.items():
        if isinstance(value, dict) and value:
            rows |= {f"{name}[{key}]": item for key, item in value.items()}
        else:
            rows[name] = value
    return rows


class LaunchRecorder(WaveObserver):
    """Records one program, whatever else runs meanwhile. Each change of links begins an episode."""

    def __init__(self, runtime: Runtime, program: Program) -> None:
        super().__init__(runtime)
        self._program = program
        self._episodes: list[tuple[Episode, SceneRecorder, list[RouterChange]]] = []
        self._begin(ROOM)
        self._memories: dict[int, dict[str, Any]] = {}  # by router, as rows
        self._changes = 0
        self._whole = True

    def trace(
        self,
        wave: str,
        router: int | None,
        reports: Sequence[Report],
        waves: int,
        complete: bool,
        error: str | None = None,
        destination: int | None = None,
    ) -> Trace:
        index = self._runtime.network.index
        findings = [Finding(index(r.router), abridged(r.value), r.ms) for r in reports[:_FINDINGS]]
        totals = len(reports), waves, complete
        episodes = [
            replace(
                episode,
                events=list(episode.events),
                scenes=[replace(scene.snapshot("route", LAUNCH, 0), changes=list(changes))],
            )
            for episode, scene, changes in self._episodes
        ]
        return self._trace(
            [scene for _, scene, _ in self._episodes],
            route=None,
            choice=None,
            launch=Launched(wave, router, findings, *totals, error, destination, not self._whole),
            episodes=episodes,
        )

    def sent(self, serial: int, cause: int | None, router: int, send: Send, way: Way) -> None:
        super().sent(serial, cause, router, send, way)
        wave, (_, flight) = send.wave, self._flying.get(serial, (None, None))
        if flight and isinstance(wave, Carrier) and wave.home is None:
            flight.fields = {"(class)": wave.kind} | flight.fields  # a protocol has several

    def noted(self, cause: int | None, note: Note) -> None:
        super().noted(cause, note)
        if not isinstance(note, Shown) or not (own := self._own(note.program)):
            return
        entries: list[Any] = [
            (key, hop.arc, hop.push) if hop else (key, None, ())
            for key, hop in note.entries.items()
        ]
        memory = [] if note.memory is None else self._news(note.router, memory_rows(note.memory))
        if size := len(entries) + len(note.marks) + len(memory):
            change = RouterChange(self._now(), note.router, entries, [*note.marks.items()], memory)
            self._episodes[-1][2].append(change)
            self._changes += size
        if self._changes > _MOST_CHANGES or len(self._episodes) > _MOST_EPISODES:
            self._whole = own.recorded = False
            self._runtime.later(0, self.detach)

    def heard(self, event: Event) -> None:
        if event.connection is not None or event.link is None:
            return
        now, (latest, _, _) = self._now(), self._episodes[-1]
        if event.kind in _LINK_EVENTS:
            if len(self._episodes) == 1 or now - latest.at > TOGETHER_MS:
                latest = self._begin(ROOM // 4)
            latest.down = sorted(self._runtime.failed)
        latest.events.append(Incident(now, event.kind, event.router, event.link, event.detail))

    def _begin(self, room: int) -> Episode:
        episode = self._episode(self._now() if self._episodes else 0.0)
        self._episodes.append((episode, SceneRecorder(room), []))
        return episode

    def _news(self, router: int, rows: dict[str, Any]) -> list[tuple[str, str | None]]:
        before, self._memories[router] = self._memories.get(router, {}), rows
        changed = [name for name in rows if name not in before or before[name] != rows[name]]
        gone = [(name, None) for name in before if name not in rows]
        return [*gone, *((name, abridged(rows[name])) for name in changed)]

    def _own(self, number: int) -> Loaded | None:
        launch = loaded.get(number)
        return launch if launch and launch.program is self._program else None

    def _scene_for(self, send: Send) -> SceneRecorder | None:
        wave = send.wave
        is_own = isinstance(wave, Carrier | Response) and self._own(wave.program)
        return self._episodes[-1][1] if is_own else None
