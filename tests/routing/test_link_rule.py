"""A router's rule for its links, and the twin that reads the whole network."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from macroroute.agents.transports.sites import sites_of
from macroroute.routing.problem import Problem
from tests import oracle
from tests.strategies import cases


@given(cases(), st.randoms(use_true_random=True), st.booleans())
def test_a_router_and_the_arrays_agree_on_every_link(case, rng, idle):
    network, request = case
    arcs = range(len(network.tails))
    closed = [] if idle else rng.sample(arcs, rng.randint(0, 2))
    taken = [0 if idle else rng.choice([0, 0, 50, 50 + 1e-12, 51, 200]) for _ in arcs]
    free = network.capacities - np.array(taken)
    problem = Problem(network, request, closed, None if idle else free)
    sites = map(sites_of(network, frozenset()).site, range(len(network.routers)))
    ports = [port for site in sites for port in site.ports if port.outgoing]
    by_routers = {port.arc for port in ports if not problem.rule.objection(port, free[port.arc])}
    assert by_routers == set(np.flatnonzero(problem.usable))
    if idle:
        edges = oracle.arc_graph(network, request).edges
        assert by_routers == {arc for tail, head, arc in edges if tail != head}
