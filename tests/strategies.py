"""Small awkward networks and requests for property tests."""

from hypothesis import strategies as st

from macroroute.routing.problem import Request
from macroroute.topologies.network import Link, Network, Router

WEIGHTS = st.sampled_from([0, 0, 1, 1, 2, 3, 5, 8, 0.1, 0.2, 2.5])


@st.composite
def networks(draw, levels=(2, 3), most_routers=9):
    """With parallel links, self-loops, zero and fractional weights, and perhaps directions.
    Domains need not be connected, nor the network."""
    rng = draw(st.randoms(use_true_random=True))
    size = rng.randint(2, most_routers)
    depth = draw(st.sampled_from(levels)) - 1
    letters = "abc" if depth == 1 else "ab"
    domains = sorted(tuple(rng.choices(letters, k=depth)) for _ in range(size))
    directed = draw(st.booleans())
    ends = [(n - 1, n) for n in range(1, size) if rng.random() < 0.9]
    extra = rng.randint(1, size * (2 if directed else 1))
    ends += [(rng.randrange(size), rng.randrange(size)) for _ in range(extra)]
    rng.shuffle(ends)
    links = [
        Link(
            a,
            b,
            {metric: draw(WEIGHTS) for metric in ("cost", "delay", "jitter")},
            rng.choice([0, 10, 10, 10, *[100] * 12]),
            tuple(rng.sample(range(1, 6), rng.choice([0, 0, 1, 2]))),
        )
        for a, b in ends
    ]
    return Network([Router(f"r{n}", d) for n, d in enumerate(domains)], links, directed=directed)


@st.composite
def cases(draw, **shape):
    """A network, and a request on it between different routers."""
    network = draw(networks(**shape))
    rng = draw(st.randoms(use_true_random=True))
    source, target = rng.sample([router.id for router in network.routers], 2)
    bounded = rng.sample(network.metrics, rng.randint(0, 3))
    return network, Request(
        source,
        target,
        {metric: rng.choice([0.3, 2, 4, 6, 9, 14, 30, 30]) for metric in bounded},
        rng.choice(network.metrics),
        rng.choice([0, 0, 0, 50]),
        rng.choice([(), (), (), (1,)]),
    )
