"""Failures in the lab: how soon they are noticed and repaired, as pings see it."""

import re
import signal
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import Any

import networkx as nx

import macroroute
from macroroute.lab import Lab

from .lab import PAIRS, chosen
from .measure import Row

PATH_DELAYS = 20, 200, 600  # ms
LINK_DELAY = 5  # ms, of the link that fails: the packets on it are lost whatever is done
_READY = {"local repair": {"local_repair": True}, "a backup": {"protect": True}, "neither": {}}


def rows(*names: str) -> Iterator[Row]:
    return chosen(MEASURES, names)


def local_repair() -> Iterator[Row]:
    graph = nx.Graph()
    graph.add_edges_from(pairwise("sabt"), cost=1, delay=LINK_DELAY)
    graph.add_edges_from(pairwise("axb"), cost=5, delay=LINK_DELAY)
    lost = {}
    with Lab(graph) as lab:
        for delay in PATH_DELAYS:
            for link in ("sa", "bt"):
                lab.set(*link, delay=(delay - LINK_DELAY) / 2)
            connection = lab.connect("s", "t", local_repair=True)
            lost[delay] = _lost_ms(lab, connection, partial(lab.fail, "a", "b"))
            lab.disconnect(connection.id)
            lab.restore("a", "b")
    worst = max(lost.values())
    task = f"pings lost when a link of {LINK_DELAY} ms fails, with local repair"
    yield Row(task, worst / 1000, target="under 50 ms", met=worst < 50, note=_by_delay(lost))


def node_bypass() -> Iterator[Row]:
    """Packets on the failed links are lost whatever is done, and a router has two of those."""
    graph = nx.Graph()
    graph.add_edges_from(pairwise("sabct"), cost=1, delay=1)
    graph.add_edges_from(pairwise("axc"), cost=5, delay=1)
    lost: dict[str, list[float]] = {"ab": [], "b": []}
    with Lab(graph) as lab:
        for failed in [*lost] * 5:
            connection = lab.connect("s", "t", local_repair=True, bypass="node")
            lost[failed].append(_lost_ms(lab, connection, partial(lab.fail, *failed)))
            lab.disconnect(connection.id)
            lab.restore(*failed)
    link, router = map(statistics.median, lost.values())
    task = "pings lost when a router fails, with `--bypass node` (medians of five)"
    target = "no more, to within one ping"
    yield Row(task, router / 1000, "a link fails", link / 1000, target, router <= link + 2)


def reroute() -> Iterator[Row]:
    with Lab(macroroute.generate("paper-9x9")) as lab:
        for ready, service in _READY.items():
            lost = {}
            for ends in PAIRS[::2]:
                connection = lab.connect(*ends, **service)
                time.sleep(2 if not service else 0)  # for the search for a path to store
                link = _middle(connection.path)
                failing = partial(lab.fail, *link)
                lost[connection.metrics["delay"]] = _lost_ms(lab, connection, failing)
                lab.disconnect(connection.id)
                lab.restore(*link)
            task = f"pings lost when a link of paper-9x9 fails, with {ready}"
            yield Row(task, max(lost.values()) / 1000, note=_by_delay(lost))


def silent() -> Iterator[Row]:
    graph, noticed = nx.path_graph(4), []
    nx.set_edge_attributes(graph, {(0, 1): 1, (1, 2): 20, (2, 3): 100}, "delay")
    with Lab(graph) as lab:
        lab.connect(0, 3)
        for link in [*graph.edges] * 2:
            time.sleep(0.3)
            noticed += [moved.detected_ms for moved in lab.fail(*link, silent=True)]
            lab.restore(*link)
    note = f"the longest of {len(noticed)}, on links of 1 to 100 ms"
    worst, task = max(noticed), "a silent failure, until a router notices"
    yield Row(task, worst / 1000, target="under 500 ms", met=worst < 500, note=note)


def reported() -> Iterator[Row]:
    """A ping crosses the network twice, so it sees an outage as up to a round trip longer."""
    with Lab(macroroute.generate("paper-9x9")) as lab, ThreadPoolExecutor() as pool:
        connection = lab.connect(*PAIRS[-1])
        first = _middle(connection.path)
        second = _middle(next(p.path for p in connection.alternatives if _avoids(p.path, first)))

        def twice() -> None:
            moving = pool.submit(lab.fail, *first, silent=True)
            time.sleep(0.4)
            lab.fail(*second)
            moving.result()

        lost = _lost_ms(lab, connection, twice)
        (status,) = lab.status(read_switches=False).connections
    trip = 2 * max(connection.metrics["delay"], status.route.metrics["delay"])
    yield Row(
        "the outage reported for two failures 0.4 s apart",
        status.outage_ms / 1000,
        target="as ping saw, within a round trip",
        met=-50 < lost - status.outage_ms < trip + 50,
        note=f"ping lost {lost:,.0f} ms; a round trip takes {trip:,.0f} ms",
    )


def _lost_ms(lab: Lab, connection: Any, event: Callable[[], Any]) -> float:
    """For how long pings, 2 ms apart, went unanswered around an event."""
    command = ["ping", "-n", "-D", "-i0.002", connection.target_ip]
    settle = 0.5 + 2.5 * connection.metrics["delay"] / 1000
    with tempfile.TemporaryFile("w+") as printed:
        ping = lab.popen(connection.source, command, stdout=printed)
        time.sleep(settle)
        event()
        recovered = time.time()
        time.sleep(settle + 0.5)
        ping.send_signal(signal.SIGINT)
        ping.wait()
        printed.seek(0)
        replies = re.findall(r"\[([\d.]+)\].* icmp_seq=(\d+) .*time=([\d.]+)", printed.read())
    sent = sorted((int(number), 1000 * float(came) - float(ms)) for came, number, ms in replies)
    if not sent or sent[-1][1] < 1000 * recovered:
        raise RuntimeError("no ping was answered after the failure")
    return sum((t - s) * (n - m - 1) / (n - m) for (m, s), (n, t) in pairwise(sent) if n > m)


def _middle(path: list[str]) -> list[str]:
    return path[len(path) // 2 - 1 :][:2]


def _avoids(path: list[str], link: list[str]) -> bool:
    return set(link) not in map(set, pairwise(path))


def _by_delay(lost: dict[float, float]) -> str:
    return ", ".join(f"{ms:.0f} ms on a path of {delay:g} ms" for delay, ms in lost.items())


MEASURES = local_repair, node_bypass, reroute, silent, reported
