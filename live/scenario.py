"""What has happened, as a scenario that `macroroute play` can play again."""

import io
import zipfile
from collections.abc import Iterable
from typing import Any, TypeVar

import msgspec

from ..agents.mechanism.events import Event
from ..common.errors import InputError
from ..routing.spec import Spec
from ..topologies.formats.writing import render
from ..topologies.network import Network
from ..traffic.scenarios import format as script
from ..traffic.scenarios.file import scenario_text

_APART = 5  # seconds between actions, however long the lecturer talked
_TOGETHER_MS = 20  # the links of one router or one SRLG fail within this
_NETWORK = "network.json"
_Plain = dict[str, Any]
_Record = TypeVar("_Record", bound=msgspec.Struct)


def archive(network: Network, log: Iterable[Event]) -> bytes:
    """A zip file of the scenario, and of the network as it was before the log began."""
    events = _timeline(network, log)
    if not events:
        raise InputError("nothing has happened yet; connect two routers first")
    scenario = script.Scenario(format_version=1, network=_NETWORK, events=events)
    with io.BytesIO() as buffer:
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as folder:
            folder.writestr("scenario.yaml", scenario_text(scenario))
            folder.writestr(_NETWORK, render(network))
        return buffer.getvalue()


def _timeline(network: Network, log: Iterable[Event]) -> list[script.Event]:
    steps: list[script.Event] = []
    made: set[int | None] = set()
    previous = Event("up")
    for event in log:
        together = event.kind == previous.kind and event.ms - previous.ms < _TOGETHER_MS
        at = steps[-1].at + (0 if together else _APART) if steps else 0
        if event.kind == "up":
            made.add(event.connection)
        elif event.kind == "closed" and event.connection not in made:
            continue  # a request that found no path
        # Parallel links are named by the same two routers.
        if (step := _step(network, event, at)) and step not in steps:
            steps.append(step)
            previous = event
    return steps


def _step(network: Network, event: Event, at: float) -> script.Event | None:
    name = f"connection {event.connection}"
    if event.kind == "up":
        return script.Event(at=at, connect=_request(name, **event.settings))
    if event.kind == "closed":
        return script.Event(at=at, disconnect=name)
    if event.link is None:
        return None
    link = network.links[event.link]
    u, v = sorted(network.routers[end].id for end in (link.source, link.target))
    match event.kind:
        case "failed":
            return script.Event(at=at, fail=[u, v], silent=event.detail == "silent")
        case "restored":
            return script.Event(at=at, restore=[u, v])
        case "set":
            return script.Event(at=at, set=_taking(script.Set, event.settings, link=(u, v)))
    return None


def _request(name: str, **settings: _Plain) -> script.Connect:
    spec = msgspec.convert(settings, Spec)
    ends = {"source": spec.request.source, "target": spec.request.target}
    return script.Connect(name=name, **ends, **spec.changes())


def _taking(kind: type[_Record], settings: _Plain, **more: Any) -> _Record:
    """A record of those settings that it has fields for."""
    own = {key: value for key, value in settings.items() if key in kind.__struct_fields__}
    return msgspec.convert(own | more, kind)
