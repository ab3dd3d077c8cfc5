"""Phase 3: packets walked through the rules that the agents install."""

from itertools import pairwise

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from macroroute.agents.mechanism.tally import Tally
from macroroute.agents.signalling.head_end.circuit import Circuit
from macroroute.topologies.network import Link, Network, Router
from tests import oracle
from tests.agents.bench import Bench
from tests.agents.transports import Switched
from tests.strategies import networks


def chain(*domains, delay=1):
    routers = [Router(f"r{n}", tuple(domain.split("/"))) for n, domain in enumerate(domains)]
    links = [Link(n, n + 1, {"cost": 1, "delay": delay}, 100) for n in range(len(domains) - 1)]
    return Network(routers, links), tuple(range(0, 2 * len(links), 2))


def established(network, arcs, sequential=False, deepest=None):
    switches = Switched(network)
    circuit = Circuit(switches, 7, [arcs], 5, deepest)
    assert switches.run(circuit.establish(Tally(), sequential)) is None
    return switches, circuit


@given(networks(levels=(1, 2, 3, 4)), st.booleans(), st.sampled_from([None, 1, 2, 3]), st.data())
def test_a_packet_follows_any_path_and_arrives_unlabelled(network, sequential, deepest, data):
    paths = oracle.simple_paths(oracle.arc_graph(network), 0, len(network.routers) - 1)
    assume(paths)
    arcs = data.draw(st.sampled_from(paths))
    switches, circuit = established(network, arcs, sequential, deepest)
    trail = switches.walk(0, 7)
    assert tuple(arc for arc, _ in trail) == arcs
    assert [list(stack) for _, stack in trail] == [hop.out for hop in circuit.labels()[:-1]]
    assert max(len(stack) for _, stack in trail) <= (deepest or network.hierarchy.levels)
    assert switches.history[-1][0].arrives is None, "traffic is admitted last"
    switches.run(circuit.release(Tally()))
    assert switches.is_clean()


@pytest.mark.parametrize("sequential", [False, True])
def test_the_level_two_label_is_swapped_once_per_domain(sequential):
    switches, _ = established(*chain(*"aabbbcdd"), sequential)
    stacks = [stack for _, stack in switches.walk(0, 7)]
    assert [len(stack) for stack in stacks] == [2, 1, 2, 2, 1, 1, 2]
    swapped = [before[-1] != after[-1] for before, after in pairwise(stacks)]
    assert swapped == [False, True, False, False, True, True]  # at r2, r5 and r6: the entries
    assert stacks[2][0] != stacks[3][0]


def test_three_levels_give_three_labels_and_four_are_flattened():
    switches, _ = established(*chain("x/a", "x/a", "x/b", "y/c", "y/c"))
    assert [len(stack) for _, stack in switches.walk(0, 7)] == [3, 2, 1, 3]
    deep = chain("p/x/a", "p/x/a", "p/y/b", "q/z/c")
    assert [len(stack) for _, stack in established(*deep)[0].walk(0, 7)] == [4, 2, 1]
    assert [len(stack) for _, stack in established(*deep, deepest=3)[0].walk(0, 7)] == [3, 1, 1]


def test_parallel_set_up_waits_for_one_switch_and_sequential_for_each():
    network, arcs = chain(*"aaabbbcccddd", delay=0)
    # Each rule takes 1 ms, and the ingress's comes last in both.
    assert established(network, arcs)[0].now() == 2_000_000
    assert established(network, arcs, sequential=True)[0].now() == 12_000_000


@pytest.mark.parametrize("sequential", [False, True])
def test_both_directions_take_one_round_trip_and_admission_another(sequential):
    bench = Bench(chain(*"aaaaa", delay=100)[0])
    made = bench.connect("r0", "r4", sequential=sequential)
    assert made.setup_ms == pytest.approx(2 * 800, abs=10)


@pytest.mark.parametrize("sequential", [False, True])
@pytest.mark.parametrize("broken", range(6))
def test_a_switch_that_refuses_a_rule_leaves_nothing(broken, sequential):
    network, arcs = chain(*"aabbcc")
    switches = Switched(network)
    switches.broken_switches = {broken}
    refusal = switches.run(Circuit(switches, 1, [arcs], 5).establish(Tally(), sequential))
    assert refusal.cause == "table full"
    assert switches.is_clean()
