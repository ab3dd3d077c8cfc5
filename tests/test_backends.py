"""One contract, held on a `Simulation` and on a `Lab`."""

import inspect

import networkx as nx
import numpy as np
import pytest

import macroroute
from macroroute import InputError, Lab, LimitError, Simulation

LAB_ONLY = {"exec", "popen", "capture", "attach", "up", "down"}


def three_ways():
    """From s to t by a, b or c, each dearer than the last. The way by a is in SRLG 7."""
    graph = nx.Graph()
    graph.add_nodes_from("sabc", domain="west")
    graph.add_node("t", domain="east")
    for cost, middle in enumerate("abc", 1):
        risks = {"srlg": [7]} if middle == "a" else {}
        nx.add_path(graph, ["s", middle, "t"], cost=cost, delay=2, bandwidth=10, **risks)
    return graph


class Hello(macroroute.Wave):
    def run(self, place):
        if place.memory.setdefault("first", self) is self:
            place.report(place.router)
            for link in place.links:
                place.send(link, Hello())


@pytest.fixture(scope="module", params=[Simulation, pytest.param(Lab, marks=pytest.mark.lab)])
def running(request):
    with request.param(three_ways()) as net:
        yield net


@pytest.fixture
def net(running):
    yield running
    status = running.status()
    for connection in status.connections:
        running.disconnect(connection.id)
    for fault in status.faults:
        running.restore(*fault.routers, srlg=fault.srlg)
    status = running.status()
    assert (status.connections, status.tables, status.failed) == ([], [], [])
    assert {(use.reserved, use.state) for use in status.links} == {(0, "up")}


def way(record):
    return "".join(record.path)


def only(net):
    (connection,) = net.status().connections
    return connection


def test_a_simulation_has_the_methods_of_a_lab():
    def methods(kind):
        found = inspect.getmembers(kind, callable)
        return {name: inspect.signature(method) for name, method in found if name[0] != "_"}

    shared = {name: found for name, found in methods(Lab).items() if name not in LAB_ONLY}
    assert methods(Simulation) == shared


def test_a_connection_reserves_installs_and_is_freed(net):
    video = net.connect("s", "t", bandwidth=6, protect=True)
    assert (way(video), way(video.backup), video.return_path) == ("sat", "sbt", list("tas"))
    assert video.nodes == list("sat")
    status = net.status()
    assert (only(net).state, only(net).labels) == ("up", video.labels)
    reserved = {use.source + use.target for use in status.links if use.reserved == 6}
    assert reserved == {"sa", "as", "at", "ta", "sb", "bs", "bt", "tb"}
    rules = {(row.router, row.previous, row.next) for row in status.tables}
    assert {("s", None, "a"), ("a", "s", "t"), ("t", "a", None), ("b", "t", "s")} <= rules
    assert ("s", None, "b") not in rules
    assert (net.status(read_switches=False).tables, status.name) == ([], net.name)
    assert [site.router for site in status.routers] == list("sabct")


@pytest.mark.parametrize(
    ("routers", "how", "name"),
    [
        ("as", {}, "link s -- a"),
        ("at", {"silent": True}, "link a -- t"),
        ("a", {}, "router a"),
        ("", {"srlg": 7}, "SRLG 7"),
    ],
)
def test_a_failure_moves_it_and_only_reoptimizing_moves_it_back(net, routers, how, name):
    id = net.connect("s", "t", protect=True).id
    (moved,) = net.fail(*routers, **how)
    assert (moved.id, moved.by, way(moved.route), net.status().failed) == (
        id,
        "backup",
        "sbt",
        [name],
    )
    assert way(only(net).backup) == "sct"
    assert net.restore(*routers, srlg=how.get("srlg")) == []
    assert [way(moved.route) for moved in net.reoptimize(np.int64(id))] == ["sat"]


def test_a_change_is_flagged_and_an_unfit_backup_replaced(net):
    net.connect("s", "t", bounds={"delay": 9}, protect=True)
    net.set("s", "b", delay=30)
    assert way(only(net).backup) == "sct"
    net.set("s", "a", delay=30)
    assert (way(only(net).route), only(net).breaks) == ("sat", ["delay <= 9 (it is 32)"])
    for middle in "ab":
        net.set("s", middle, delay=2)


