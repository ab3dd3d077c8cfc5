"""Traces for tests."""

import base64
import gzip
import re

from macroroute import Wave
from macroroute.agents.signalling.connections import Connections
from macroroute.agents.tracing.recorder import Recorder
from macroroute.agents.transports.faults import Fault
from macroroute.agents.transports.simulator import Simulator
from macroroute.api.route import find_route
from macroroute.routing.spec import Options, Service, Spec
from macroroute.topologies.generators import generate


class Scout(Wave):
    """Tries every path of up to five links."""

    target: str
    path: tuple[str, ...] = ()

    def run(self, place):
        path = (*self.path, place.router)
        if place.router == self.target:
            place.report(" ".join(path))
        elif len(path) <= 5:
            for link in place.links:
                if link.peer not in path:
                    place.send(link, Scout(self.target, path))


def data_in(page):
    """The JSON that a page's file holds, as text."""
    (packed,) = re.findall(r'id="data">([^<]*)<', page.read_text("utf-8"))
    return gzip.decompress(base64.b64decode(packed)).decode()


def preset(name):
    return generate(name, seed=1)


def routed(network, request, transport=Simulator, **options):
    runtime = transport(network)
    recorder = Recorder(runtime)
    return recorder.trace(find_route(runtime, Spec(request, Options(**options))))


def troubled(runtime, request, protect=False, failures=1, restore=False, options=None, **service):
    """A connection whose path loses its middle link, again and again."""
    recorder, connections = Recorder(runtime), Connections(runtime)
    connected = runtime.run(
        connections.connect(
            Spec(request, options or Options(), Service(protect=protect, **service))
        )
    )
    runtime.run(connections.settle())
    recoveries, fault = [], None
    for _ in range(failures):
        if connected.id and (path := connections.table[connected.id].status().route):
            fault = Fault("a link", frozenset({path.links[len(path.links) // 2]}))
            recoveries += runtime.run(connections.fail(fault))
            runtime.run(connections.settle())
    if restore and fault:
        recoveries += runtime.run(connections.restore(fault))
    return recorder.trace(connected, recoveries)
