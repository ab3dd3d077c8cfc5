"""Lost, repeated, cut-short and garbage waves."""

from hypothesis import given
from hypothesis import strategies as st

from macroroute.agents.mechanism.credit import WHOLE, ReturnedCredit, split
from macroroute.agents.mechanism.procedures import Pause
from macroroute.agents.mechanism.tally import Tally
from macroroute.agents.search.explorer import Explore
from macroroute.agents.search.procedures import search
from macroroute.agents.signalling.connections import Connections
from macroroute.agents.transports.channel import MAX_FRAME, Channel
from macroroute.agents.transports.simulator import Simulator
from macroroute.agents.transports.wire import Parcel, decode, encode
from macroroute.routing.problem import Problem
from macroroute.routing.spec import Options, Service, Spec
from macroroute.topologies.network import Network
from tests import oracle
from tests.agents.transports import Lossy, Noisy
from tests.strategies import cases

SEEDS = st.integers(0, 10**6)


def searched(transport, request, selector):
    problem = Problem(transport.network, request)
    return transport.run(search(transport, problem, Options(selector=selector, T=2), Tally()))


@given(cases(), SEEDS, st.sampled_from(["pareto", "tr", "qr", "random"]))
def test_noisy_links_change_no_answer(case, seed, selector):
    network, request = case
    noisy = searched(Noisy(network, 0.25, seed), request, selector)
    clean = searched(Simulator(network), request, selector)
    assert (noisy.status, noisy.complete) == (clean.status, True)
    problem = Problem(network, request)
    assert [*map(list, map(problem.weigh, noisy.paths[:1]))] == [
        *map(list, map(problem.weigh, clean.paths[:1]))
    ]


@given(cases(), SEEDS, st.sampled_from(["pareto", "tr"]))
def test_a_lost_wave_ends_in_an_answer_that_says_it_is_incomplete(case, seed, selector):
    network, request = case
    transport = Lossy(network, 0.03, seed)
    answer = searched(transport, request, selector)
    assert answer.complete == (transport.lost == 0)
    assert answer.complete or answer.status != "infeasible"
    for arcs in answer.paths:
        oracle.assert_valid(network, request, arcs)


@given(cases(), SEEDS, st.sampled_from([Noisy, Lossy]), st.booleans())
def test_a_connection_over_faulty_links_works_or_leaves_nothing(case, seed, kind, sequential):
    network, request = case
    transport = kind(network, 0.05, seed)
    connections = Connections(transport)
    service = Service(protect=True, sequential=sequential)
    result = transport.run(connections.connect(Spec(request, Options(), service)))
    if result.id:
        trail = transport.walk(network.index(request.source), result.id)
        oracle.assert_valid(network, request, [arc for arc, _ in trail])
        transport.run(connections.disconnect(result.id))
    assert transport.is_clean()


@given(st.lists(st.binary(min_size=1, max_size=9), max_size=5), st.randoms(use_true_random=True))
def test_long_messages_cross_in_fragments_once_each(seeds, rng):
    clock, received = Simulator(Network([], [])), []
    messages = [seed * rng.choice([1, 200, 30_000]) for seed in seeds]

    def link(deliver):
        def transmit(frame):
            assert len(frame) <= MAX_FRAME
            for _ in range(rng.choice([0, 1, 1, 1, 2])):
                clock.later(rng.randrange(10**8), deliver, frame)

        return transmit

    near = Channel(clock, 10**7, link(lambda frame: received.append(far.receive(frame))))
    far = Channel(clock, 10**7, link(near.receive))
    for message in messages:
        near.send(message)
    clock.run([Pause(10**11)] for _ in range(1))
    assert sorted(filter(None, received)) == sorted(messages)


def test_a_busy_receiver_is_probed_and_not_flooded():
    clock, sent, received = Simulator(Network([], [])), [], []

    def transmit(frame):
        sent.append(frame)
        clock.later(2 * 10**9, lambda: received.append(far.receive(frame)))

    near, far = Channel(clock, 0, transmit), Channel(clock, 0, lambda frame: near.receive(frame))
    for number in range(100):
        near.send(bytes([number]))
    clock.run([Pause(10**11)] for _ in range(1))
    assert len([*filter(None, received)]) == 100
    assert len(sent) < 130


@given(st.binary(max_size=40), st.integers(0, 60))
def test_the_wire_takes_only_whole_well_typed_waves(junk, cut):
    parcel = Parcel(1, 2, Explore(3, 1, (4, 5), (6,), (0.5,), 7, 8))
    data = encode(parcel)
    assert decode(data) == parcel
    assert decode(data[: cut % len(data)]) is None
    assert decode(junk) is None
    assert decode(data.replace(b"explore", b"execute")) is None


@given(st.lists(st.integers(1, 9), max_size=40), st.randoms(use_true_random=True))
def test_a_flood_is_complete_only_when_all_credit_is_back(clonings, rng):
    outstanding, returned = [WHOLE], ReturnedCredit()
    for ways in clonings:
        outstanding += split(outstanding.pop(rng.randrange(len(outstanding))), ways)
    rng.shuffle(outstanding)
    for credit in outstanding:
        assert not returned.complete
        returned.add(credit)
    assert returned.complete
