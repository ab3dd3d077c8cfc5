"""A router's answer to a packet whose TTL ran out, which is what `traceroute` lists."""

import socket
from collections.abc import Sequence

from ...controller import routes
from ...controller.lsp import follow
from ...controller.messages import Packet
from ...controller.openflow import Flow
from ...controller.packets import time_exceeded, unwrap, wrap
from ...controller.table import FlowTable
from ...topologies.network import Network
from ..network.layout import router_address

_FROM_CONTROLLER = 0xFFFFFFFD  # in place of a port


def answer_expired(
    network: Network, tables: Sequence[FlowTable], router: int, frame: bytes
) -> None:
    """A label switch has no route to the sender, so the answer joins the connection's way back.

    It joins here if that way passes here, and otherwise at the far end, as in RFC 3032. Without
    a connection, it takes the route that a protocol has given this router.
    """
    expired = unwrap(frame)
    addresses = expired.addresses()
    if not addresses or not (answer := time_exceeded(expired, router_address(router))):
        return
    if not (ingress := _ingress(tables, source=addresses[1], target=addresses[0])):
        if route := tables[router].flows.get(routes.cookies(_router_of(addresses[0]))[0]):
            frame = wrap(answer, route.rule.push, router)
            tables[router].emit(Packet(frame, route.actions[-1:], _FROM_CONTROLLER))
        return
    way_back = list(follow(network, tables, ingress))
    flow, stack = next((each for each in way_back if each[0].rule.router == router), way_back[0])
    rule = flow.rule
    onward = flow.entry().actions[-1]  # to a port, or to a group
    # A bypass may leave by the port that its packets come in by, which the action then names.
    in_port = int(flow.match["in_port"])
    tables[rule.router].emit(Packet(wrap(answer, stack, rule.router), (onward,), in_port))


def _router_of(address: str) -> int:
    return max(int.from_bytes(socket.inet_aton(address)[2:]) - 1, 0)  # the reverse of `address`


def _ingress(tables: Sequence[FlowTable], source: str, target: str) -> Flow | None:
    router = _router_of(source)
    flows = tables[router].flows.values() if router < len(tables) else ()
    wanted = {("ipv4_src", source), ("ipv4_dst", target)}
    return next((flow for flow in flows if wanted <= flow.match.items()), None)
