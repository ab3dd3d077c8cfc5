"""Following a label-switched path (LSP) from table to table."""

from collections.abc import Iterator, Sequence

from ..topologies.network import Network
from .openflow import Flow, cookie
from .table import FlowTable


def follow(
    network: Network, tables: Sequence[FlowTable], ingress: Flow
) -> Iterator[tuple[Flow, tuple[int, ...]]]:
    """Each flow that a packet should meet, and the stack that it leaves with, top first."""
    flow: Flow | None = ingress
    stack: tuple[int, ...] = ()
    while flow:
        rule = flow.rule
        stack = rule.push + stack[rule.pop :]
        yield flow, stack
        if rule.leaves is None:
            return
        flow = tables[network.heads[rule.leaves]].flows.get(cookie(rule.connection, stack[0]))
