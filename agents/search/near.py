"""`pareto` looks near the source first. If that finds the optimum, no managing node takes part."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ...routing.distances import Weights
from ...routing.macro.efm import Front, Vector, shortlist
from ...routing.macro.near import Ring
from ...routing.macro.search import Work
from ..mechanism.actions import Action, Died, Send
from ..mechanism.credit import ReturnedCredit, split
from ..mechanism.place import Place
from ..mechanism.wave import PATHS, ProtocolWave
from .outcomes import Outcome
from .query import Query


class Probe(ProtocolWave, frozen=True):
    """Floods a ring around the source, router by router, in case the target is near."""

    phase = PATHS
    query: Query
    ring: Ring
    routers: tuple[int, ...]  # the source first
    arcs: tuple[int, ...]
    weights: Weights
    age: int  # nanoseconds, by its links' delays
    credit: int

    def run(self, place: Place) -> list[Action]:
        if place.site.router == self.query.target:
            arrival = Vector(self.arcs, self.weights, self.age)
            return [Died("arrived"), self._echo(self.credit, [arrival])]
        if not place.memory(self.job, Front).admit(self.weights):
            return [Died("dominated"), self._echo(self.credit)]
        usable, refused = place.split_ports(self.query.rule, self.query.top)
        actions: list[Action] = [Died(cause, port.arc) for port, cause in refused]
        onward, stopped, limits = [], False, self.query.selection.limits
        for port in usable:
            link = port.peer, port.level, self.query.weights(port)
            fate, weights = self.ring.step(limits, self.routers, self.weights, link)
            if fate == "on":
                onward.append((port, weights))
            elif fate == "far":
                stopped = True
            else:
                actions.append(Died(fate, port.arc))
        echoes = stopped or not onward
        credits = split(self.credit, len(onward) + echoes)
        if echoes:
            actions.append(self._echo(credits.pop(), stopped=stopped))
        for (port, weights), credit in zip(onward, credits, strict=True):
            track = (*self.routers, port.peer), (*self.arcs, port.arc)
            age = self.age + port.latency
            clone = Probe(self.job, 0, self.query, self.ring, *track, weights, age, credit)
            actions.append(Send(clone, port.peer, via=port.arc))
        return actions if onward else [*actions, Died("dead end")]

    def _echo(self, credit: int, arrivals: Sequence[Vector] = (), stopped: bool = False) -> Send:
        return Send(Echo(self.job, 0, tuple(arrivals), stopped, credit), self.routers[0])

    def payload(self) -> int:
        return self.ring.payload(self.arcs, self.weights)


@dataclass
class _Echoes:
    returned: ReturnedCredit = field(default_factory=ReturnedCredit)
    arrivals: list[Vector] = field(default_factory=list)
    stopped: bool = False


class Echo(ProtocolWave, frozen=True):
    """Brings a probe's credit back to the source, with its path if it reached the target."""

    phase = PATHS
    vectors: tuple[Vector, ...]
    stopped: bool  # by the ring's limit, though it could have gone on
    credit: int

    def run(self, place: Place) -> list[Action]:
        heard = place.memory(self.job, _Echoes)
        heard.arrivals += self.vectors
        heard.stopped |= self.stopped
        heard.returned.add(self.credit)
        if not heard.returned.complete:
            return []
        arrivals = tuple(shortlist(heard.arrivals))
        outcome = Outcome(self.job, 0, arrivals, Work(), "far" if heard.stopped else None)
        return [Send(outcome, place.site.router)]
