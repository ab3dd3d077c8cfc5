"""The interface that a `Simulation` and a `Lab` share."""

import secrets
from abc import ABC, abstractmethod
from collections.abc import Mapping
from concurrent.futures import Future
from contextlib import AbstractContextManager
from functools import cached_property
from numbers import Integral, Real
from typing import Any, ClassVar, Self, Unpack, cast

import msgspec

from ...common.errors import InputError, LimitError
from ...common.groups import Group
from ...routing.results.showing import Naming
from ...routing.spec import FIELDS, Spec
from ...routing.spec.keywords import ConnectionOptions, spec_from, takes_options
from ...topologies.network import Network
from ..custom.fields import PROTOCOLS, Packer, check_launch, protocol_from
from ..custom.launch import MAX_WAVES, LaunchResult
from ..custom.wave import Wave
from ..mechanism.events import Event
from ..signalling.records import Connected, Recovery, Resized
from ..tracing.format import Trace
from ..transports.faults import LinkChange
from .running import Running
from .status import ProtocolStatus, Status, Traceroute


class Backend(ABC):
    """A running network. Each method calls the verb of its name in `Operations`."""

    live: ClassVar[bool]  # it has real packets, and its clock runs by itself

    def __init__(self, graph: Any, hello_ms: float) -> None:
        """`graph` is what the user gave as the network."""
        if not isinstance(hello_ms, int | float) or not 10 <= hello_ms <= 60_000:
            raise InputError(f"the hello interval must be from 10 to 60,000 ms, not {hello_ms!r}")
        self._graph = graph

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    @abstractmethod
    def network(self) -> Network:
        """As it was at the start."""

    @property
    @abstractmethod
    def now(self) -> float:
        """Its clock, in seconds. Only the difference between two readings means anything."""

    @abstractmethod
    def call(self, verb: str, *arguments: Any) -> Any:
        """Carry a verb out, and wait for its result."""

    @abstractmethod
    def submit(self, verb: str, *arguments: Any) -> "Future[Any]":
        """Begin a verb, which goes on while the network runs."""

    @abstractmethod
    def _wait(self, seconds: float) -> None: ...

    @abstractmethod
    def _hosting(self, wave: Wave, seed: int) -> AbstractContextManager[Any]:
        """What the verb `launch` needs to run this wave's code, until the block ends."""

    @abstractmethod
    def _keeping(self, wave: Wave, source: str | None, seed: int) -> AbstractContextManager[Any]:
        """The same for the verb `start`, which keeps it beyond the block. `source` is the
        MODULE:CLASS that the wave was made from, if it was."""

    @cached_property
    def naming(self) -> Naming:
        return Naming(self.network, self._graph)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        return None

    def run(self, seconds: float) -> None:
        """Let so much time pass. A simulation works it out, and a lab waits for it."""
        if not isinstance(seconds, Real) or not 0 <= float(seconds) <= 1e6:
            raise InputError(f"run takes seconds, from 0 to 1,000,000, not {seconds!r}")
        self._wait(float(seconds))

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
        return self.establish(spec_from(options).between(source, target), bool(record))

    def establish(self, spec: Spec, record: bool = False) -> Connected:
        result: Connected = self.call("connect", spec, record)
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
        """As `macroroute.launch`. The wave's code runs in this process. With `record`, the
        result's `trace` is there for `macroroute.Replay`. The error for a fault or a limit has
        the `result` up to there."""
        check_launch(wave, max_waves)
        name, ticket = type(wave).__name__, secrets.token_hex(8)

        def whole(result: LaunchResult, trace: Trace | None) -> LaunchResult:
            result.naming, result.trace = self.naming, trace
            return result

        with self._hosting(wave, seed) as program:
            asked = str(router), program, name, int(max_waves), bool(record), ticket
            try:
                return whole(*self.call("launch", *asked))
            except (InputError, LimitError) as error:
                remains = self.call("remains", ticket)
                vars(error)["result"] = whole(*remains) if remains else None
                raise

    def start(
        self,
        protocol: Wave | type[Wave] | str,
        *,
        seed: int = 0,
        record: bool = False,
        **fields: Any,
    ) -> Running:
        """Start a wave at every router, and keep it until it is stopped. It returns at once.

        `protocol` is a wave, `link-state`, `distance-vector`, `ldp`, or MODULE:CLASS. Other
        keywords set its fields. In a lab, one that is given by name outlives this process.
        """
        return self.start_with(protocol, fields, seed, record)

    def start_with(
        self,
        protocol: Wave | type[Wave] | str,
        fields: Mapping[str, Any],
        seed: int = 0,
        record: bool = False,
        name: str | None = None,
    ) -> Running:
        """As `start`, for fields of any name."""
        wave, own_name = protocol_from(protocol, fields)
        if not isinstance(seed, Integral):
            raise InputError(f"the seed must be a whole number, not {seed!r}")
        source = PROTOCOLS.get(protocol, protocol) if isinstance(protocol, str) else None
        named = protocol if source else f"{type(wave).__module__}:{type(wave).__name__}"
        asked = {"protocol": named, "set": msgspec.msgpack.decode(Packer().pack(wave)[1])}
        with self._keeping(wave, source, int(seed)) as program:
            id = self.call("start", program, name or own_name, bool(record), asked)
        return Running(self.call, id, name or own_name)

    def stop(self, id: int | None = None) -> list[ProtocolStatus]:
        """Stop every protocol, or one, and take its routes and label rules out of the routers."""
        return cast(list[ProtocolStatus], self.call("stop", id))

    def traceroute(self, source: object, target: object) -> Traceroute:
        """Follow the protocols' tables from one router to another's host. It sends nothing."""
        result: Traceroute = self.call("traceroute", str(source), str(target))
        result.naming = self.naming
        return result

    def trace(self, id: int | None) -> Trace:
        """What the agents have done so far for a connection made with `record`, recoveries
        included. With None, what they did for the latest such request that found no path."""
        return cast(Trace, self.call("trace", id))

    def disconnect(self, id: int) -> list[Recovery]:
        """Free a connection's labels, rules, bandwidth and addresses. Returns the connections
        that were down, and have come up in the room that it left."""
        return self._change("disconnect", id)

    def fail(
        self,
        *routers: object,
        srlg: Group | None = None,
        link: int | None = None,
        silent: bool = False,
    ) -> list[Recovery]:
        """Take down one router, the links between two, an SRLG, or one `link` by its position.
        Returns once the connections that crossed them have moved, or have found that they cannot.
        A `silent` link keeps its carrier, so only hellos find it out."""
        return self._change("fail", [*map(str, routers)], srlg, link, bool(silent))

    def restore(
        self, *routers: object, srlg: Group | None = None, link: int | None = None
    ) -> list[Recovery]:
        """Undo a `fail`. Connections that are down try again; the others stay where they are."""
        return self._change("restore", [*map(str, routers)], srlg, link)

    def set(
        self,
        u: object = None,
        v: object = None,
        *,
        link: int | None = None,
        delay: float | None = None,
        bandwidth: float | None = None,
        loss: float | None = None,
        cost: float | None = None,
    ) -> list[Recovery]:
        """Change the links between two routers, or one `link`: ms, Mbit/s, a probability and a
        cost. Connections that are down try again. One that now `breaks` its bounds says so in
        `status`."""
        routers = [str(router) for router in (u, v) if router is not None]
        return self._change("set", routers, link, LinkChange(delay, bandwidth, loss, cost))

    def resize(self, id: int, mbit: float | str) -> Resized:
        """Change a connection's reservation without loss, on another path if it must. If the new
        size does not fit, the connection stays as it was, and the result has the `reason`."""
        return cast(Resized, self.call("resize", id, FIELDS["bandwidth"].read(mbit)))

    def reoptimize(self, id: int | None = None) -> list[Recovery]:
        """Move a connection to a better path, if there is one, without loss. Without an `id`, do
        so for each whose path was not given."""
        return self._change("reoptimize", id)

    def events(self, since: int = 0) -> list[Event]:
        """What has happened to links and connections, after the event whose `serial` is given."""
        return cast(list[Event], self.call("events", since))

    def status(self, *, read_switches: bool = True) -> Status:
        """Connections, label tables, link use and, in a lab, packet counters.

        Without `read_switches` it is
        cheap enough to poll, and has no label tables and nothing that a switch counts."""
        status: Status = self.call("status", bool(read_switches))
        status.name = self.name
        return status

    def _change(self, verb: str, *arguments: Any) -> list[Recovery]:
        return cast(list[Recovery], self.call(verb, *arguments))
