"""What one switch should hold, and the orders that make it so. It does no I/O.

The table outlives the controller. Whenever the switch connects, the table reads what it holds and
mends the difference, and only then confirms the changes that were waiting.
"""

from collections.abc import Callable
from itertools import count
from typing import Any, Literal

from msgspec import Struct

from .openflow import Flow

Done = Callable[[str | None], None]  # with what went wrong, if anything did
Verb = Literal["add flow", "delete flow", "add meter", "delete meter", "list flows", "list meters"]
Message = tuple[Verb, Any]


class Order(Struct):
    """Messages for the app to send to a switch, followed by a barrier."""

    switch: int
    xid: int
    messages: list[Message]


class Event(Struct):
    """What the app heard from a switch. `done` is the barrier's reply."""

    switch: int
    kind: Literal["up", "down", "error", "flows", "meters", "done"]
    xid: int = 0
    error: str | None = None
    rows: list[tuple[int, int, int]] = []  # a flow's cookie or a meter's id, packets, bytes


class Reply(Struct):
    error: str | None = None
    flows: dict[int, tuple[int, int]] = {}  # cookie: packets and bytes that matched
    meters: dict[int, tuple[int, int]] = {}  # id: packets and bytes that it dropped


class Table:
    def __init__(self, switch: int, send: Callable[[Order], None]) -> None:
        self.switch, self._send = switch, send
        self.flows: dict[int, Flow] = {}  # by cookie
        self.in_step = False  # the switch is connected, and has been told of every flow
        self._xids = count(1)
        self._asked: dict[int, tuple[Reply, Callable[[Reply], None]]] = {}
        self._unconfirmed: dict[object, Done] = {}

    def install(self, flow: Flow, done: Done) -> None:
        """A flow with the same cookie is replaced in one step, and its meter runs on."""
        messages: list[Message] = [("add flow", flow)]
        if flow.meter and flow.cookie not in self.flows:
            messages.insert(0, ("add meter", flow.meter))
        self.flows[flow.cookie] = flow
        self._change(messages, done)

    def remove(self, cookie: int, done: Done) -> None:
        messages: list[Message] = [("delete flow", cookie)]
        if (flow := self.flows.pop(cookie, None)) and flow.meter:
            messages.append(("delete meter", flow.meter.id))
        self._change(messages, done)

    def read(self, then: Callable[[Reply], None]) -> None:
        """Ask for the counters. No reply comes if the switch is or becomes unreachable."""
        self._ask([("list flows", None), ("list meters", None)], then)

    def hear(self, event: Event) -> None:
        if event.kind in ("up", "down"):
            self.in_step = False
            self._asked.clear()
            if event.kind == "up":
                self.read(self._reconcile)
        elif event.xid in self._asked:
            reply, then = self._asked[event.xid]
            if event.kind == "done":
                del self._asked[event.xid]
                then(reply)
            elif event.kind == "error":
                reply.error = reply.error or event.error
            else:
                counters = reply.flows if event.kind == "flows" else reply.meters
                counters.update((key, (packets, size)) for key, packets, size in event.rows)

    def _change(self, messages: list[Message], done: Done) -> None:
        ticket = object()
        self._unconfirmed[ticket] = done
        if self.in_step:
            self._order(messages, [ticket])

    def _reconcile(self, held: Reply) -> None:
        meters = {flow.meter.id: flow.meter for flow in self.flows.values() if flow.meter}
        messages: list[Message] = [("delete flow", c) for c in held.flows if c not in self.flows]
        messages += [("delete meter", id) for id in held.meters if id not in meters]
        messages += [("add meter", meter) for id, meter in meters.items() if id not in held.meters]
        # Adding a flow that is already there disturbs neither its traffic nor its counters.
        messages += [("add flow", flow) for flow in self.flows.values()]
        self.in_step = True
        if messages or self._unconfirmed:
            self._order(messages, list(self._unconfirmed))

    def _order(self, messages: list[Message], tickets: list[object]) -> None:
        def confirm(reply: Reply) -> None:
            for ticket in tickets:
                self._unconfirmed.pop(ticket)(reply.error)

        self._ask(messages, confirm)

    def _ask(self, messages: list[Message], then: Callable[[Reply], None]) -> None:
        xid = next(self._xids) % 2**32
        self._asked[xid] = Reply(), then
        self._send(Order(self.switch, xid, messages))
