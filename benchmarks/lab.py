"""The lab beside stock Mininet, and what its links, policers and recoveries deliver."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any

import macroroute
from macroroute.lab import Lab, check
from macroroute.lab.requirements import UNSHARE

from .measure import Row

FAR_ENDS = "0.0", "10.10"  # of paper-20x20
PAIRS = (("0.4", "4.4"), ("3.3", "5.5"), ("1.5", "8.2"))  # of paper-9x9
LARGE = "32x32", "50x50"


def rows() -> Iterator[Row]:
    if missing := check():
        yield Row("the lab", None, note=f"missing: {', '.join(need.name for need in missing)}")
        return
    yield from _beside_stock_mininet()
    with Lab(macroroute.generate("paper-9x9")) as lab:
        yield _reservations(lab)
        yield _interruptions(lab, protect=True)
        yield _interruptions(lab, protect=False)
    yield from map(_large, LARGE)


def _beside_stock_mininet() -> Iterator[Row]:
    network, began = macroroute.generate("paper-20x20"), time.perf_counter()
    with Lab(network) as lab:
        start = time.perf_counter() - began
        connection = lab.connect(*FAR_ENDS)
        ping = lab.exec(connection.source, ["ping", "-n", "-c40", "-i0.3", connection.target_ip])
        memory = _memory(lab)
    stock_start, stock_ping = _stock(network, connection.path)
    crossed = 2 * len(connection.links)
    added = (_round_trip(ping.stdout) - 2 * connection.metrics["delay"] / 1000) / crossed
    stock_added = _round_trip(stock_ping) / crossed
    yield Row(
        "lab of paper-20x20, until ready to connect",
        start,
        "stock Mininet",
        stock_start,
        "2×, under 2 GB",
        start <= 0.5 * stock_start and memory < 2e9,
        f"{memory / 1e6:.0f} MB",
    )
    yield Row(
        "its latency per link crossed, beyond the link's delay",
        added,
        "stock Mininet",
        stock_added,
        "5×, 0 to 1.5 ms",
        0 <= added <= min(0.2 * stock_added, 0.0015),
        f"median ping over {len(connection.links)} links and back",
    )


def _stock(network: Any, path: list[str]) -> tuple[float, str]:
    """The seconds until it is ready, and what its ping printed."""
    with tempfile.TemporaryDirectory() as folder:
        macroroute.write(network, file := Path(folder, "net.json"))
        command = [*UNSHARE, sys.executable, "-m", "benchmarks.stock_mininet", file, *path]
        began = time.perf_counter()
        with subprocess.Popen(
            command,
            env=os.environ | {"TMPDIR": folder},
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        ) as stock:
            if stock.stdout.readline() != "ready\n":
                raise RuntimeError("stock Mininet did not start")
            return time.perf_counter() - began, stock.stdout.read()


def _round_trip(ping: str) -> float:
    return median(float(ms) for ms in re.findall(r"time=([\d.]+)", ping)) / 1000


def _memory(lab: Lab) -> int:
    """Bytes: the proportional set size of all the lab's processes."""
    rollups = Path(f"/proc/{lab.status().pid}/root/proc").glob("[0-9]*/smaps_rollup")
    return sum(1024 * int(re.search(r"Pss: +(\d+)", file.read_text())[1]) for file in rollups)


def _reservations(lab: Lab) -> Row:
    seconds, rates = 10, {}
    for ends in (("2.7", "2.8"), *PAIRS):
        connection = lab.connect(*ends, bandwidth=10)
        server = lab.popen(connection.target, ["iperf3", "-s", "-1"], stdout=subprocess.DEVNULL)
        time.sleep(0.5)
        # The first seconds are TCP's slow start, which is long on a long path.
        command = ["iperf3", "--json", "-O", "5", "-t", str(seconds), "-c", connection.target_ip]
        report = json.loads(lab.exec(connection.source, command).stdout)
        rates[connection.metrics["delay"]] = report["end"]["sum_received"]["bits_per_second"] / 1e6
        server.wait()
        lab.disconnect(connection.id)
    return Row(
        "iperf3 (TCP) over a reservation of 10 Mbit/s",
        seconds,
        target="8.5 to 10.5 Mbit/s",
        met=all(8.5 <= rate <= 10.5 for rate in rates.values()),
        note=", ".join(f"{rate:.1f} at a delay of {ms:g} ms" for ms, rate in rates.items()),
    )


def _interruptions(lab: Lab, protect: bool) -> Row:
    gaps = dict(_interruption(lab, ends, protect) for ends in PAIRS)
    note = ", ".join(f"{gap:.0f} ms at a delay of {ms:g} ms" for ms, gap in gaps.items())
    if protect:
        worst = max(gap - ms for ms, gap in gaps.items())
        target, met = "under the path's delay + 50 ms", worst < 50
    else:
        target, met = "under 1 s", max(gaps.values()) < 1000
    task = f"a link fails under {'a protected' if protect else 'an unprotected'} connection"
    return Row(task, max(gaps.values()) / 1000, target=target, met=met, note=note)


def _interruption(lab: Lab, ends: tuple[str, str], protect: bool) -> tuple[float, float]:
    """Fail a path's middle link. Returns its delay, and the longest time in ms between sending
    two pings that were answered."""
    connection = lab.connect(*ends, protect=protect)
    link = connection.path[len(connection.path) // 2 - 1 :][:2]
    command = ["ping", "-n", "-D", "-i0.01", connection.target_ip]
    ping = lab.popen(connection.source, command, stdout=subprocess.PIPE, text=True)
    time.sleep(1)
    lab.fail(*link)
    time.sleep(2)
    ping.send_signal(signal.SIGINT)
    stopped = 1000 * (time.time() - 1)  # so that a connection that never recovers counts
    replies = re.findall(r"\[([\d.]+)\].* time=([\d.]+)", ping.stdout.read())
    sent = sorted([stopped, *(1000 * float(came) - float(ms) for came, ms in replies)])
    lab.restore(*link)
    lab.disconnect(connection.id)
    return connection.metrics["delay"], max(b - a for a, b in pairwise(sent))


def _large(shape: str) -> Row:
    network, began = macroroute.generate(shape), time.perf_counter()
    with Lab(network) as lab:
        start = time.perf_counter() - began
        routers = list(network)
        connection = lab.connect(routers[0], routers[-1])
        ping = lab.exec(routers[0], ["ping", "-c3", connection.target_ip])
        note = f"{_memory(lab) / 1e6:,.0f} MB; a search takes {connection.search_ms / 1000:.1f} s"
    task = f"lab of {len(routers):,} routers, until ready to connect"
    return Row(task, start, target="a ping passes", met=not ping.returncode, note=note)
