"""Detection, notice and recovery, and the times that are reported for them."""

import pytest

from macroroute.agents.mechanism.procedures import Cancelled
from macroroute.agents.transports.faults import LinkChange, fault_of
from macroroute.common.errors import InputError
from macroroute.topologies.generators.paper import TABLE_I, nested
from tests.agents.bench import MS, Bench, delayed, drawn
from tests.agents.transports import Wired, together

LADDER = ("sa", 1), ("ab", 1), ("bt", 1), ("sc", 2), ("cd", 2), ("dt", 2), ("se", 9), ("et", 9)


def test_connections_whose_dead_paths_are_in_each_others_way_both_come_back():
    spokes = ("ph", 2, 50), ("qh", 2, 50), ("kv", 2, 50), ("kw", 2, 50)
    bench = Bench(drawn(*spokes, ("hk", 3, 90), ("pw", 25, 90), delay=4))
    bench.connect("p", "v", 35), bench.connect("q", "w", 35)
    assert [recovery.by for recovery in bench.fail("h", "k")] == ["search", "search"]
    assert (bench.trail(1, "p"), bench.trail(2, "q")) == (list("pwkv"), list("qhpw"))
    bench.close_all()


def test_a_disconnect_that_frees_room_revives_a_connection():
    bench = Bench(drawn(("pq", 2), ("pm", 3), ("mn", 1), ("nq", 3), bandwidth=40))
    bench.connect("p", "q", 25), bench.connect("m", "n", 25)
    (stranded,) = bench.fail("p", "q")
    assert (stranded.by, bench.status().state) == (None, "down")
    assert "25 Mbit/s" in bench.status().reason
    (revived,) = bench.run(bench.connections.disconnect(2))
    assert (revived.id, bench.trail(1, "p")) == (1, list("pmnq"))


def test_the_target_acts_only_once_a_wave_from_the_source_has_come():
    bench = Bench(drawn(("sa", 1), ("at", 1), delay=50))
    bench.connect("s", "t", path=tuple("sat"))
    near, far = bench.events("admitted")
    assert (near.router, far.router, far.ms - near.ms) == (0, 2, 100)
    assert bench.events("up")[0].ms == far.ms + 100


@pytest.mark.parametrize("protect", [False, True])
def test_an_ingress_acts_only_once_the_notice_has_reached_it(protect):
    bench = Bench(drawn(*LADDER, delay=30))
    bench.connect("s", "t", protect=protect)
    (moved,), lost = bench.pinged(bench.failing("b", "t"))
    (failed,) = bench.events("failed")
    assert [bench.network.routers[e.router].id for e in bench.events("detected")] == ["b", "t"]
    assert next(e.ms for e in bench.events("notified") if e.router == 0) - failed.ms == 60
    assert moved.ms == 61 if protect else moved.ms > 61
    assert moved.outage_ms == moved.ms == pytest.approx(lost, abs=1)


def test_times_run_from_the_first_of_two_failures_and_agree_with_packets():
    bench = Bench(drawn(*LADDER, delay=100))
    bench.connect("s", "t")
    both = together(bench.failing("a", "b"), delayed(400 * MS, bench.failing("c", "d")))
    ((moved,), _), lost = bench.pinged(both)
    assert moved.route.path == list("set")
    assert moved.ms == pytest.approx(lost, abs=1)
    assert bench.status().outage_ms == moved.ms > 400


@pytest.mark.parametrize("silent", [False, True])
def test_a_failure_during_a_search_brings_another_at_once(silent):
    network = nested(*TABLE_I["paper-4x4"], seed=1)
    calm = Bench(network).connect("0.0", "2.2")
    whole = calm.search_ms + calm.setup_ms
    for tenth in range(10):
        bench, hop = Bench(network), tenth % len(calm.links)
        failing = delayed(
            round(whole * MS * tenth / 10), bench.failing(*calm.path[hop:][:2], silent)
        )
        result, _ = bench.run(together(bench.connecting("0.0", "2.2"), failing))
        assert (result.status, result.complete) == ("found", True)
        assert bench.switches.now() < (4 * whole + 1000) * MS
        bench.switches.advance(bench.switches.now() + 3000 * MS)  # it may have failed just after
        assert bench.trail(1, "0.0") == bench.status().route.path


def test_a_set_up_that_a_failure_refuses_is_followed_by_a_search_with_no_pause():
    network = drawn(("sa", 1), ("at", 1), ("sb", 5), ("bt", 5))
    for ms in range(1, 6):
        bench = Bench(network)
        failing = delayed(ms * MS, bench.failing("a", "t"))
        result, _ = bench.run(together(bench.connecting("s", "t", algorithm="exact"), failing))
        assert result.path == list("sbt")
        assert bench.switches.now() < 50 * MS


@pytest.mark.parametrize("transport", [None, Wired])
@pytest.mark.parametrize("delay", [1, 30, 300])
def test_hellos_find_a_silent_link_and_its_return(transport, delay):
    bench = Bench(drawn(("sa", 1), ("at", 1), delay=delay), *filter(None, [transport]))
    bench.connect("s", "t")
    bench.switches.advance(bench.switches.now() + 3000 * MS)
    (down,) = bench.fail("a", "t", silent=True)
    assert down.by is None
    assert 0 < down.detected_ms <= 400
    assert {event.detail for event in bench.events("detected")} == {"hellos"}
    (back,) = bench.restore("a", "t")
    assert back.route.path == bench.trail(1, "s") == list("sat")


