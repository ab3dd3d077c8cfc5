"""How far the action in hand has got, for the page to show while it waits."""

from collections import deque

from msgspec import Struct

from ..agents.mechanism.actions import Send
from ..agents.transports.runtime import Observer
from ..agents.transports.ways import Way

_SHOWN = 400


class Progress(Struct):
    waves: int
    arcs: list[int]  # that the latest of them took


class WaveMeter(Observer):
    """Counts a simulation's waves. Another thread may read it."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._waves, self._arcs = 0, deque[int](maxlen=_SHOWN)

    def read(self) -> Progress:
        return Progress(self._waves, list(self._arcs.copy()))

    def sent(self, serial: int, cause: int | None, router: int, send: Send, way: Way) -> None:
        if send.via is not None:
            self._waves += 1
            self._arcs.extend(way.arcs)
