"""Connects, disconnects, resizes, failures, restores and changes at random, overlapping in time."""

import random
from collections import Counter, defaultdict
from contextlib import suppress

import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

from macroroute.agents.signalling.router.lsp_table import table_at
from macroroute.agents.transports.faults import Fault, LinkChange, fault_of
from macroroute.common.errors import InputError
from macroroute.topologies.network import Link, Network
from tests import oracle
from tests.agents.bench import MS, Bench, delayed, drawn
from tests.agents.transports import Switched, Wired, together
from tests.strategies import networks, some_groups_and_links

ANYTHING = "cccccddfffrrRssbbOxzz"  # the kinds of `something`, each as often as it is to be drawn


def some_link(bench, rng):
    """Mostly one that a connection has a path or a spare on, since others change little."""
    circuits = [c for one in bench.connections.table.values() for c in one.circuits.in_use()]
    if rng.random() < 0.5:
        circuits = [circuit for circuit in circuits if circuit.role == "backup"] or circuits
    if circuits and rng.random() < 0.8:
        return rng.choice(sorted(rng.choice(circuits).links))
    return rng.randrange(len(bench.network.links))


def something(bench, rng, kinds):
    connections, network = bench.connections, bench.network
    names, link = [router.id for router in network.routers], some_link(bench, rng)
    kind = rng.choice(kinds)
    if kind in "cx":
        shares = {"protect": 0.6, "local_repair": 0.4, "sequential": 0.4, "precomputed": 0.2}
        asked = {key: rng.random() < share for key, share in shares.items()}
        asked["disjoint"] = "node" if asked["protect"] and rng.random() < 0.5 else "link"
        asked["avoid"] = rng.choice([(), (), (1,), (2, 3)])
        asked["exclude"] = tuple(rng.sample(names, rng.random() < 0.2))
        asked["bounds"] = rng.choice([{}, {"delay": rng.choice([4, 8, 12, 20])}])
        asked["bypass"] = "node" if asked["local_repair"] and rng.random() < 0.5 else "link"
        asked["priority"] = rng.choice([(7, 7), (7, 7), (7, 2), (4, 4), (4, 1), (0, 0)])
        source, target, *others = rng.sample(names, len(names))
        asked["via"] = tuple(others[: rng.choice([0, 0, 0, 0, 0, 1, 1, 2])])
        asked["widest"] = rng.random() < 0.25
        asked |= some_groups_and_links(network, rng)
        connecting = bench.connecting(source, target, rng.choice([0, 6, 40, 60]), **asked)
        if kind == "c":
            yield from connecting
        else:
            task = bench.switches.start(connecting, lambda *_: None)
            bench.switches.later(rng.randrange(60 * MS), task.cancel)
    elif kind == "d" and connections.table:
        yield from connections.disconnect(rng.choice(list(connections.table)))
    elif kind == "z" and connections.table:
        yield from connections.resize(rng.choice(list(connections.table)), rng.choice([0, 6, 70]))
    elif kind == "f":
        yield from connections.fail(Fault(str(link), frozenset([link])), rng.random() < 0.4)
    elif kind == "R":
        yield from connections.fail(fault_of(network, [rng.choice(names)]), rng.random() < 0.4)
    elif kind == "r" and connections.faults:
        yield from connections.restore(rng.choice(list(connections.faults)))
    elif kind == "s":
        change = LinkChange(cost=rng.choice([0, 1, 4, 30]), delay=rng.choice([0, 1, 4, 8, 21, 21]))
        yield from connections.set([link], change)
    elif kind == "b":
        bench.widest[link] = max(bench.widest[link], bandwidth := rng.choice([0, 5, 5, 50, 100]))
        yield from connections.set([link], LinkChange(bandwidth=bandwidth))
    elif kind == "O":
        with suppress(InputError):
            yield from connections.reoptimize()


def loads(bookings):
    """By arc and connection: the most that can flow, whichever one thing fails. Each booking is an
    arc, an LSP, and the failures that bring it into use, if it needs one."""
    flows = defaultdict(lambda: defaultdict(lambda: defaultdict(float)))
    failures = {None, *(failure for _, _, needs in bookings for failure in needs)}
    for arc, lsp, needs in bookings:
        for failure in needs or failures:
            by_ingress = flows[arc, lsp.connection][failure]
            by_ingress[lsp.ingress] = max(by_ingress[lsp.ingress], lsp.bandwidth)
    return {key: max(sum(f.values()) for f in cases.values()) for key, cases in flows.items()}


