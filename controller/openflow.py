"""Label operations as OpenFlow 1.3 flow entries. Plain data: nothing here talks to a switch.

Everything sits in table 0, which has no table-miss entry, so a switch drops what no rule names.
"""

import math
from collections.abc import Mapping
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from ..agents.mechanism.labels import Bypass, Rule
from ..common.arcs import opposite
from .messages import Action, Bucket, Entry, Group, Meter

HOST_PORT = 1
IPV4, MPLS = 0x0800, 0x8847
DEEPEST_STACK = 3  # Open vSwitch drops a packet with a fourth label, and reports no error
RESERVED_CLASS = 5  # the MPLS traffic class of a connection that has bandwidth; others have 0
# A TTL holds 255 at most. Later routers leave it alone, so a path may be of any length, and the
# rest of the count is there for bypasses.
COUNTED_ROUTERS = 200

_IN_PORT = 0xFFFFFFF8  # the only way to send a packet back where it came from
_TTL_BITS = 8
_BURST_SECONDS = 0.15  # less starves TCP on a long path; more lets a short test overshoot
_SMALLEST_BURST_KBIT = 128  # TCP's first window of ten full frames
_LARGEST_KBPS = 2**32 - 1


class Flow(Struct, frozen=True):
    """All that a switch needs for one rule."""

    rule: Rule
    match: dict[str, Any]
    actions: tuple[Action, ...]  # they end in an output, unless there is a group
    meter: Meter | None = None
    group: Group | None = None  # its table gives it an id
    own_cookie: int = 0  # of a flow that belongs to no connection

    @property
    def cookie(self) -> int:
        return self.own_cookie or cookie(self.rule.connection, self.rule.label)

    def entry(self) -> Entry:
        actions = (*self.actions, ("group", self.group.id)) if self.group else self.actions
        return Entry(self.cookie, self.match, actions, self.meter.id if self.meter else 0)


def cookie(connection: int, label: int | None) -> int:
    """Names a rule within its switch. A connection's successive ingress rules share one."""
    return connection << 32 | (label or 0)


def host_mac(router: int) -> str:
    return "02:00:" + (router + 1).to_bytes(4).hex(":")


def flow(rule: Rule, ports: Mapping[int, int], addresses: tuple[str, str] | None = None) -> Flow:
    """`ports` numbers each arc at its tail. An ingress needs its packets' source and target."""
    if rule.bypass and rule.bypassed:
        pop, push, leaves = rule.bypass.pop, rule.bypass.push, rule.bypass.leaves
        rule = replace(rule, pop=pop, push=push, leaves=leaves, bypass=None)
    if rule.depth - rule.pop + len(rule.push) > DEEPEST_STACK:
        raise ValueError(f"a switch carries at most {DEEPEST_STACK} labels")
    match: dict[str, int | str]
    if rule.arrives is None:
        assert addresses
        # Plain IPv4 alone gets in, so a host can forge neither labels nor waves.
        match = {"in_port": HOST_PORT, "eth_type": IPV4, "vlan_vid": 0}
        match |= {"ipv4_src": addresses[0], "ipv4_dst": addresses[1]}
    else:
        assert rule.label is not None
        match = {"in_port": ports[opposite(rule.arrives)], "eth_type": MPLS}
        match |= {"mpls_label": rule.label, "mpls_bos": int(rule.depth == 1)}

    def output(arc: int) -> Action:
        return "output", _IN_PORT if ports[arc] == match["in_port"] else ports[arc]

    actions, group = rewriting(rule), None
    if rule.leaves is None:
        actions += [("eth_dst", host_mac(rule.router)), ("output", HOST_PORT)]
    elif rule.bypass is None:
        actions.append(output(rule.leaves))
    else:
        straight = Bucket(ports[rule.leaves], (output(rule.leaves),))
        turn = _swap_to(rule.bypass, rule), output(rule.bypass.leaves)
        group = Group(0, (straight, Bucket(ports[rule.bypass.leaves], turn)))
    return Flow(rule, match, tuple(actions), _policer(rule), group)


def rewriting(rule: Rule) -> list[Action]:
    """What a rule does to a packet's TTL and labels."""
    return _count_hop(rule) + _relabel(rule)


def _count_hop(rule: Rule) -> list[Action]:
    """This comes first, so that a packet that expires reaches the controller as it arrived."""
    if rule.hop >= COUNTED_ROUTERS:
        return []
    return [("dec_ttl",) if rule.arrives is None else ("dec_mpls_ttl",)]


def _relabel(rule: Rule) -> list[Action]:
    swap = bool(rule.pop and rule.push)
    left = rule.depth - rule.pop + swap
    actions: list[Action] = []
    if left < rule.depth:
        # A push copies the TTL, but a pop does not copy it back as RFC 3443's uniform model asks.
        actions.append(("move", "mpls_ttl", "reg0", _TTL_BITS))
        # A pop must name what lies beneath the label.
        actions += [("pop", MPLS if n else IPV4) for n in reversed(range(left, rule.depth))]
        actions.append(("move", "reg0", "mpls_ttl" if left else "nw_ttl", _TTL_BITS))
    if rule.arrives is not None or not rule.push:
        return actions + _push(rule.push, swap)
    # The first push takes its class from the host's DSCP, so that is always overwritten. Every
    # later push copies the class of the label beneath.
    actions += [*_push(rule.push[-1:]), ("mpls_tc", RESERVED_CLASS if rule.bandwidth else 0)]
    return actions + _push(rule.push[:-1])


def _push(labels: tuple[int, ...], swap: bool = False) -> list[Action]:
    """With `swap`, the lowest of them overwrites the label that is on top."""
    actions: list[Action] = []
    for label in reversed(labels):
        actions += [("push", MPLS), ("mpls_label", label)]
    return actions[swap:]


def _swap_to(bypass: Bypass, rule: Rule) -> Action:
    """A bucket holds each kind of action once, so the entry does all but the top label."""
    beneath = (rule.pop, rule.push[1:]) if rule.push else (rule.pop + 1, ())
    if not bypass.push or (bypass.pop, bypass.push[1:]) != beneath:
        raise ValueError("a bypass may differ from its rule in the top label alone")
    return "mpls_label", bypass.push[0]


def _policer(rule: Rule) -> Meter | None:
    if not rule.bandwidth:
        return None
    kbps = math.ceil(min(rule.bandwidth * 1000, _LARGEST_KBPS))
    return Meter(rule.connection, kbps, max(round(kbps * _BURST_SECONDS), _SMALLEST_BURST_KBIT))
