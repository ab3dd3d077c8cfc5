"""Precomputed EFMs, while links fail, change and fill up."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from macroroute import route, route_all
from macroroute.agents.mechanism.labels import Lsp
from macroroute.agents.mechanism.procedures import Pause
from macroroute.agents.mechanism.tally import Tally
from macroroute.agents.mechanism.wave import STANDING
from macroroute.agents.search.procedures import precompute, search
from macroroute.agents.transports.simulator import Simulator
from macroroute.routing.problem import Problem
from macroroute.routing.spec import Options, Request
from macroroute.topologies.generators.paper import TABLE_I, nested
from macroroute.topologies.network import Link, Network, Router
from tests import oracle
from tests.agents.test_search import front, weights
from tests.strategies import networks

STORED = Options(precomputed=True)
NINE = nested(*TABLE_I["paper-9x9"], seed=1)
MS = 10**6


class World:
    """A simulation, and beside it a plain record of what has been done to its links."""

    def __init__(self, network):
        self.simulation = Simulator(network)
        self.down, self.booked = set(), {}

    def wait(self, ms):
        self.simulation.run([Pause(ms * MS)] for _ in range(1))

    def toggle(self, link):
        self.down ^= {link}
        self.simulation.cut(frozenset(self.down))
        self.wait(0)

    def alter(self, link, **changes):
        self.simulation.alter({link: replace(self.simulation.network.links[link], **changes)})

    def book(self, arc, connection, bandwidth):
        """Reserve, or release if the connection holds something there."""
        router = int(self.simulation.network.tails[arc])
        place = self.simulation.place(router)
        port = next((port for port in place.site.ports if port.arc == arc), None)
        lsp = Lsp(id=1, connection=connection, ingress=0, egress=1, bandwidth=bandwidth)
        if held := self.booked.pop((arc, connection), None):
            place.bookings.cancel(arc, held)
        elif port and place.bookings.book(port, lsp):
            self.booked[arc, connection] = lsp
        self.simulation._perform(STANDING, router, None, list)

    def ask(self, request, options=STORED, connection=0, closed=()):
        problem, tally = Problem(self.simulation.network, request, closed), Tally()
        procedure = search(self.simulation, problem, options, tally, connection=connection)
        return self.simulation.run(procedure), sum(phase.messages for phase in tally.phases())

    def feasible(self, request, connection, closed):
        network = self.simulation.network

        def is_open(arc):
            held = [
                k.bandwidth for (a, c), k in self.booked.items() if a == arc and c != connection
            ]
            fits = sum(held) + request.bandwidth <= network.links[arc >> 1].bandwidth
            return (
                (fits or not request.bandwidth) and arc >> 1 not in self.down and arc not in closed
            )

        return [path for path in oracle.feasible_paths(network, request) if all(map(is_open, path))]

    def disturb(self, rng):
        links = self.simulation.network.links
        link, kind = rng.randrange(len(links)), rng.choice("ttbbbbcw")
        if kind == "t":
            self.toggle(rng.choice([link, *self.down]))
        elif kind == "c":
            changed = {rng.choice(["cost", "delay"]): rng.choice([0, 1, 7, 0.5])}
            self.alter(link, metrics=links[link].metrics | changed, bandwidth=rng.choice([10, 100]))
        elif kind == "b":
            holder, bandwidth = rng.randint(1, 2), rng.choice([8, 45, 95])
            for arc in rng.choice([[2 * link], *[[2 * link, 2 * link + 1]] * 3]):
                self.book(arc, holder, bandwidth)
        else:
            self.wait(rng.choice([1, 3, 100]))


@settings(max_examples=2 * settings().max_examples)
@given(networks(levels=(2, 3, 4), most_routers=10), st.integers(0, 10**6))
def test_pareto_stays_the_flat_optimum_whatever_happens_to_the_links(network, seed):
    """Each request is made the very moment after a change, while news of it is on its way."""
    world, rng = World(network), random.Random(seed)
    for _ in range(12):
        ends = rng.sample([router.id for router in network.routers], 2)
        request = Request(
            *ends, {"delay": rng.choice([4, 99])}, bandwidth=rng.choice([0, 8, 8, 50])
        )
        connection, closed = rng.randint(1, 3), rng.choice([()] * 5 + [(0, 1)])
        answer, _ = world.ask(request, STORED, connection, closed)
        feasible = world.feasible(request, connection, closed)
        assert answer.status == ("found" if feasible else "infeasible")
        assert set(answer.paths) <= set(feasible)
        now = world.simulation.network
        ours, best = (
            {weights(now, p, ("cost", "delay")) for p in paths}
            for paths in (answer.paths, feasible)
        )
        assert front(ours) == front(best)
        for _ in range(rng.randint(0, 3)):
            world.disturb(rng)


@pytest.mark.parametrize("selector", ["tr", "lookahead"])
@settings(max_examples=settings().max_examples // 2)
@given(networks(levels=(2, 3), most_routers=10), st.integers(0, 10**6))
def test_any_selector_answers_as_if_its_store_were_new(selector, network, seed):
    old, options = World(network), Options(selector=selector, T=1, precomputed=True)
    rng = random.Random(seed)
    for step in range(6):
        new = World(network)
        for earlier in range(step + 1):
            new.disturb(random.Random(seed + earlier))
        old.disturb(random.Random(seed + step))
        ends = rng.sample([router.id for router in network.routers], 2)
        request = Request(*ends, {"delay": rng.choice([4, 99])}, bandwidth=8)
        assert old.ask(request, options)[0].paths == new.ask(request, options)[0].paths


def test_news_from_afar_is_waited_for():
    """The link that fills up is a second away from both ends, and from the top."""
    routers = [Router(name, (name[0],)) for name in ("s", "t", "u", "v", "f1", "f2")]
    ends = [
        (0, 1, 9, 1),
        (0, 2, 9, 1),
        (0, 3, 9, 1),
        (0, 4, 1, 1000),
        (4, 5, 1, 1),
        (5, 1, 1, 1000),
    ]
    links = [Link(a, b, {"cost": cost, "delay": delay}, 100) for a, b, cost, delay in ends]
    world, request = World(Network(routers, links)), Request("s", "t", bandwidth=60)
    assert world.ask(request)[0].paths[0] == (6, 8, 10)
    world.book(8, 1, 50)
    assert world.ask(request)[0].paths == [(0,)]


def test_only_the_domain_that_changed_floods_again():
    world, request = World(NINE), Request("0.0", "8.8", bandwidth=30)
    world.simulation.run(precompute(world.simulation, Problem(NINE, request), STORED))
    link = next(n for n, k in enumerate(NINE.links) if k.source // 9 == k.target // 9 == 4)

    def effort(request):
        answer, messages = world.ask(request)
        return answer.details["efms_built"], answer.details["efms_reused"], messages

    for other in request, Request("7.1", "2.2"), Request("3.0", "4.0", bandwidth=45):
        assert effort(other) <= (0, 9, 6)
    world.book(2 * link, 1, 20)  # there is still room
    assert effort(request) <= (0, 9, 6)
    world.book(2 * link, 2, 60)
    world.wait(10_000)
    assert effort(request)[:2] == (1, 8)
    assert effort(request) <= (0, 9, 6)


@pytest.mark.parametrize("engine", ["agents", "compiled"])
def test_in_simulation_every_request_finds_the_efms_ready(engine):
    ends = [{"source": "0.0", "target": "8.8"}, {"source": "5.1", "target": "1.5"}]
    for asked, found in zip(
        ends, route_all(NINE, ends, precomputed=True, engine=engine), strict=True
    ):
        assert (found.waves, found.details["efms_reused"]) == (0, 9)
        assert found.metrics["cost"] == route(NINE, **asked).metrics["cost"]
