"""A router's answer to a packet whose TTL ran out, which is what `traceroute` lists."""

import socket
from collections.abc import Sequence

from ...controller.lsp import follow
from ...controller.messages import Packet
from ...controller.openflow import Flow
from ...controller.packets import time_exceeded, unwrap, wrap
from ...controller.table import FlowTable
from ...topologies.network import Network
from ..network.layout import router_address


def answer_expired(
    network: Network, tables: Sequence[FlowTable], router: int, frame: bytes
) -> None:
    """A label switch has no route to the sender, so the answer joins the connection's way back.

    It joins here if that way passes here, and otherwise at the far end, as in RFC 3032.
    """
    expired = unwrap(frame)
    addresses = expired.addresses()
    ingress = addresses and _ingress(tables, source=addresses[1], target=addresses[0])
    if not ingress or not (answer := time_exceeded(expired, router_address(router))):
        return
    way_back = list(follow(network, tables, ingress))
    flow, stack = next((each for each in way_back if each[0].rule.router == router), way_back[0])
    rule = flow.rule
    onward = flow.entry().actions[-1]  # to a port, or to a group
    # A bypass may leave by the port that its packets come in by, which the action then names.
    in_port = int(flow.match["in_port"])
    tables[rule.router].emit(Packet(wrap(answer, stack, rule.router), (onward,), in_port))


def _ingress(tables: Sequence[FlowTable], source: str, target: str) -> Flow | None:
    router = int.from_bytes(socket.inet_aton(source)[2:]) - 1  # the reverse of `address`
    flows = tables[router].flows.values() if 0 <= router < len(tables) else ()
    wanted = {("ipv4_src", source), ("ipv4_dst", target)}
    return next((flow for flow in flows if wanted <= flow.match.items()), None)
