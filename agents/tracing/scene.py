"""One scene while it is being recorded. Every wave is counted, and an even sample is kept.

Waves are read by the names of their fields, so a new kind of wave needs nothing here.
"""

import inspect
from collections import Counter
from heapq import nsmallest
from itertools import islice
from operator import attrgetter
from typing import Any

from msgspec.structs import replace

from ...routing.macro.efm import Vector
from ...routing.results.showing import figure
from ..mechanism.actions import Folded, Send
from ..mechanism.labels import Rule
from ..mechanism.wave import ProtocolWave
from .format import Flight, Fold, Kind, Purpose, Scene

_FLOODING = ("explore", "cross", "scout")
_LONGEST_TEXT = 200
_PATHS_PER_FLIGHT = 3
_CHECKPOINTS = 512
_RULES = 20_000
_FEWEST_CANDIDATES = 8  # of a pair, however many pairs there are


class SceneRecorder:
    def __init__(self, room: int) -> None:
        """`room` is the most flooding waves to keep. Each other kind gets a quarter of it, and
        the EFMs' candidates twice as much."""
        self._room = room
        self.kinds: dict[str, Kind] = {}
        self._sent: Counter[str] = Counter()
        self._strides: dict[str, int] = {}
        self._flights: dict[str, list[Flight]] = {}
        self._totals: Counter[str] = Counter()
        self._checkpoints: list[tuple[float, dict[str, int]]] = []
        self._spacing = 0.0
        self._latest: float | None = None
        self._folds: dict[tuple[int, int], Fold] = {}
        self._candidates = 0
        self._per_pair = room
        self._rules: list[tuple[float, bool, Rule]] = []

    def sent(
        self, now: float, serial: int, router: int, send: Send, way: tuple[int, ...]
    ) -> Flight | None:
        """Count a wave. Returns its record, if it falls in the sample."""
        kind, floods = _kind(send), send.via is not None
        if kind not in self.kinds:
            self.kinds[kind] = Kind(_summary(send.wave), floods)
        if way:
            self.count(now, "messages")
        if floods or kind == "report":
            self.count(now, "waves" if floods else "reports")
        for _ in getattr(send.wave, "values", ()):  # a user's wave sends them home
            self.count(now, "reports")
        position = self._sent[kind]
        self._sent[kind] += 1
        if position % self._strides.setdefault(kind, 1):
            return None
        flight = _flight(now, serial, kind, router, send, way)
        flights = self._flights.setdefault(kind, [])
        flights.append(flight)
        if len(flights) > (self._room if floods else self._room // 4):
            del flights[1::2]
            self._strides[kind] *= 2
        return flight

    def count(self, now: float, name: str) -> None:
        latest, marks = self._latest, self._checkpoints
        moved_on = latest is not None and now > latest
        if latest is not None and moved_on and (not marks or latest - marks[-1][0] > self._spacing):
            marks.append((latest, dict(self._totals)))
            if len(marks) > _CHECKPOINTS:
                del marks[1::2]
                self._spacing = (latest - marks[0][0]) / _CHECKPOINTS
        self._latest = now
        self._totals[name] += 1

    def folded(self, now: float, note: Folded, top: bool) -> None:
        kept = set(note.kept)
        ordered = sorted(note.candidates)
        positions = [n for n, vector in enumerate(ordered) if vector in kept]
        fold = Fold(note.origin, note.end, now, top, len(ordered), ordered, positions)
        fold = self._folds[note.origin, note.end] = _thinned(fold, self._per_pair)
        self._candidates += len(fold.candidates)
        while self._candidates > 2 * self._room and self._per_pair > _FEWEST_CANDIDATES:
            self._per_pair = self._per_pair * 3 // 4
            self._folds = {pair: _thinned(f, self._per_pair) for pair, f in self._folds.items()}
            self._candidates = sum(len(f.candidates) for f in self._folds.values())

    def applied(self, now: float, rule: Rule, install: bool) -> None:
        if len(self._rules) < _RULES:
            self._rules.append((now, install, rule))

    def snapshot(self, purpose: Purpose, phase: str, level: int) -> Scene:
        """A copy, which later waves leave alone."""
        flights = [replace(f, deaths=[*f.deaths]) for kind in self._flights.values() for f in kind]
        final = [] if self._latest is None else [(self._latest, dict(self._totals))]
        return Scene(
            purpose,
            phase,
            level,
            dict(self._sent),
            self._checkpoints + final,
            sorted(flights, key=attrgetter("serial")),
            list(self._folds.values()),
            list(self._rules),
        )


def _kind(send: Send) -> str:
    name = type(send.wave).__name__.lower()
    if name == "response" and not getattr(send.wave, "values", ()):
        return "refund"  # it takes home nothing but its credit
    # Until it crosses a link, it is on its way to the border node where its flood begins.
    return "launch" if send.via is None and name in _FLOODING else name


def _summary(wave: ProtocolWave) -> str:
    """The first sentence of its class's docstring."""
    words = " ".join(inspect.cleandoc(type(wave).__doc__ or "").split("\n\n")[0].split())
    return words.split(". ")[0].rstrip(".")


def abridged(value: object) -> str:
    """A user's plain value as a short text, however large the value is."""

    def spelled(item: object, nested: bool) -> str:
        if isinstance(item, dict):
            text = ", ".join(
                f"{k}: {spelled(v, True)}" for k, v in islice(item.items(), _LONGEST_TEXT)
            )
            return f"{{{text}}}" if nested else text
        if isinstance(item, list | tuple):
            return f"[{', '.join(spelled(part, True) for part in item[:_LONGEST_TEXT])}]"
        return figure(item) if isinstance(item, float) else str(item)

    text = spelled(value, False)
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…"


def _flight(
    now: float, serial: int, kind: str, router: int, send: Send, way: tuple[int, ...]
) -> Flight:
    wave = send.wave
    vectors = () if kind == "launch" else _vectors(wave)
    best = nsmallest(_PATHS_PER_FLIGHT, vectors, key=attrgetter("weights"))
    refusal = getattr(wave, "refusal", None)
    return Flight(
        serial,
        kind,
        router,
        send.to,
        way,
        now,
        arrived=None,
        paths=[vector[:2] for vector in best],
        carried=len(vectors),
        clones=0,
        deaths=[],
        label=getattr(wave, "label", None),
        refusal=refusal.cause if refusal else None,
        fields={name: abridged(value) for name, value in getattr(wave, "shown", dict)().items()},
    )


def _vectors(wave: Any) -> tuple[Vector, ...]:
    if hasattr(wave, "arcs") and hasattr(wave, "weights"):
        return (Vector(wave.arcs, wave.weights, 0),)
    return getattr(wave, "vectors", None) or getattr(wave, "arrivals", ())


def _thinned(fold: Fold, most: int) -> Fold:
    """At most `most` evenly spaced candidates, those that were kept, and those that span the EFM
    interval, over which selectors scale."""
    size = len(fold.candidates)
    if size <= most:
        return fold
    columns = zip(*(vector.weights for vector in fold.candidates), strict=True)
    extremes = [column.index(end(column)) for column in columns for end in (min, max)]
    staying = sorted({*fold.kept, *extremes, *(n * size // most for n in range(most))})
    moved = {old: new for new, old in enumerate(staying)}
    candidates = [fold.candidates[n] for n in staying]
    return replace(fold, candidates=candidates, kept=[moved[n] for n in fold.kept])
