"""Connections on simulated switches, watched by the packets that get through."""

from macroroute.agents.mechanism.procedures import Pause
from macroroute.agents.signalling.connections import Connections
from macroroute.agents.transports.faults import LinkChange, fault_of
from macroroute.routing.spec import Options, Request, Service, Spec
from macroroute.topologies.network import Link, Network, Router
from tests.agents.transports import Switched, together

MS = 10**6


def drawn(*links, delay=1, bandwidth=100, domains=None):
    """Each link is `("ab", cost)`, and perhaps a bandwidth of its own."""
    names = list(dict.fromkeys(name for ends, *_ in links for name in ends))
    routers = [Router(name, tuple((domains or {}).get(name, name))) for name in names]
    return Network(
        routers,
        [
            Link(*map(names.index, ends), {"cost": cost, "delay": delay}, (*own, bandwidth)[0])
            for ends, cost, *own in links
        ],
    )


def delayed(nanoseconds, procedure):
    yield [Pause(nanoseconds)]
    return (yield from procedure)


class Bench:
    def __init__(self, network, transport=Switched):
        self.switches = transport(network)
        self.connections = Connections(self.switches)
        self.network, self.run = network, self.switches.run

    def connecting(self, source, target, bandwidth=0, algorithm="macro", bounds=None, **service):
        asked = {name: service.pop(name) for name in Request.__struct_fields__ if name in service}
        request = Request(source, target, bounds or {}, bandwidth=bandwidth, **asked)
        options = Options(algorithm=algorithm, precomputed=service.pop("precomputed", False))
        return self.connections.connect(Spec(request, options, Service(**service)))

    def connect(self, *arguments, **keywords):
        connected = self.run(self.connecting(*arguments, **keywords))
        self.run(self.connections.settle())
        return connected

    def failing(self, u, v, silent=False):
        return self.connections.fail(fault_of(self.network, [u, v]), silent)

    def fail(self, u, v, silent=False):
        return self.run(self.failing(u, v, silent))

    def restore(self, u, v):
        return self.run(self.connections.restore(fault_of(self.network, [u, v])))

    def set(self, u, v, **values):
        links = fault_of(self.network, [u, v]).links
        return self.run(self.connections.set(links, LinkChange(**values)))

    def resize(self, number, bandwidth):
        return self.run(self.connections.resize(number, bandwidth))

    def status(self, number=1):
        return self.connections.table[number].status()

    def events(self, *kinds):
        return [event for event in self.connections.events if event.kind in kinds]

    def trail(self, number, source):
        """The routers that a packet really passes."""
        start = self.network.index(source)
        trail = self.switches.walk(start, number)
        stops = self.network.stops(start, [arc for arc, _ in trail]) if trail else []
        return [self.network.routers[router].id for router in stops]

    def pinged(self, procedure, number=1):
        """Its outcome, and for how many ms meanwhile a packet would have been lost either way."""
        ending, lost, connection = [], 0, self.connections.table[number]
        self.switches.start(procedure, lambda *outcome: ending.extend(outcome))
        while not ending:
            self.switches.advance(self.switches.now() + MS)
            ends = connection.source, connection.target
            lost += any(self.switches.walk(end, number) is None for end in ends)
        assert ending[1] is None
        return ending[0], lost

    def close_all(self):
        self.run(together(*map(self.connections.disconnect, list(self.connections.table))))
        assert self.switches.is_clean()
        assert self.connections.reserved() == {}
