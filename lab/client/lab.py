"""`Lab`: a live network, as Python code uses it."""

import os
import secrets
import shutil
import subprocess
from collections.abc import Sequence
from functools import cached_property
from typing import IO, Any, Self, Unpack

from ...agents.custom.fields import check_launch
from ...agents.custom.launch import MAX_WAVES, LaunchResult
from ...agents.custom.wave import Wave
from ...agents.mechanism.events import Event
from ...agents.signalling.records import Connected, Recovery
from ...agents.tracing.format import Trace
from ...agents.transports.faults import LinkChange
from ...agents.transports.hellos import HELLO_MS
from ...common.errors import InputError
from ...routing.results.showing import Naming
from ...routing.spec import Spec
from ...routing.spec.keywords import ConnectionOptions, spec_from, takes_options
from ...topologies.formats import load
from ...topologies.network import Network
from ..control import calls
from ..control.home import DEFAULT_NAME, Home
from ..control.records import Plan, Site, Status, Tap
from ..network import namespaces
from ..network.capture import Capture
from ..network.layout import Layout
from . import calling, lifetime
from .waves import hosting


class Lab:
    """A network of Open vSwitch routers, each with a host behind it.

        with Lab(graph) as lab:
            connection = lab.connect("a", "b", bounds={"delay": 50}, bandwidth=10)
            print(lab.exec("a", ["ping", "-c", "3", connection.target_ip]).stdout)

    In a `with` block the lab ends with the block, or with the process. After `up()` it stays until
    `down()`, and `Lab.attach(name)` or the command line can reach it. Threads may share a `Lab`.
    """

    def __init__(
        self,
        network: Any,
        name: str | None = None,
        *,
        ryu_manager: str | os.PathLike[str] | None = None,
        hello_ms: float = HELLO_MS,
    ) -> None:
        """`network` is a NetworkX graph, a file's name or a `Network`. Without a `name`, the lab
        gets one of its own. `ryu_manager` is a program to run the controller instead of os-ken.
        A link that is silent for two intervals of `hello_ms` is taken to be down."""
        self._home = Home(f"lab-{secrets.token_hex(4)}" if name is None else name)
        self._lifeline: IO[bytes] | None = None
        self._plan = None if network is None else _plan(network, ryu_manager, hello_ms)
        self._graph = network

    @classmethod
    def attach(cls, name: str = DEFAULT_NAME) -> Self:
        """A lab that is up already. A `with` block leaves it up."""
        lab = cls(None, name)
        calling.dial(lab._home).close()
        return lab

    @property
    def name(self) -> str:
        return self._home.name

    @property
    def network(self) -> Network:
        return (self._plan or calls.decode(self._home.plan.read_bytes(), Plan)).network()

    @cached_property
    def naming(self) -> Naming:
        return Naming(self.network, self._graph)

    def __enter__(self) -> Self:
        if self._plan and not self._lifeline:
            self._lifeline = lifetime.start(self._home, self._plan)
        return self

    def __exit__(self, *_: object) -> None:
        if self._lifeline:
            self.down()

    def up(self) -> Self:
        """Start the lab, and return once it is ready to connect."""
        if not self._plan:
            raise InputError(f"lab {self.name!r} was attached to; it has no network to start")
        self._lifeline = lifetime.start(self._home, self._plan)
        self._lifeline.write(b"stay")
        return self

    def down(self) -> None:
        """End every process of the lab and remove its interfaces. It may be down already."""
        lifetime.stop(self._home)
        if self._lifeline:
            self._lifeline.close()
            self._lifeline = None

    @takes_options
    def connect(
        self,
        source: object,
        target: object,
        *,
        record: bool = False,
        **options: Unpack[ConnectionOptions],
    ) -> Connected:
        """Find a path and set it up in both directions. Where there is none, `id` is None.

        It returns once traffic flows, with any backup and bypasses in place. With `record`, the
        agents' work is kept for `trace`.
        """
        return self.establish(spec_from(options).between(source, target), record)

    def establish(self, spec: Spec, record: bool = False) -> Connected:
        kind, name = spec.options.own_code or ("", "")
        if name.startswith("__main__:") or "<" in name:
            raise InputError(f"a lab runs in its own process: put the {kind} in a module")
        result: Connected = self._call(Connected, "connect", spec, record, os.getcwd())
        result.naming = self.naming
        return result

    def launch(
        self,
        router: object,
        wave: Wave,
        *,
        max_waves: int = MAX_WAVES,
        seed: int = 0,
        record: bool = False,
    ) -> LaunchResult:
        """As `macroroute.launch`, with the waves as frames on the links. Their code runs in this
        process. With `record`, the result's `trace` is there for `macroroute.Replay`."""
        check_launch(wave, max_waves)
        with hosting(self._home, wave, seed) as address:
            arguments = str(router), address, type(wave).__name__, int(max_waves), record
            reply = self._call(tuple[LaunchResult, Trace | None], "launch", *arguments)
        result: LaunchResult = reply[0]
        result.naming, result.trace = self.naming, reply[1]
        return result

    def trace(self, id: int | None) -> Trace:
        """What the agents have done so far for a connection made with `record`, recoveries
        included. With None, what they did for the latest such request that found no path."""
        trace: Trace = self._call(Trace, "trace", id)
        return trace

    def disconnect(self, id: int) -> list[Recovery]:
        """Free a connection's labels, rules, bandwidth and addresses. Returns the connections
        that were down, and have come up in the room that it left."""
        return self._change("disconnect", id)

    def fail(
        self, *routers: object, srlg: int | None = None, silent: bool = False
    ) -> list[Recovery]:
        """Take down one router, the links between two, or an SRLG. Returns once the connections
        that crossed them have moved, or have found that they cannot. A `silent` link keeps its
        carrier, so only hellos find it out."""
        return self._change("fail", [*map(str, routers)], srlg, bool(silent))

    def restore(self, *routers: object, srlg: int | None = None) -> list[Recovery]:
        """Undo a `fail`. Connections that are down try again; the others stay where they are."""
        return self._change("restore", [*map(str, routers)], srlg)

    def set(
        self,
        u: object,
        v: object,
        *,
        delay: float | None = None,
        bandwidth: float | None = None,
        loss: float | None = None,
        cost: float | None = None,
    ) -> list[Recovery]:
        """Change the links between two routers: ms, Mbit/s, a probability and a cost. Connections
        that are down try again. One that now `breaks` its bounds says so in `status`."""
        return self._change("set", str(u), str(v), LinkChange(delay, bandwidth, loss, cost))

    def reoptimize(self, id: int | None = None) -> list[Recovery]:
        """Move a connection to a better path, if there is one, without loss. Without an `id`, do
        so for each whose path was not given."""
        return self._change("reoptimize", id)

    def events(self, since: int = 0) -> list[Event]:
        """What has happened to links and connections, after the event whose `serial` is given."""
        events: list[Event] = self._call(list[Event], "events", since)
        return events

    def status(self, *, read_switches: bool = True) -> Status:
        """Connections, label tables, link use and packet counters. Without `read_switches` it is
        cheap enough to poll, and has no label tables and nothing that a switch counts."""
        status: Status = self._call(Status, "status", read_switches)
        status.pid = self._supervisor()
        return status

    def exec(
        self, router: object, command: str | Sequence[str], *, timeout: float | None = None
    ) -> "subprocess.CompletedProcess[str]":
        """Run a command in the host behind a router, and collect what it prints."""
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with self.popen(router, command, errors="replace", **pipes) as process:
            try:
                out, err = process.communicate(timeout=timeout)
            except BaseException:
                process.kill()
                raise
        return subprocess.CompletedProcess(command, process.returncode, out, err)

    def popen(
        self, router: object, command: str | Sequence[str], **options: Any
    ) -> "subprocess.Popen[Any]":
        """Start a command there, with `subprocess.Popen`'s options. It ends with the lab, at the
        latest. A string is given to `sh`."""
        site: Site = self._call(Site, "site", str(router))
        words = ["sh", "-c", command] if isinstance(command, str) else [*map(str, command)]
        supervisor = self._supervisor()
        namespace = self._home.namespace(supervisor, site.host)
        return namespaces.spawn(supervisor, namespace, words, **options)

    def capture(self, u: object, v: object) -> Capture:
        """Record the frames between two neighbours, for the length of a `with` block.

        Afterwards `stacks()` gives the label stacks that went from `u` to `v`.
        """
        tap: Tap = self._call(Tap, "tap", str(u), str(v))
        supervisor = self._supervisor()
        namespace = self._home.namespace(supervisor, tap.namespace)
        return Capture(tap.ends, supervisor, namespace, tap.devices)

    def _change(self, verb: str, *arguments: Any) -> list[Recovery]:
        moves: list[Recovery] = self._call(list[Recovery], verb, *arguments)
        return moves

    def _supervisor(self) -> int:
        return calling.supervisor(self._home)

    def _call(self, kind: Any, verb: str, *arguments: Any) -> Any:
        return calling.call(self._home, kind, verb, *arguments)


def _plan(source: Any, ryu_manager: str | os.PathLike[str] | None, hello_ms: float) -> Plan:
    if not isinstance(hello_ms, int | float) or not 10 <= hello_ms <= 60_000:
        raise InputError(f"the hello interval must be from 10 to 60,000 ms, not {hello_ms!r}")
    network = source if isinstance(source, Network) else load(source)
    Layout(network)  # refuses what does not fit
    program = None
    if ryu_manager is not None:
        if not (program := shutil.which(ryu_manager)):
            raise InputError(f"there is no program {os.fspath(ryu_manager)!r} to run Ryu with")
        program = os.path.abspath(program)
    return Plan(network.routers, network.links, network.directed, network.attrs, program, hello_ms)