def test_hellos_go_only_where_needed_and_loss_raises_no_alarm():
    bench = Bench(drawn(*LADDER, delay=5), Wired)
    bench.connect("s", "t")
    bench.switches.advance(bench.switches.now() + 2000 * MS)
    bench.switches.loss, bench.switches.frames = 0.05, []
    bench.switches.advance(bench.switches.now() + 600_000 * MS)
    assert {arc >> 1 for arc in bench.switches.frames} == {0, 1, 2}
    assert len(bench.switches.frames) < 3 * 600 * 20
    assert not bench.events("detected")
    bench.close_all()
    bench.switches.advance(bench.switches.now() + 9000 * MS)
    assert not bench.switches._events, "an idle network does nothing at all"


@pytest.mark.parametrize("delay", [30, 59, 60, 700])
def test_a_long_link_or_one_that_grows_raises_no_alarm(delay):
    bench = Bench(drawn(("sa", 1), ("at", 1)), Wired)
    bench.set("s", "a", delay=delay)
    bench.connect("s", "t")
    for longer in (delay, 3 * delay):
        bench.set("a", "t", delay=longer)
        bench.switches.advance(bench.switches.now() + 20_000 * MS)
    assert not bench.events("detected")


def test_the_hello_interval_sets_how_soon_a_silent_link_is_found():
    bench = Bench(drawn(*LADDER))
    bench.switches.hellos.interval_ms = 50
    bench.connect("s", "t")
    assert bench.fail("a", "b", silent=True)[0].detected_ms == 100


def test_a_cancelled_connect_holds_nothing_and_never_reads_down():
    network, states = drawn(*LADDER, delay=3), set()
    for ms in range(0, 400, 7):
        bench, ending = Bench(network), []
        connecting = bench.connecting("s", "t", 10, protect=True, local_repair=True)
        task = bench.switches.start(connecting, lambda _, error, to=ending: to.append(error))
        bench.switches.advance(ms * MS)
        if ending:
            break
        states.add(bench.status().state)
        task.cancel()
        bench.switches.advance(3000 * MS)
        assert isinstance(ending[0], Cancelled)
        assert not bench.connections.table
        bench.close_all()
    assert states == {"searching", "up"}


def test_connect_returns_before_the_search_for_an_alternative():
    bench = Bench(drawn(*LADDER))
    bench.run(bench.connecting("s", "t", path=tuple("sabt")))
    assert bench.switches.now() / MS == bench.events("up")[0].ms
    assert not bench.connections.table[1].idle
    bench.run(bench.connections.settle())
    assert bench.fail("a", "b")[0].by == "alternative"


def test_a_changed_link_is_seen_by_searches_and_by_status():
    bench = Bench(drawn(*LADDER))
    bench.connect("s", "t", 10, bounds={"delay": 20})
    assert bench.set("a", "b", delay=40, bandwidth=8) == []
    assert bench.status().breaks == [
        "delay <= 20 (it is 42)",
        "10 Mbit/s on a -- b (10 of 8 reserved)",
    ]
    bench.set("c", "d", cost=50)
    (moved,), lost = bench.pinged(bench.connections.reoptimize())
    assert (moved.route.path, lost, bench.status().breaks) == (list("set"), 0, [])
    assert bench.run(bench.connections.reoptimize()) == []
    bench.close_all()


def test_a_stored_alternative_that_no_longer_fits_is_passed_over():
    bench = Bench(drawn(*LADDER))
    bench.connect("s", "t", bounds={"delay": 20})
    bench.set("c", "d", delay=40)
    assert bench.fail("a", "b")[0].route.path == list("set")


@pytest.mark.parametrize(
    "values", [{}, {"loss": 1}, {"delay": -1}, {"cost": float("nan")}, {"delay": "5"}]
)
def test_a_link_takes_only_sound_values(values):
    with pytest.raises(InputError, match=next(iter(values), "name what")):
        LinkChange(**values)


@pytest.mark.parametrize(
    ("path", "cause"),
    [("sat", "no link leads from a to t"), ("sab", "from s to t"), ("sasabt", "passes s twice")],
)
def test_a_given_path_is_checked(path, cause):
    bench = Bench(drawn(*LADDER))
    with pytest.raises(InputError, match=cause):
        bench.connect("s", "t", path=tuple(path))
    with pytest.raises(InputError, match=r"breaks cost <= 9 \(it is 18\)"):
        bench.connect("s", "t", bounds={"cost": 9}, path=tuple("set"))
    given = bench.connect("s", "t", 60, path=tuple("set"))
    assert (given.waves, bench.trail(given.id, "s")) == (0, list("set"))
    assert "less than 60 Mbit/s" in bench.connect("s", "t", 60, path=tuple("set")).reason
    assert bench.run(bench.connections.reoptimize()) == []
    assert bench.run(bench.connections.reoptimize(given.id))[0].route.path == list("sabt")


@pytest.mark.parametrize("ms", [370, 385, 399])
def test_a_silent_link_that_returns_just_as_it_is_found_out_is_used_again(ms):
    bench = Bench(drawn(("st", 1)))
    bench.connect("s", "t")
    restoring = bench.connections.restore(fault_of(bench.network, ["s", "t"]))
    bench.run(together(bench.failing("s", "t", silent=True), delayed(ms * MS, restoring)))
    bench.switches.advance(bench.switches.now() + 1000 * MS)
    assert (bench.status().state, bench.switches.failed) == ("up", {})
