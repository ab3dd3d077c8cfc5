"""What a connection says of itself: its status, its events and the times of its outages."""

import pytest

from macroroute.agents.signalling.records import ConnectionStatus
from macroroute.agents.transports.faults import fault_of
from tests.agents.bench import MS, Bench, delayed, drawn
from tests.agents.test_protection import TRAP
from tests.agents.test_spares import THREE_WAYS, TWO_WAYS, spelled
from tests.agents.transports import together


def wait(bench, ms):
    bench.switches.advance(bench.switches.now() + ms * MS)


def stacks_sent(labels):
    return [tuple(hop.out) for hop in labels[:-1]]


def stacks_seen(bench, source):
    return [stack for _, stack in bench.switches.walk(bench.network.index(source), 1)]


def blink(bench, u, v, ms):
    """A silent failure that ends by itself."""
    restoring = bench.connections.restore(fault_of(bench.network, [u, v]))
    bench.run(together(bench.failing(u, v, silent=True), delayed(ms * MS, restoring)))


def test_the_result_and_the_status_describe_what_packets_do():
    bench = Bench(drawn(*TWO_WAYS, ("sx", 9), ("xa", 9)))
    result = bench.connect("s", "t", 7, protect=True, local_repair=True)
    assert (result.id, result.path, result.return_path) == (1, list("sat"), list("tas"))
    assert stacks_sent(result.labels) == stacks_seen(bench, "s")
    assert stacks_sent(result.return_labels) == stacks_seen(bench, "t")
    assert (result.unprotected, result.refusals, result.reason) == (None, [], None)
    status = bench.status()
    assert spelled([status.route, status.backup]) == ["sat", "sbt"]
    assert status == ConnectionStatus(
        id=1,
        source="s",
        target="t",
        bandwidth=7,
        state="up",
        route=status.route,
        labels=result.labels,
        backup=result.backup,
        bypasses=result.bypasses,
        no_bypass=result.no_bypass,
    )


def test_a_hop_without_a_bypass_is_in_the_status():
    bench = Bench(drawn(("sa", 1), ("at", 1), ("ax", 1), ("xt", 1)))
    bench.connect("s", "t", local_repair=True)
    assert (spelled(bench.status().bypasses), bench.status().no_bypass) == (["axt"], [("s", "a")])


def test_the_events_of_a_life_name_the_connection_its_paths_and_the_links():
    bench = Bench(drawn(*TWO_WAYS))
    bench.connect("s", "t", 7, protect=True)
    (moved,) = bench.fail("a", "t")
    assert (moved.id, moved.reason, moved.detected_ms) == (1, None, 0)
    assert stacks_sent(moved.labels) == stacks_seen(bench, "s")
    (down,) = bench.fail("s", "b")
    assert (down.id, down.by, down.route, down.labels) == (1, None, None, [])
    status = bench.status()
    assert (status.route, status.labels, status.reason) == (None, [], down.reason)
    bench.set("b", "t", cost=3)  # it looks again, and is no more down than before
    bench.restore("a", "t")
    assert bench.status().reason is None
    bench.close_all()
    events = bench.events("up", "moved", "down", "closed")
    assert [(e.kind, e.connection, e.path, e.detail) for e in events] == [
        ("up", 1, (0, 2), ""),
        ("moved", 1, (4, 6), "backup"),
        ("down", 1, (), down.reason),
        ("moved", 1, (0, 2), "search"),
        ("closed", 1, (), ""),
    ]
    assert events[0].settings["request"]["bandwidth"] == 7
    assert {(e.connection, e.link) for e in bench.events("notified")} == {(1, 1), (1, 2)}
    changes = bench.events("outage", "resumed")
    assert [(e.kind, e.connection) for e in changes] == [("outage", 1), ("resumed", 1)] * 2
    assert [e.ms for e in changes[::2]] == [e.ms for e in bench.events("failed")]


def test_a_connection_reads_closing_until_it_is_gone():
    bench = Bench(drawn(*TWO_WAYS, delay=10))
    bench.connect("s", "t")
    bench.switches.start(bench.connections.disconnect(1), lambda *_: None)
    wait(bench, 5)
    assert (bench.status().state, bench.status().reason) == ("closing", None)


def test_a_move_to_a_pair_is_reported_as_a_search():
    bench = Bench(drawn(*TRAP))
    bench.fail("s", "q")
    assert bench.connect("s", "t", protect=True).path == list("spmqt")
    (moved,) = bench.restore("s", "q")
    assert (moved.by, moved.route.path, moved.outage_ms) == ("search", list("sqt"), 0)
    assert bench.status().backup.path == list("spt")


def test_each_outage_is_timed_by_itself_and_the_status_adds_them_up():
    bench = Bench(drawn(*THREE_WAYS, delay=10))
    bench.connect("s", "t", protect=True)
    blink(bench, "a", "t", 30)
    assert (bench.status().outage_ms, bench.events("detected")) == (30, [])
    for link in "at", "bt":
        wait(bench, 5000)
        (moved,) = bench.fail(*link)
        # The notice takes 10 ms to reach s, and its switch 1 ms to take the rule.
        assert (moved.by, moved.detected_ms, moved.ms, moved.outage_ms) == ("backup", 0, 11, 11)
    assert bench.status().outage_ms == 30 + 11 + 11


def test_an_outage_grows_for_as_long_as_the_connection_is_down():
    bench = Bench(drawn(("st", 1)))
    bench.connect("s", "t")
    began = bench.switches.now()
    bench.fail("s", "t")
    wait(bench, 700)
    assert bench.status().outage_ms == pytest.approx((bench.switches.now() - began) / MS)


def test_a_bypass_saves_traffic_only_while_the_switch_is_turned_onto_it():
    bench = Bench(drawn(("st", 1), ("sb", 2), ("bt", 2), delay=10))
    bench.connect("s", "t", bounds={"hops": 1}, local_repair=True)
    (stays,) = bench.fail("s", "t")
    assert (stays.by, stays.outage_ms, bench.status().outage_ms) == ("bypass", 0, 0)
    assert [(e.connection, e.link) for e in bench.events("repaired")] == [(1, 0)] * 2
    bench.restore("s", "t")
    wait(bench, 5000)
    blink(bench, "s", "t", 30)
    assert bench.status().outage_ms == 30


def test_a_bypass_is_left_when_its_link_has_bandwidth_again():
    bench = Bench(drawn(("st", 1), ("sb", 2), ("bt", 2)))
    bench.connect("s", "t", bounds={"hops": 1}, local_repair=True)
    bench.set("s", "t", bandwidth=0)
    bench.set("s", "t", cost=2)
    wait(bench, 5000)
    assert (bench.trail(1, "s"), bench.status().outage_ms) == (list("sbt"), 1)  # to take the rule
    bench.set("s", "t", bandwidth=10)
    wait(bench, 5000)
    blink(bench, "s", "t", 30)
    assert (bench.trail(1, "s"), bench.status().outage_ms) == (list("st"), 1 + 30)


def test_a_failure_elsewhere_is_no_part_of_an_incident():
    bench = Bench(drawn(*THREE_WAYS))
    bench.switches.hellos.interval_ms = 50
    bench.connect("s", "t", protect=True)
    both = bench.failing("a", "t", silent=True), delayed(10 * MS, bench.failing("c", "t"))
    (moved,), others = bench.run(together(*both))
    assert (moved.detected_ms, others) == (100, [])
