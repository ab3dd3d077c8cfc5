"""Bandwidth and loss on real links, and what reservations promise."""

import json
import random
from concurrent.futures import ThreadPoolExecutor
from statistics import median
from subprocess import DEVNULL

import pytest

from macroroute.lab import Lab
from tests.lab.probes import (
    diamond,
    eventually,
    graph,
    iperf_server,
    is_clean,
    ofctl,
    passes,
    spaced_round_trips,
)

pytestmark = pytest.mark.lab


@pytest.fixture(scope="module")
def shared():
    with Lab(diamond(bandwidth=20)) as lab:
        yield lab


def goodput(lab, connection, *options):
    with iperf_server(lab, connection.target):
        command = ["iperf3", "--json", "-t", 3, "-c", connection.target_ip, *options]
        report = json.loads(lab.exec(connection.source, command, timeout=60).stdout)
    return report["end"]["sum_received"]["bits_per_second"] / 1e6


@pytest.fixture
def twins():
    """From s to t over links of 20 Mbit/s, and from u to v over as many links without a limit."""
    limited = [(end, "a", {"bandwidth": 20}) for end in "st"]
    with Lab(graph([*limited, ("a", "b"), ("u", "b"), ("v", "b")])) as lab:
        yield lab


def beside_a_control(lab, connection, options, control_options):
    """The goodput of a connection, and that of a flow which nothing but the machine limits.

    A busy machine can lower any rate. So the two run at once, and the second sets the floor.
    """
    with ThreadPoolExecutor(1) as thread:
        control = thread.submit(goodput, lab, lab.connect("u", "v"), *control_options)
        return goodput(lab, connection, *options), control.result()


def test_a_link_carries_its_bandwidth_and_no_more(twins):
    rate, control = beside_a_control(twins, twins.connect("s", "t"), [], ["-b", "20M"])
    assert 0 < control / 3 < rate <= 20


def test_a_reservation_is_policed_at_the_ingress(twins):
    connection = twins.connect("s", "t", bandwidth=10)
    rate, control = beside_a_control(twins, connection, ["-u", "-b", "18M"], ["-u", "-b", "10M"])
    assert 0 < control / 3 < rate <= 10.5
    assert eventually(lambda: twins.status().connections[0].sent.policed)
    assert "rate=10000 " in ofctl(twins, "dump-meters", "s1")


def test_a_flood_of_data_holds_up_neither_waves_nor_reserved_traffic():
    # Slow links, so that it is a link that overflows and not a busy machine.
    with Lab(diamond(bandwidth=2)) as lab, iperf_server(lab, "t"):
        greedy = lab.connect("s", "t")
        command = ["iperf3", "-u", "-b", "3M", "-t", 60, "-c", greedy.target_ip]
        flood = lab.popen("s", command, stdout=DEVNULL, stderr=DEVNULL)
        eventually(lambda: any(use.dropped for use in lab.status().links))
        reserved = lab.connect("s", "t", bandwidth=1)
        queued = spaced_round_trips(lab, "s", greedy.target_ip, 50)
        direct = spaced_round_trips(lab, "s", reserved.target_ip, 50)
        flood.kill()
    assert reserved.complete
    assert reserved.path == greedy.path
    assert len(direct) == 50
    # Without priority, even the quickest would wait behind the full queue.
    assert sorted(direct)[5] < median(queued) / 2


@pytest.mark.parametrize("sequential", [False, True])
def test_rivals_never_overbook(lab, sequential):
    with ThreadPoolExecutor(4) as pool:
        ask = lambda _: lab.connect("s", "t", bandwidth=12, sequential=sequential)  # noqa: E731
        made = [connection for connection in pool.map(ask, range(4)) if connection.id]
    assert sorted(connection.path[1] for connection in made) == ["a", "b", "c"]
    assert {use.reserved for use in lab.status().links} == {12}
    assert all(passes(lab, connection) for connection in made)
    assert all(connection.setup_ms and connection.setup_messages for connection in made)


def test_a_rule_that_a_switch_refuses_leaves_nothing(lab):
    first = lab.connect("s", "t")
    lab.disconnect(first.id)
    switch = next(site.switch for site in lab.status().routers if site.router == "t")
    ofctl(lab, "add-meter", switch, f"meter={first.id + 1},kbps,band=type=drop,rate=1")
    refused = lab.connect("s", "t", bandwidth=1)
    # The meter in the way goes with the release, so the second attempt stands.
    assert "METER_EXISTS" in refused.refusals[0]
    assert passes(lab, refused)


def test_stored_efms_are_reused_until_a_link_fills(lab):
    fresh = lab.connect("s", "t", bandwidth=15, precomputed=True)
    assert fresh.path == ["s", "a", "t"]
    stored = lab.connect("s", "t", bandwidth=15, precomputed=True)
    assert stored.details["efms_reused"]
    assert stored.path == ["s", "b", "t"]


def test_two_hundred_connections_leave_the_switches_as_they_began(lab):
    def come_and_go(seed):
        rng = random.Random(seed)
        terms = {"protect": rng.random() < 0.2, "sequential": rng.random() < 0.3}
        connection = lab.connect(*rng.sample("sabct", 2), bandwidth=rng.choice([0, 1, 2]), **terms)
        lab.disconnect(connection.id)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(come_and_go, range(200)))
    assert is_clean(lab)
    assert all(lab.exec(host, "ip -o -4 address | wc -l").stdout == "2\n" for host in "sabct")


def test_a_lossy_link_loses_its_share_of_data_and_waves_still_get_through():
    with Lab(graph([("a", "b", {"loss": 0.2}), ("b", "c", {"loss": 0})])) as lab:
        connection = lab.connect("a", "c")
        assert connection.complete
        command = ["ping", "-c", 600, "-i", 0.002, "-l", 30, "-W", 0.3, connection.target_ip]
        answered = lab.exec("a", command).stdout.count("bytes from")
        assert 0.54 < answered / 600 < 0.74  # 0.8 * 0.8, within five standard deviations
        assert {use.link for use in lab.status().links if use.lost} == {0}
