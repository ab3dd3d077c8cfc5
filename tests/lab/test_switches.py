"""What the switches do with packets, and what `status` says of them, on one small lab."""

import os
import re
import signal
import time
from itertools import pairwise
from pathlib import Path

import pytest

from macroroute.lab import Lab
from tests.lab.probes import eventually, graph, members, ofctl, passes

pytestmark = pytest.mark.lab

PATH = "abcde"
# Three levels, so that the stack shrinks by two labels at c and grows again at d.
DOMAINS = {"a": "x/1", "b": "x/1", "c": "x/1", "d": "y/2", "e": "y/2", "f": "x/3"}


@pytest.fixture(scope="module")
def shared():
    links = [*pairwise(PATH), ("b", "f", {"cost": 5}), ("f", "d", {"cost": 5})]
    with Lab(graph(links, DOMAINS)) as lab:
        yield lab


@pytest.mark.parametrize(("bandwidth", "expected"), [(0, 0), (1, 5)])
def test_no_type_of_service_changes_a_packets_class(lab, bandwidth, expected):
    connection = lab.connect("a", "e", bandwidth=bandwidth)
    with lab.capture("a", "b") as inside, lab.capture("c", "d") as between:
        for tos in (0, 0x14, 0xB8, 0xFF):
            lab.exec("a", ["ping", "-c", 1, "-w", 20, "-Q", tos, connection.target_ip])
    for capture in (inside, between):
        frames = [frame for frame in capture.frames if frame.stack]
        assert len(frames) >= 8
        entries = [frame.data[16 + 4 * n] for frame in frames for n in range(len(frame.stack))]
        assert {entry >> 1 & 7 for entry in entries} == {expected}


@pytest.mark.parametrize("probes", ["--udp", "--icmp"])
def test_traceroute_lists_every_router_with_the_labels_that_reach_it(lab, probes):
    lab.connect("a", "e")
    connection = lab.connect("a", "e", bandwidth=5)  # the second has a subnet of its own
    options = ["-n", "-e", "-q", 1, "-w", "20,0,0", *["-I"] * (probes == "--icmp")]
    hops = lab.exec("a", ["traceroute", *options, connection.target_ip]).stdout.splitlines()[1:]
    addresses = {site.router: site.router_ip for site in lab.status().routers}
    assert [hop.split()[1] for hop in hops] == [*map(addresses.get, PATH), connection.target_ip]
    stacks = [[int(label) for label in re.findall(r"L=(\d+)", hop)] for hop in hops]
    assert stacks == [hop.in_ for hop in connection.labels] + [[]]
    assert max(map(len, stacks)) == 3


def test_a_flood_of_expiring_packets_gets_few_answers_and_harms_nothing(lab):
    connection = lab.connect("a", "e")
    flood = ["ping", "-n", "-t", 2, "-c", 1000, "-l", 1000, "-W", 0.5, connection.target_ip]
    start = time.monotonic()
    answers = lab.exec("a", flood).stdout.count("Time to live exceeded")
    assert answers <= 100 * (time.monotonic() - start + 1)
    assert passes(lab, connection)


def test_status_shows_what_the_switches_hold_and_a_new_controller_mends_it(lab):
    hurt, other = lab.connect("a", "e", bandwidth=1, local_repair=True), lab.connect("a", "b")
    before, groups = lab.status(), ofctl(lab, "dump-groups", "s2")
    assert not before.differences
    assert "type=ff" in groups
    ofctl(lab, "del-groups", "s2")  # which takes the flow that uses it
    ofctl(lab, "del-flows", "s3")
    ofctl(lab, "mod-flows", "s4", f"mpls,mpls_label={hurt.labels[3].in_[0]},actions=drop")
    ofctl(lab, "add-flow", "s6", "priority=5,udp,actions=flood")
    status = lab.status()
    assert sorted((d.router, d.kind, d.connection) for d in status.differences) == [
        ("b", "missing", hurt.id),
        *[("c", "missing", hurt.id)] * sum(row.router == "c" for row in before.tables),
        ("d", "changed", hurt.id),
        ("f", "stray", None),
    ]
    assert len(status.tables) == len(before.tables) - len(status.differences) + 1
    assert {c.id: c.state for c in status.connections} == {hurt.id: "broken", other.id: "up"}

    os.kill(process(lab, "app.py"), signal.SIGINT)
    eventually(lambda: not ((now := lab.status()).differences or now.unread))
    assert passes(lab, hurt)
    assert ofctl(lab, "dump-groups", "s2") == groups


def test_the_controller_keeps_no_thread_for_a_switch_that_has_gone(lab):
    def glance():  # a message to a dead switch would end its threads by itself
        status = lab.status(read_switches=False)
        return sum(each.restarts for each in status.processes), status.switches_connected

    threads = Path(f"/proc/{process(lab, 'app.py')}/task")
    before, (restarts, switches) = len(os.listdir(threads)), glance()
    os.kill(process(lab, "ovs-vswitchd"), signal.SIGKILL)
    eventually(lambda: (now := glance())[0] > restarts and now[1] == switches)
    eventually(lambda: len(os.listdir(threads)) <= before)


def process(lab, word):
    return next(pid for pid, command in members(lab.status().pid).items() if word in command)


def test_a_path_of_more_than_64_hops_carries_packets():
    routers = [str(number) for number in range(67)]
    line = graph(pairwise(routers), dict.fromkeys(routers, "one"), delay=0)
    with Lab(line) as lab:
        assert passes(lab, lab.connect(routers[0], routers[-1]))


@pytest.mark.parametrize("silent", [False, True])
def test_traceroute_lists_every_router_of_a_bypass(silent):
    """Two of the bypasses make packets leave a router by the link that they came in by."""
    dear = {"cost": 5}
    links = [*pairwise("abcde"), ("a", "x", dear), ("x", "b", dear), ("b", "d", dear)]
    with Lab(graph(links, dict.fromkeys("abx", "w") | dict.fromkeys("cde", "e"))) as lab:
        connection = lab.connect("a", "e", bounds={"cost": 4}, local_repair=True)
        names = {site.router_ip: site.router for site in lab.status().routers}
        for link, expected in ("ab", "axbcde"), ("bc", "abdcde"), ("cd", "abcbde"):
            assert lab.fail(*link, silent=silent)[0].by == "bypass"
            command = ["traceroute", "-nI", "-q", 1, "-w", "20,0,0", connection.target_ip]
            hops = [hop.split()[1] for hop in lab.exec("a", command).stdout.splitlines()[1:-1]]
            assert "".join(names.get(hop, hop) for hop in hops) == expected
            lab.restore(*link)