def by_arc(shares):
    total = Counter()
    for (arc, _), share in shares.items():
        total[arc] += share
    return dict(+total)


def assert_never_overbooked(bench, event):
    """By the rules in the switches' routers, not by the bookings. What has been displaced keeps
    its rules until it has moved."""
    states = [s for p in bench.switches.places.values() for s in table_at(p).states.values()]
    leaving = [(s.step.leaves, s.lsp, s.rule) for s in states if s.step.leaves is not None]
    if event.kind == "displaced":
        own = [(arc, lsp) for arc, lsp, _ in leaving if lsp.connection == event.connection]
        here = [(arc, lsp) for arc, lsp in own if arc // 2 == event.link]
        bench.displaced |= {(a, lsp) for a, lsp in here if bench.network.tails[a] == event.router}
        by = next(lsp for _, lsp, _ in leaving if lsp.connection == event.settings["by"])
        assert all(by.priority[1] < lsp.priority[1] for _, lsp in here)
        return  # the same step may displace others too
    held = [
        (a, lsp, lsp.guards) for a, lsp, rule in leaving if rule and (a, lsp) not in bench.displaced
    ]
    for arc, load in by_arc(loads(held)).items():
        assert load <= bench.widest[arc // 2]


def has_let_go(bench, connection, arc, lsp):
    """A router that was cut off frees what it held, while the traffic goes on round it."""
    working, router = connection.working, int(bench.network.tails[arc])
    if not working or not working.dead or connection.service.bypass != "node":
        return False
    inner = [stop for stops in working.stops for stop in stops[1:-1]]
    return router in inner and lsp.id not in table_at(bench.switches.place(router)).states


def assert_sound(bench):
    connections, bookings, used = bench.connections, [], set()
    for connection in connections.table.values():
        for circuit in connection.circuits.in_use():
            guarded = getattr(circuit, "ways", [None] * 2)
            for lsp, path, hop in zip(circuit.lsps, circuit.paths, guarded, strict=True):
                assert lsp.bandwidth == connection.request.bandwidth
                used.add(lsp.id)
                needs = [] if hop is None else [f"link {hop // 2}"]
                if needs and circuit.hops == 2:
                    needs.append(f"router {bench.network.heads[hop]}")
                held = (arc for arc in path if not has_let_go(bench, connection, arc, lsp))
                bookings += [(arc, lsp, needs) for arc in held]
    shares = loads(bookings)
    assert connections.reserved() == by_arc(shares)
    places = bench.switches.places.values()
    assert {lsp for place in places for lsp in table_at(place).states} == used
    for number, connection in connections.table.items():
        status, ends = connection.status(), (connection.source, connection.target)
        trails = [bench.switches.walk(end, number) for end in ends]
        assert (status.state, None in trails) in {("up", False), ("down", True)}
        judge = Judge(connections, connection, shares)
        judge.assert_keeps_its_rules()
        if not bench.network.directed:
            judge.assert_lacks_nothing_that_there_is_room_for(status)


class Judge:
    """One connection at rest, against brute force on the network as it now is."""

    def __init__(self, connections, connection, shares):
        self.network, self.connection = connections.network, connection
        self.request, self.working = connection.request, connection.working
        # One that is down may take what is held at a lower priority.
        setup = 7 if self.working else self.request.priority[0]
        holds = {number: other.request.priority[1] for number, other in connections.table.items()}
        self.load = by_arc({key: mbit for key, mbit in shares.items() if holds[key[1]] <= setup})
        self.allowed = oracle.arc_graph(self.network, self.request, any_bandwidth=True)
        self.roomy = self.allowed.copy()
        for u, v, arc in self.allowed.edges:
            full = (
                self.request.bandwidth
                and min(map(self.free, (arc, arc ^ 1))) < self.request.bandwidth
            )
            if arc // 2 in connections.down or full:
                self.roomy.remove_edge(u, v, arc)

    def free(self, arc):
        return self.network.links[arc // 2].bandwidth - self.load.get(arc, 0)

    def has_room(self, circuit):
        arcs = [arc for path in circuit.paths for arc in path]
        return not self.request.bandwidth or all(self.free(arc) >= 0 for arc in arcs)

    def fits(self, circuit):
        within = all(oracle.within(self.network, self.request, path) for path in circuit.paths)
        return within and self.has_room(circuit)

    def paths(self):
        ends = self.connection.source, self.connection.target
        paths = oracle.simple_paths(self.roomy, *ends)
        paths = [path for path in paths if oracle.passes(self.network, self.request.via, path)]
        return [path for path in paths if oracle.within(self.network, self.request, path)]

    def is_apart(self, paths):
        by_node = self.connection.service.disjoint == "node"
        own, other = (
            oracle.risks(self.network, p, by_node, self.request.via)
            for p in (self.working.paths, paths)
        )
        return own.isdisjoint(other)

    def assert_keeps_its_rules(self):
        allowed = {arc for _, _, arc in self.allowed.edges}
        for circuit in self.connection.circuits.in_use():
            assert all(
                arc in allowed or arc // 2 in circuit.dead for p in circuit.paths for arc in p
            )
        trips = [circuit.paths for circuit in (self.working, self.connection.backup) if circuit]
        for there, back in trips + self.connection.placement.alternatives:
            assert oracle.passes(self.network, self.request.via, there)
            assert oracle.passes(self.network, self.request.via[::-1], back)
            assert len({*self.network.heads[list(there)], self.connection.source}) > len(there)
        if backup := self.connection.backup:
            assert self.is_apart(backup.paths)
            flagged = any("the backup" in line for line in self.connection.status().unfit_spares)
            assert flagged != self.fits(backup) or self.connection.status().breaks

    def assert_lacks_nothing_that_there_is_room_for(self, status):
        working, backup = self.working, self.connection.backup
        if not working or working.dead or (working.role == "backup" and not self.fits(working)):
            assert not self.paths(), "it has no sound path, though there is room for one"
            return
        if self.connection.service.protect and not (backup and self.fits(backup)):
            assert not [path for path in self.paths() if self.is_apart([path])]
        service = self.connection.service
        for arc in (*working.paths[0], *working.paths[1]) if service.local_repair else ():
            assert service.bypass == "node" or working.bypasses.get(arc) is working.bypasses.get(
                arc ^ 1
            )
            if arc not in working.bypasses or not self.has_room(working.bypasses[arc]):
                round_it = self.roomy.copy()
                round_it.remove_edges_from(
                    [e for e in self.roomy.edges if e[2] // 2 in working.links]
                )
                assert not nx.has_path(round_it, self.network.tails[arc], self.network.heads[arc])


@given(networks(most_routers=7), st.integers(0, 10**6))
def test_nothing_is_overbooked_leaked_unfit_or_left_down(network, seed):
    rng = random.Random(f"{seed} {network.links}")  # the same seed is drawn many times
    if rng.random() < 0.7:  # undirected, and with links enough for spares
        extra = [
            Link(*rng.sample(range(len(network.routers)), 2), link.metrics, 100, link.srlg[:1])
            for link in rng.choices(network.links, k=rng.randrange(7))
        ]
        network = Network(network.routers, [*network.links, *extra])
    bench = Bench(network, Wired if rng.random() < 0.2 else Switched)
    bench.widest = [link.bandwidth for link in network.links]
    bench.displaced = set()
    bench.switches.listeners.append(lambda event: assert_never_overbooked(bench, event))
    # A failure makes every connection look again, so one round only changes links.
    for kinds, count in ("c", 2), ("ssbb", 3), ("O", 1), (ANYTHING, 8), (ANYTHING, 8):
        delays = [rng.randrange(10 ** rng.randint(6, 9)) for _ in range(count)]
        bench.run(together(*(delayed(delay, something(bench, rng, kinds)) for delay in delays)))
        bench.switches.advance(bench.switches.now() + 1000 * MS)  # for hellos
        bench.run(bench.connections.settle())
        assert_sound(bench)
    bench.close_all()


def test_a_hop_gets_a_bypass_while_the_one_for_the_way_back_has_changed():
    bench = Bench(drawn(("sa", 1), ("at", 1), ("ax", 5), ("xt", 5), ("sy", 5), ("yt", 5)))
    bench.connect("s", "t", local_repair=True, bypass="node")
    dearer = bench.connections.set(fault_of(bench.network, "ax").links, LinkChange(cost=6))
    bench.run(together(dearer, bench.failing("s", "y")))
    bench.run(bench.connections.settle())
    assert bench.status().no_bypass == [("s", "a"), ("a", "s")]
