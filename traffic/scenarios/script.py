"""A script: what is to be done in a scenario, and when. Times are seconds, and rates Mbit/s."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from msgspec.structs import replace

from ...agents.transports.faults import Fault, LinkChange
from ...common.errors import InputError
from ...routing.explicit import given_path
from ...routing.macro.selection import load_selector
from ...routing.problem import Problem, usable_arcs
from ...routing.spec import Request, Spec
from ...routing.spec.keywords import user_files
from ...topologies.network import Network

Verb = Literal["connect", "reoptimize", "resize", "disconnect"]

AFTERMATH = 2.0  # seconds for which a scenario runs on after the last thing has happened
TICK = 0.2  # seconds between two looks at the connections, however long the scenario is
_STEPS = (TICK, 0.5, 1, 2, 5, 10, 30, 60, 300)  # seconds
_MOST_STEPS = 400


def tick_after(at: float) -> float:
    return (int(at / TICK + 1e-9) + 1) * TICK


class Sending(NamedTuple):
    start: float
    end: float
    rate: float


@dataclass
class Plan:
    """One connection, and the traffic that is to go over it. A `routed` one is traffic alone,
    which follows the protocols' routes."""

    name: str
    spec: Spec
    sendings: list[Sending] = field(default_factory=list)
    routed: bool = False

    @property
    def request(self) -> Request:
        return self.spec.request

    def check(self, network: Network) -> None:
        """Refuse what no state of the network could make right."""
        problem, options = Problem(network, self.request), self.spec.options
        if problem.source == problem.target:
            raise InputError("a connection needs two different routers")
        if path := self.spec.service.path:
            # A `set` may yet give it the room and the metrics that it needs.
            unbounded = Problem(network, replace(self.request, bounds={}))
            unbounded.usable = usable_arcs(network, unbounded.rule.kind) | ~network.carries_data
            given_path(unbounded, path)
        user_files(options)  # loads them
        if options.selecting:
            load_selector(options.selector, problem.metrics)

    def rate(self, at: float) -> float:
        return sum(each.rate for each in self.sendings if each.start <= at < each.end)

    def megabits(self, start: float, end: float) -> float:
        return sum(s.rate * max(min(s.end, end) - max(s.start, start), 0) for s in self.sendings)


class Order(NamedTuple):
    """Orders are carried out one after another, so that the outcome does not hang on a race."""

    at: float
    verb: Verb
    plan: Plan | None  # None for every connection
    bandwidth: float = 0.0  # to resize to


class Failure(NamedTuple):
    at: float
    fault: Fault
    fails: bool  # or is restored
    silent: bool


class Adjustment(NamedTuple):
    at: float
    fault: Fault  # the links that change
    change: LinkChange


class WaveEvent(NamedTuple):
    at: float
    verb: Literal["start", "stop", "launch"]
    name: str
    code: str = ""  # a built-in protocol, or MODULE:CLASS
    fields: dict[str, Any] = {}
    router: str | None = None


class Opening(NamedTuple):
    """Routed traffic is watched from its first `send` on."""

    at: float
    plan: Plan


Step = Order | Failure | Adjustment | WaveEvent | Opening


@dataclass
class Script:
    title: str
    about: str
    network: Network
    inputs: list[object]  # every file that was read
    seconds: float | None  # None: until the aftermath of the last event
    plans: dict[str, Plan] = field(default_factory=dict)  # by the connection's name
    timeline: list[Step] = field(default_factory=list)  # in order of time
    captions: list[tuple[float, str]] = field(default_factory=list)  # each event in words

    @property
    def last(self) -> float:
        """When the last event comes, or the last traffic ends."""
        ends = (sending.end for plan in self.plans.values() for sending in plan.sendings)
        return max([0.0, *(at for at, _ in self.captions), *ends])

    @property
    def step(self) -> float:
        """Seconds between two points of a chart. No total depends on it."""
        seconds = self.seconds or self.last + AFTERMATH
        return next((step for step in _STEPS if seconds / step <= _MOST_STEPS), _STEPS[-1])

    def end(self, finished: float) -> float:
        """When to stop, if the last order was `finished` at this time."""
        return self.seconds or max(self.last, finished) + AFTERMATH
