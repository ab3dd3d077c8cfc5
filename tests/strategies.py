"""Small awkward networks and requests for property tests."""

from hypothesis import strategies as st

from macroroute.routing.spec import FIELDS, Request, Spec, kinds
from macroroute.routing.spec.methods import ALGORITHMS, SELECTORS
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
            colors=rng.choice([(), ("red",), ("red",), ("red", 1), ("red", "blue"), ("red", 2)]),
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
        rng.choice([(), (), (), (rng.choice(network.routers).id,)]),
        **some_groups_and_links(network, rng),
    )


def some_groups_and_links(network, rng):
    """Now and then a link to exclude, or a group to require."""
    link = rng.choice(network.links)
    ends = network.routers[link.source].id, network.routers[link.target].id
    return {
        "exclude_links": (ends,) if rng.random() < 0.15 else (),
        "require": link.colors[:1] if rng.random() < 0.15 else (),
    }


@st.composite
def keywords(draw, routers, metrics, source, target, paths=()):
    """Any of the declared options that go together, none at its default. A new one is drawn too."""
    rng = draw(st.randoms(use_true_random=True))
    others = [router for router in routers if router not in (source, target)]
    by_kind = {
        id(kinds.BOUNDS): lambda: {rng.choice(metrics): float(rng.choice([9, 40, 400]))},
        id(kinds.METRIC): lambda: rng.choice(metrics),
        id(kinds.MBPS): lambda: rng.choice([2.5, 60.0]),
        id(kinds.GROUPS): lambda: rng.sample([1, 2, 3], rng.randint(1, 2)),
        id(kinds.ROUTERS): lambda: rng.sample(others, rng.randint(1, 2)),
        id(kinds.WAYPOINTS): lambda: rng.sample(others, 1),
        id(kinds.LINKS): lambda: [tuple(rng.choice(paths)[:2] if paths else routers[:2])],
        id(kinds.PATH): lambda: list(rng.choice(paths or [[source, *others[:1], target]])),
        id(kinds.PRIORITY): lambda: rng.choice([(0, 0), (5, 2)]),
        id(kinds.WHOLE): lambda: rng.choice([2, 6, 20]),
        id(kinds.NUMBER): lambda: rng.choice([1.5, 3.0]),
    }

    def value(own):
        if own.name.startswith("max_"):
            return 100_000
        if own.about.kind is kinds.SWITCH:
            return not own.default
        words = own.about.kind.schema.get("enum")
        return rng.choice(words) if words else by_kind[id(own.about.kind)]()

    asked = {"algorithm": rng.choice([*ALGORITHMS, *["macro"] * 9])}
    asked |= {"selector": rng.choice([*SELECTORS])} if asked["algorithm"] == "macro" else {}
    method = Spec().given(asked).options
    for name, own in FIELDS.items():
        read = own.part != "options" or not method.why_ignored(name)
        if name not in asked and read and rng.random() < (0.1 if name == "path" else 0.35):
            asked[name] = value(own)
    asked |= {"protect": True} if "disjoint" in asked else {}
    asked |= {"local_repair": True} if "bypass" in asked else {}
    asked |= {"front": False} if asked.keys() & {"via", "widest"} else {}
    return {name: value for name, value in asked.items() if value != FIELDS[name].default}
