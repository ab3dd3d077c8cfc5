"""Mininet's own command line, on a lab that is up."""

import json
import os
import subprocess
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations
from typing import Any

from mininet.cli import CLI
from mininet.log import error, output, setLogLevel

from ...common.errors import InputError, MachineError, MacrorouteError
from ..control.home import Home
from ..network import limits, ovs
from ..network.emulation import Emulation
from ..network.layout import Layout
from ..requirements import path
from .lab import Lab

Verb = Callable[[str], bool | None]  # is given the rest of its line; True leaves the prompt

_IPERF_SECONDS = 5
_IPERF_PORT = "5299"  # not iperf3's own, where a server of the user's may be
_PING_SECONDS = 2


def prompt(lab: Lab, verbs: Mapping[str, Verb]) -> None:
    limits.allow_many_files()
    home = Home(lab.name)
    os.environ.update(ovs.environment(home.ovs), PATH=path())  # for `sh`
    network = _Attached(lab, home)

    def link(line: str) -> None:
        """Fail or restore a link: link s1 s2 down|up"""
        match line.split():
            case [u, v, "down" | "up" as state] if {u, v} <= network.routers.keys():
                (lab.fail if state == "down" else lab.restore)(*map(network.routers.get, (u, v)))
            case _:
                error("usage: link SWITCH SWITCH down|up\n")

    def switch(line: str) -> None:
        """Not available: the lab's supervisor runs the switches."""
        error("use `fail ROUTER` and `restore ROUTER`\n")

    methods = {"link": link, "switch": switch, **verbs}
    command_line = type("Prompt", (_CLI,), {f"do_{n}": staticmethod(f) for n, f in methods.items()})
    setLogLevel("output")
    try:
        command_line(network)
    finally:
        for node in network.values():
            if node.shell:
                node.shell.kill()


class _CLI(CLI):  # type: ignore[misc]
    def onecmd(self, line: str) -> Any:
        try:
            return super().onecmd(line)
        except MacrorouteError as cause:
            error(f"{cause}\n")


class _Attached(Emulation):
    """Mininet's own tests assume that any two hosts can talk, and would wait for them to."""

    def __init__(self, lab: Lab, home: Home) -> None:
        status = lab.status(read_switches=False)
        super().__init__(Layout(lab.network), home, status.pid)
        self._lab = lab
        self.routers = {name: s.router for s in status.routers for name in (s.switch, s.host)}

    def ping(self, hosts: Any = None, timeout: Any = None) -> Any:
        self._check_reach(hosts)
        return super().ping(hosts, timeout or _PING_SECONDS)

    def pingFull(self, hosts: Any = None, timeout: Any = None) -> Any:
        self._check_reach(hosts)
        return super().pingFull(hosts, timeout or _PING_SECONDS)

    def iperf(
        self,
        hosts: Sequence[Any] = (),
        l4Type: str = "TCP",
        udpBw: str = "10M",
        seconds: int = _IPERF_SECONDS,
    ) -> list[str]:
        """With iperf3, over a connection or a route. Returns the rates received and sent."""
        client, server = hosts or (self.hosts[0], self.hosts[-1])
        source, target = self.routers[client.name], self.routers[server.name]
        address = self._address(source, target)
        output(f"*** Iperf: testing {l4Type} bandwidth between {client} and {server}\n")
        command = ["iperf3", "--json", "-p", _IPERF_PORT, "-t", str(seconds), "-c", address]
        command += ["--connect-timeout", "5000", *(["-u", "-b", udpBw] if l4Type == "UDP" else [])]
        serving = ["iperf3", "-s", "-1", "--forceflush", "-p", _IPERF_PORT]
        with self._lab.popen(target, serving, stdout=subprocess.PIPE) as listener:
            try:
                assert listener.stdout
                listener.stdout.readline()  # it prints once it listens
                done = self._lab.exec(source, command, timeout=seconds + 30)
            except subprocess.TimeoutExpired:
                raise MachineError("iperf3 did not finish: has the connection failed?") from None
            finally:
                listener.kill()
        report = json.loads(done.stdout) if done.stdout.startswith("{") else {}
        if not report or "error" in report:
            raise MachineError(f"iperf3 failed: {report.get('error', done.stderr).strip()}")
        # Before 3.11, iperf3 has one sum for UDP.
        sums = [report["end"].get(k) or report["end"]["sum"] for k in ("sum_received", "sum_sent")]
        rates = [f"{each['bits_per_second'] / 1e6:.1f} Mbits/sec" for each in sums]
        output(f"*** Results: {rates}\n")
        return rates

    def _check_reach(self, hosts: Any) -> None:
        """Each ping that has no way to go would take seconds to fail."""
        status = self._lab.status(read_switches=False)
        if any(protocol.state == "running" for protocol in status.protocols):
            return
        joined = {frozenset((each.source, each.target)) for each in status.connections}
        routers = [self.routers[host.name] for host in hosts or self.hosts]
        for source, target in combinations(routers, 2):
            if frozenset((source, target)) not in joined:
                raise InputError(
                    f"no protocol is running, so only hosts with a connection can talk, and "
                    f"{source} has none to {target}; first: start link-state"
                )

    def _address(self, source: str, target: str) -> str:
        for each in self._lab.status(read_switches=False).connections:
            ends = {each.source: each.source_ip, each.target: each.target_ip}
            if ends.keys() == {source, target} and each.state == "up" and ends[target]:
                return str(ends[target])
        if self._lab.traceroute(source, target).status == "delivered":
            return str(self._lab.call("site", target).ip)
        raise InputError(
            f"no connection is up between them; first: connect {source} {target}, "
            "or start link-state"
        )