def test_a_connection_that_is_down_comes_up_in_freed_room(net):
    first, second = (net.connect("s", "t", bandwidth=8, avoid=7) for _ in range(2))
    assert [moved.by for moved in net.fail("c")] == [None]
    assert [(moved.id, way(moved.route)) for moved in net.disconnect(first.id)] == [
        (second.id, "sbt")
    ]


def test_no_path_is_a_result_and_a_mistake_is_an_error(net):
    refused = net.connect("s", "t", bounds={"delay": 1})
    assert (refused.id, refused.status) == (None, "infeasible")
    with pytest.raises(LimitError, match="passed 2 waves") as passed:
        net.connect("s", "t", max_waves=2)
    assert passed.value.option == "max_waves"
    mistakes = {
        "unknown router 'x'": lambda: net.connect("s", "x"),
        "cannot be installed": lambda: net.connect("s", "t", path=["s", "t"]),
        "unknown connection '999'": lambda: net.disconnect(999),
        "no link joins": lambda: net.fail("s", "t"),
        "name one router": lambda: net.fail(),
        "unknown SRLG 'seven'": lambda: net.fail(srlg="seven"),
        "bad srlg": lambda: net.fail(srlg=[7]),
        "has not failed": lambda: net.restore("a"),
        "has no recording": lambda: net.trace(999),
        "run takes seconds": lambda: net.run(-1),
    }
    for message, mistake in mistakes.items():
        with pytest.raises(InputError, match=message):
            mistake()


def test_events_traces_launches_and_time(net):
    seen = max((event.serial for event in net.events()), default=0)
    id = net.connect("s", "t", record=True).id
    net.fail("s", "a")
    kinds = [event.kind for event in net.events(seen)]
    assert sorted(["up", "failed", "detected", "moved"], key=kinds.index) == [
        "up",
        "failed",
        "detected",
        "moved",
    ]
    assert way(net.trace(id).episodes[-1].recovery.route) == "sbt"
    hello = net.launch("s", Hello(), record=True)
    assert sorted(report.value for report in hello.reports) == list("abcst")
    assert hello.trace.launch.waves == hello.waves == 10
    before = net.now
    net.run(0.05)
    assert net.now - before >= 0.049


def test_protocols_fill_the_tables_and_the_latest_is_in_force(net):
    assert net.traceroute("s", "t").status == "dropped"
    igp = net.start("distance-vector", record=True)
    assert igp.settle()
    assert (way(net.traceroute("s", "t")), igp.memory["s"]["routes"]["t"]["cost"]) == ("sat", 2)
    net.fail("a", "t", silent=True)
    assert igp.settle()
    labels = net.start("ldp")
    assert labels.settle()
    trip = net.traceroute("s", "t")
    (rule,) = (row for row in net.status().routes if [row.label] == trip.labels[0])
    assert (way(trip), rule.router, rule.next, rule.protocol) == ("sbt", "b", "t", labels.id)
    labels.stop()
    assert net.traceroute("s", "t").labels == [[], []]
    assert [(each.name, each.waves) for each in net.stop()] == [("distance-vector", igp.waves)]
    assert (net.status().routes, net.status().protocols, igp.error) == ([], [], None)
    assert [len(episode.down) for episode in igp.trace().episodes] == [0, 1]
    with pytest.raises(InputError, match="unknown protocol 'ospf'"):
        net.start("ospf")


def test_admit_connects_each_demand(net):
    demands = [{"source": "s", "target": "t", "bandwidth": 6}] * 4
    admission = macroroute.admit(net, demands)
    assert (admission.placed, admission.bound, len(net.status().connections)) == (18, 24, 3)


def test_a_simulation_needs_no_with_and_gives_the_same_every_time():
    def outcome():
        net = Simulation(three_ways())
        net.connect("s", "t", local_repair=True)
        net.run(2)
        return net.fail("a", "t", silent=True), net.status(), net.events(), net.now

    assert outcome() == outcome()
