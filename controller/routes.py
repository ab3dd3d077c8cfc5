"""The routes and label rules of users' waves as OpenFlow entries.

They cannot touch a connection's: they have cookies and labels of their own, a lower priority, and
traffic class 0. Every one counts the TTL down.
"""

from collections.abc import Mapping
from typing import Any

from ..agents.mechanism.labels import Rule
from ..agents.mechanism.routes import USER_LABELS, Hop
from .messages import Action
from .openflow import DEEPEST_STACK, HOST_PORT, IPV4, MPLS, Flow, host_mac, rewriting

_PRIORITY = 100  # a connection's entries have the default, 32,768
# A connection's cookies begin at 2**32. Below these marks stands a label or a router's number.
_NOT_BOTTOM, _ROUTE, _GUARD = 1 << 20, 1 << 21, 1 << 22
_PORT_BITS = 16
_ANY_SUBNET = "255.0.255.255"  # a host has a further address for each further connection

Flows = dict[int, Flow | None]  # by cookie; None removes one


def cookies(key: int) -> list[int]:
    """A label rule takes two entries, since a pop must say whether another label lies beneath."""
    return [_ROUTE | key] if key >= 0 else [-key, _NOT_BOTTOM | -key]


def route(
    router: int, target: int, address: str, hop: Hop | None, ports: Mapping[int, int]
) -> Flows:
    (cookie,) = cookies(target)
    if hop is None:
        return {cookie: None}
    rule = Rule(router, 0, None, None, 0, 0, hop.push, hop.arc)
    return {cookie: _flow(cookie, rule, _for(address), _leaving(hop, ports))}


def label_rule(router: int, label: int, hop: Hop | None, ports: Mapping[int, int]) -> Flows:
    flows: Flows = dict.fromkeys(cookies(-label))
    for depth, cookie in enumerate(cookies(-label), 1):
        # Where the stack is deeper than the entry can tell, the switch drops the fourth label.
        if hop and depth - 1 + len(hop.push) <= DEEPEST_STACK:
            rule = Rule(router, 0, hop.arc, label, depth, 1, hop.push, hop.arc)
            match = {"eth_type": MPLS, "mpls_label": label, "mpls_bos": int(depth == 1)}
            flows[cookie] = _flow(cookie, rule, match, _leaving(hop, ports))
    return flows


def edge(router: int, address: str) -> dict[int, Flow]:
    """What every switch needs too: hand its host its packets, and take no labels from it."""
    rule, (cookie,) = Rule(router, 0, None, None, 0, 0, (), None), cookies(router)
    home: list[Action] = [("eth_dst", host_mac(router)), ("output", HOST_PORT)]
    labelled = {"in_port": HOST_PORT, "eth_type": MPLS, "table": 0, "priority": _PRIORITY + 1}
    guard = Flow(rule, labelled, (), own_cookie=_GUARD)
    return {cookie: _flow(cookie, rule, _for(address), home), _GUARD: guard}


def _for(address: str) -> dict[str, Any]:
    return {"eth_type": IPV4, "vlan_vid": 0, "ipv4_dst": [address, _ANY_SUBNET]}


def _leaving(hop: Hop, ports: Mapping[int, int]) -> list[Action]:
    # A switch sends nothing back out of the port that it came in by, as a router would. So
    # that port is first forgotten, by copying an empty register over it.
    return [("move", "reg1", "in_port_nxm", _PORT_BITS), ("output", ports[hop.arc])]


def _flow(cookie: int, rule: Rule, match: dict[str, Any], onward: list[Action]) -> Flow:
    if any(label not in USER_LABELS for label in (*rule.push, rule.label or USER_LABELS[0])):
        raise ValueError("a user's rule may hold only users' labels")
    match = match | {"table": 0, "priority": _PRIORITY}
    return Flow(rule, match, (*rewriting(rule), *onward), own_cookie=cookie)
