"""What the operator has done, as a scenario that `macroroute play` can play again."""

import io
import math
import zipfile
from collections.abc import Iterator
from typing import Any

import msgspec

from ..agents.control.backend import Backend
from ..agents.control.status import Entry
from ..common.errors import InputError
from ..routing.spec import Spec
from ..topologies.formats.writing import render
from ..traffic.scenarios.file import scenario_text
from ..traffic.scenarios.format import Event, Scenario

_APART, _FURTHEST_APART = 5, 60  # seconds between two events
_NETWORK = "network.json"


def archive(net: Backend) -> bytes:
    """A zip file of the scenario, and of the network as it was at the start."""
    journal: list[Entry] = net.call("journal")
    if not any(entry.verb in ("connect", "start") for entry in journal):
        raise InputError("there is nothing to play yet; connect two routers first")
    events = list(_timeline(journal, net.live))
    end = events[-1].at + _gap(net.now - journal[-1].seconds, net.live)
    scenario = Scenario(network=_NETWORK, seconds=end, events=events)
    with io.BytesIO() as buffer:
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as folder:
            folder.writestr("scenario.yaml", scenario_text(scenario))
            folder.writestr(_NETWORK, render(net.network))
        return buffer.getvalue()


def _gap(seconds: float, live: bool) -> int:
    """A simulation's clock shows how long the agents took. A lab's also ran while people talked."""
    return _APART if live else min(max(math.ceil(seconds), _APART), _FURTHEST_APART)


def _timeline(journal: list[Entry], live: bool) -> Iterator[Event]:
    at, then = -_APART, journal[0].seconds
    made, failed = set[int](), set[object]()
    running: dict[int, str] = {}  # protocols
    for entry in journal:
        own, verb = entry.arguments, entry.verb
        if verb == "connect":
            made.add(own["id"])
        elif own.get("id") not in (None, *made):
            continue  # it had not come up yet
        if verb == "start":
            running[own["number"]] = own["protocol"]
        elif verb == "stop":  # a scenario stops all of one name together
            own = {"protocol": running.pop(own["number"], None)}
            if own["protocol"] in (None, *running.values()):
                continue
        elif verb in ("fail", "restore"):
            fault = (*sorted(own["routers"]), own["srlg"], own["link"])
            if (verb == "fail") == (fault in failed):
                continue  # a scenario fails nothing twice
            failed ^= {fault}
        at, then = at + _gap(entry.seconds - then, live), entry.seconds
        yield msgspec.convert({"at": at, **_event(verb, own)}, Event)
        made -= {own["id"]} if verb == "disconnect" else set()


def _event(verb: str, own: dict[str, Any]) -> dict[str, Any]:
    name = "all" if own.get("id") is None else f"connection {own['id']}"
    if verb == "connect":
        spec = msgspec.convert(own["spec"], Spec)
        bounds = {metric: most for metric, most in spec.request.bounds.items() if most < math.inf}
        ends = {"source": spec.request.source, "target": spec.request.target}
        return {verb: {"name": name, **ends, **spec.asking(bounds=bounds).changes()}}
    if verb in ("fail", "restore"):
        links = {key: own[key] for key in ("srlg", "link") if own[key] is not None}
        return {verb: links or own["routers"], "silent": own.get("silent", False)}
    if verb in ("start", "stop"):
        started = {"protocol": own["protocol"], "set": own.get("set")}
        return {verb: started if verb == "start" else own["protocol"]}
    if verb == "resize":
        return {verb: {"name": name, "bandwidth": own["bandwidth"]}}
    return {verb: own if verb == "set" else name}
