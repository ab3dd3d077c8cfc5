"""Real packets follow the routes and labels of users' protocols, and connections do not notice."""

import re
from itertools import pairwise

import pytest

from macroroute import Lab, Wave
from tests.lab.probes import (
    assert_labels_on_the_wire,
    eventually,
    fresh_name,
    graph,
    ofctl,
    round_trips,
)

pytestmark = pytest.mark.lab
RING = graph([("a", "b"), ("b", "c"), ("c", "d"), ("d", "a", {"cost": 9})])
D = "10.0.0.4"


@pytest.fixture(scope="module")
def shared():
    with Lab(RING, fresh_name()) as lab:
        yield lab


def hops(lab, most):
    printed = lab.exec("a", ["traceroute", "-n", "-q1", "-w1", f"-m{most}", D]).stdout
    return [int(last) for last in re.findall(r"^ *\d+ +10\.0\.\d+\.(\d+)", printed, re.MULTILINE)]


def test_a_protocol_outlives_its_command_and_its_labels_are_on_the_wire(lab, cli):
    cli("lab", "start", "ldp", "--name", lab.name)
    trip = lab.traceroute("a", "d")
    assert (trip.path, [*map(len, trip.labels)]) == (list("abcd"), [1, 1, 0])
    for (u, v), stack in zip(pairwise(trip.path), trip.labels, strict=True):
        with lab.capture(u, v) as capture:
            assert len(round_trips(lab, "a", D)) == 2
        assert capture.stacks() == [stack] * bool(stack)
    assert hops(lab, 9) == [1, 2, 3, 4, 4]
    status = lab.status()
    assert (status.differences, status.tables) == ([], [])
    assert [r.packets >= 6 for r in status.routes if (r.router, r.destination) == ("a", "d")] == [
        True
    ]
    lab.fail("b", "c")
    assert lab.call("converge", None, 30)
    assert (lab.traceroute("a", "d").path, len(round_trips(lab, "a", D))) == (["a", "d"], 2)
    lab.restore("b", "c")
    lab.stop()


class Circle(Wave):
    """a and b send packets for d to each other. All routers have a route back to a."""

    def run(self, place):
        exits = {link.peer: link for link in place.links}
        place.forward("a", exits.get("a"))
        place.forward("d", exits.get({"a": "b", "b": "a"}.get(place.router)))


def test_a_connection_goes_first_and_a_loop_dies_by_ttl(lab):
    running, connection = lab.start(Circle()), lab.connect("a", "d")
    assert running.settle()
    assert_labels_on_the_wire(lab, connection)
    lab.disconnect(connection.id)
    assert (lab.traceroute("a", "d").status, hops(lab, 6)) == ("loop", [1, 2] * 3)
    running.stop()


class Meter(Wave):
    def run(self, place):
        if any(link.load for link in place.links):
            raise ValueError("it carries data")
        place.forward("b", next((link for link in place.links if link.peer == "b"), None))
        place.after(100, self)


def test_a_wave_sees_the_load_and_its_fault_leaves_nothing(lab):
    running = lab.start(Meter())
    while not running.error:
        lab.exec("a", ["ping", "-c1", "-W0.2", "10.0.0.2"])
    assert re.search(r"test_protocols.py, line \d+: ValueError", running.error)
    eventually(lambda: "cookie" not in ofctl(lab, "dump-flows", "s1"))
    assert [each.state for each in lab.stop()] == ["failed"]
