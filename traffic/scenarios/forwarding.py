"""The simulation's data plane: where a packet would have gone, whenever it was sent.

The simulation carries no packets. It keeps the history of every rule and link instead, and a packet
is walked through that history afterwards, taking each link's delay as it goes.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Generic, NamedTuple, TypeVar

from ...agents.mechanism.labels import Rule
from ...agents.mechanism.routes import MOST_LABELS, TTL, Entries, Hop, key_of
from ...agents.transports.runtime import SECOND
from ...agents.transports.simulator import Simulator
from ...common.arcs import link_of
from ...topologies.network import NANOSECONDS_PER_MS, Link, Network

_T = TypeVar("_T")
_NEVER = 2**63


def nanoseconds(seconds: float) -> int:
    return round(seconds * SECOND)


class Wire(NamedTuple):
    link: Link
    failed: bool = False
    dark: bool = False  # it has no carrier

    @property
    def delay(self) -> int:
        return round(self.link.metrics.get("delay", 0) * NANOSECONDS_PER_MS)


class Fate(NamedTuple):
    """Of all packets sent from `start` until `end`. Times are in nanoseconds."""

    start: int
    end: int
    arcs: tuple[int, ...]  # that they entered
    delay: int | None  # None if they were lost


class History(Generic[_T]):
    def __init__(self, first: _T) -> None:
        self._times, self._values = [-1], [first]

    def note(self, time: int, value: _T) -> None:
        self._times.append(time)
        self._values.append(value)

    def at(self, time: int) -> tuple[_T, int]:
        """The value, and until when it held."""
        after = bisect_right(self._times, time)
        return self._values[after - 1], self._times[after] if after < len(self._times) else _NEVER


class RememberingSimulator(Simulator):
    def __init__(self, network: Network, install_ms: float) -> None:
        super().__init__(network, install_ms)
        self.wires = [History(Wire(link)) for link in network.links]
        # By router, connection and top label.
        self._rules: dict[tuple[int, int, int | None], History[Rule | None]]
        self._rules = defaultdict(lambda: History(None))
        self._routes: dict[tuple[int, int], History[Hop | None]]  # by router and key
        self._routes = defaultdict(lambda: History(None))

    def apply(self, rule: Rule, install: bool, done: Callable[[str | None], None]) -> None:
        def confirm(error: str | None) -> None:
            history = self._rules[rule.router, rule.connection, rule.label]
            history.note(self.now(), rule if install else None)
            done(error)

        super().apply(rule, install, confirm)

    def install(self, router: int, entries: Entries, done: Callable[[], None]) -> None:
        for key, hop in entries.items():
            self._routes[router, key].note(self.now() + self._install, hop)
        done()

    def cut(self, down: frozenset[int], silent: frozenset[int] = frozenset()) -> None:
        before = set(self.failed)
        super().cut(down, silent)
        self._note(before | down)

    def alter(self, links: dict[int, Link]) -> None:
        super().alter(links)
        self._note(links)

    def quiet_until(self) -> int:
        """When the next thing is due to happen."""
        return self._events[0][0] if self._events else _NEVER

    def fates(
        self, connection: int | None, ends: tuple[int, int], start: int, end: int
    ) -> Iterator[Fate]:
        """Packets take the connection if its ingress has a rule, and else the protocols' routes."""
        while start < end:
            fate = self._walk(connection or 0, *ends, start, end)
            yield fate
            start = fate.end

    def _note(self, links: Iterable[int]) -> None:
        for n in links:
            wire = Wire(self.network.links[n], n in self.failed, n in self.dark)
            self.wires[n].note(self.now(), wire)

    def _walk(self, connection: int, router: int, target: int, start: int, end: int) -> Fate:
        arcs: list[int] = []
        stack: tuple[int, ...] = ()
        elapsed = 0

        def meet(history: History[_T]) -> _T:
            """Later packets share this one's fate only while all that it met stays the same."""
            nonlocal end
            value, until = history.at(start + elapsed)
            end = min(end, until - elapsed)
            return value

        routed = not meet(self._rules[router, connection, None])
        while True:
            if routed:
                if router == target and not stack:
                    return Fate(start, end, tuple(arcs), elapsed)
                hop = meet(self._routes[router, key_of(target, stack)])
                if not hop or len(arcs) + 2 >= TTL or len(hop.push + stack[1:]) > MOST_LABELS:
                    break
                pop, push, arc = 1, hop.push, hop.arc
            else:
                if not (rule := meet(self._rules[router, connection, stack[0] if stack else None])):
                    break
                if rule.leaves is None:
                    return Fate(start, end, tuple(arcs), elapsed)
                pop, push, arc = rule.pop, rule.push, rule.leaves
                if rule.bypass and (rule.bypassed or meet(self.wires[link_of(arc)]).dark):
                    pop, push, arc = rule.bypass.pop, rule.bypass.push, rule.bypass.leaves
            if (wire := meet(self.wires[link_of(arc)])).failed or not wire.link.bandwidth:
                break
            arcs.append(arc)
            elapsed += wire.delay
            if meet(self.wires[link_of(arc)]).failed:  # under the packet
                break
            router, stack = int(self.network.heads[arc]), push + stack[pop:]
        return Fate(start, end, tuple(arcs), None)
