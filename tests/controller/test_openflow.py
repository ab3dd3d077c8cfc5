"""A packet walked through the flow entries, by OpenFlow 1.3's rules and none of our code."""

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from msgspec.structs import replace

from macroroute.agents.mechanism.labels import Bypass, Rule, stacks
from macroroute.agents.signalling.router.steps import explicit_route
from macroroute.controller.openflow import HOST_PORT, flow, host_mac

ADDRESSES = "10.0.0.1", "10.0.0.2"
IPV4, MPLS, IN_PORT = 0x0800, 0x8847, 0xFFFFFFF8
PORTS = {arc: 2 + arc % 2 for arc in range(1000)} | {1000: 4}  # a line, and one way off it


class Packet:
    """Pushes and pops do as Open vSwitch's: a first push takes its class from the DSCP."""

    def __init__(self, ttl=255, dscp=0):
        self.port, self.type, self.stack = HOST_PORT, IPV4, []
        self.fields = {"nw_ttl": ttl, "dscp": dscp}

    @property
    def labels(self):
        return tuple(entry["mpls_label"] for entry in self.stack)

    def through(self, rule, down=()):
        """The port that it leaves by, or None if it expires."""
        found = flow(rule, PORTS, ADDRESSES)
        seen = {"in_port": self.port, "eth_type": self.type, "vlan_vid": 0}
        if self.stack:
            seen |= {"mpls_label": self.labels[0], "mpls_bos": len(self.stack) == 1}
        else:
            seen |= {"ipv4_src": ADDRESSES[0], "ipv4_dst": ADDRESSES[1]}
        assert found.match.items() <= seen.items()
        actions = found.actions
        if found.group:
            bucket = next(each for each in found.group.buckets if each.watch not in down)
            assert len({name for name, *_ in bucket.actions}) == len(bucket.actions)
            actions += bucket.actions
        if not all(self._act(*action) for action in actions[:-1]):
            return None
        verb, port = actions[-1]
        assert verb == "output"
        assert port != self.port, "a switch drops that"
        return self.port if port == IN_PORT else port

    def _act(self, name, *values):
        if name == "push":
            first = {"mpls_tc": self.fields["dscp"] & 7, "mpls_ttl": self.fields["nw_ttl"]}
            self.stack.insert(0, dict(self.stack[0]) if self.stack else first)
            self.type = values[0]
        elif name == "pop":
            del self.stack[0]
            self.type = values[0]
        elif name == "move":
            self._holder(values[1])[values[1]] = self._holder(values[0])[values[0]]
        elif name.startswith("dec_"):
            field = "mpls_ttl" if "mpls" in name else "nw_ttl"
            if self._holder(field)[field] <= 1:
                return False
            self._holder(field)[field] -= 1
        else:
            self._holder(name)[name] = values[0]
        assert (self.type == MPLS) == bool(self.stack)
        assert len(self.stack) <= 3
        return True

    def _holder(self, field):
        assert field != "nw_ttl" or not self.stack
        return self.stack[0] if field.startswith("mpls") else self.fields


def line(levels, bandwidth=0):
    """The rules of a path whose links have these levels."""
    routers = range(len(levels) + 1)
    steps = explicit_route(routers, range(0, 2 * len(levels), 2), levels, [()] * len(routers))
    bound = [{} for _ in steps]
    for step in steps:
        for writer in step.writers:
            bound[writer.router][writer.level] = 100 + 10 * step.router + writer.level
    own = [{level: 100 + 10 * router + level for level in (1, 2, 3)} for router in routers]
    return [step.rule(7, bandwidth, own[step.router], bound[step.router]) for step in steps]


def carry(packet, rules):
    """Yields after each router that passes it on."""
    for rule in rules:
        port = packet.through(rule)
        if port is None:
            return
        assert port == (HOST_PORT if rule.leaves is None else PORTS[rule.leaves])
        packet.port = 3
        yield rule


levels = st.lists(st.integers(1, 3), min_size=1, max_size=8)


@given(levels, st.sampled_from([0, 5]), st.integers(0, 63))
def test_a_packet_bears_the_reported_labels_and_a_class_that_its_host_cannot_choose(
    levels, bandwidth, dscp
):
    rules, packet = line(levels, bandwidth), Packet(dscp=dscp)
    for _, (_, leaving) in zip(carry(packet, rules), stacks(rules), strict=True):
        assert packet.labels == leaving
        assert all(entry["mpls_tc"] == (5 if bandwidth else 0) for entry in packet.stack)
    assert packet.fields["eth_dst"] == host_mac(len(levels))
    assert packet.fields["nw_ttl"] == 255 - len(rules)
    meters = [flow(rule, PORTS, ADDRESSES).meter for rule in rules]
    assert [meter.kbps for meter in meters if meter] == ([5000] if bandwidth else [])


@given(levels, st.integers(1, 9))
def test_a_packet_expires_at_the_router_that_its_ttl_counts_to_with_its_stack_whole(levels, ttl):
    rules, packet = line(levels), Packet(ttl)
    assume(ttl <= len(rules))
    assert len(list(carry(packet, rules))) == ttl - 1
    assert packet.labels == stacks(rules)[ttl - 1][0]


def test_a_path_may_be_longer_than_any_ttl():
    rules = line([1, 1, 2] * 133)
    assert len(list(carry(Packet(), rules))) == 400


@given(levels, st.data(), st.booleans(), st.booleans())
def test_a_bypass_swaps_the_top_label_while_the_link_is_down(levels, data, back, forced):
    rules, at = line(levels), data.draw(st.integers(0, len(levels) - 1))
    rule, leaving = rules[at], stacks(rules)[at][1]
    way = rule.arrives ^ 1 if back and at else 1000
    bypass = Bypass(rule.pop + (not rule.push), (99, *rule.push[1:]), way)
    for down in ((), (PORTS[rule.leaves],)):
        packet = Packet()
        list(carry(packet, rules[:at]))
        port = packet.through(replace(rule, bypass=bypass, bypassed=forced), down)
        turned = (PORTS[way], (99, *leaving[1:]))
        assert (port, packet.labels) == (turned if down or forced else (2, leaving))


def test_a_fourth_label_is_refused():
    with pytest.raises(ValueError, match="at most 3"):
        flow(Rule(0, 1, None, None, 0, 0, (16, 17, 18, 19), 0), PORTS, ADDRESSES)
