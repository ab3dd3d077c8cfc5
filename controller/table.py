"""What one switch should hold, and the orders that bring it there. It does no I/O.

The table outlives the controller. Whenever the switch connects, the table reads what it holds and
corrects the difference, and only then confirms the changes that were waiting.
"""

from collections.abc import Callable, Mapping
from itertools import count

from msgspec.structs import replace

from .messages import Event, Group, Held, Message, Meter, Order, Packet
from .openflow import Flow
from .readback import Readback

Done = Callable[[str | None], None]  # with what went wrong, if anything did


class _Question:
    def __init__(self, then: Callable[[Held, str | None], None]) -> None:
        self.then, self.held = then, Held()
        self.error: str | None = None


class FlowTable:
    def __init__(self, switch: int, send: Callable[[Order], None]) -> None:
        self.switch, self._send = switch, send
        self.flows: dict[int, Flow] = {}  # by cookie
        self.synced = False  # the switch is connected, and has been told of every flow
        self._xids, self._group_ids = count(1), count(1)
        self._asked: dict[int, _Question] = {}
        self._unconfirmed: dict[object, Done] = {}

    def install(self, flow: Flow, done: Done) -> None:
        """A flow with the same cookie is replaced in one step. Its meter keeps its counts."""
        old = self.flows.get(flow.cookie)
        meters = ([f.meter] if f and f.meter else [] for f in (flow, old))
        messages, old_meter = _corrections("meter", *meters)
        if flow.group:
            # Always a new group, so that no packet meets new labels with the old ports.
            flow = replace(flow, group=replace(flow.group, id=next(self._group_ids)))
            messages.append(("add group", flow.group))
        messages += [("add flow", flow.entry()), *old_meter]
        if old and old.group:
            messages.append(("delete group", old.group.id))
        self.flows[flow.cookie] = flow
        self._change(messages, done)

    def remove(self, cookie: int, done: Done) -> None:
        messages: list[Message] = [("delete flow", cookie)]
        flow = self.flows.pop(cookie, None)
        if flow and flow.group:
            messages.append(("delete group", flow.group.id))
        if flow and flow.meter:
            messages.append(("delete meter", flow.meter.id))
        self._change(messages, done)

    def update(self, flows: Mapping[int, Flow | None], done: Done) -> None:
        """Install or remove many flows, by cookie, in one order. They have no meter or group."""
        messages: list[Message] = []
        for cookie, flow in flows.items():
            if flow:
                self.flows[cookie] = flow
                messages.append(("add flow", flow.entry()))
            elif self.flows.pop(cookie, None):
                messages.append(("delete flow", cookie))
        self._change(messages, done)

    def read(self, then: Callable[[Readback], None]) -> None:
        """Ask what the switch holds. No reply comes if it is or becomes unreachable."""
        # A switch works in order, so later changes cannot show in its answer.
        wanted = dict(self.flows)
        kinds = ["flows"]
        kinds += ["groups"] if any(flow.group for flow in wanted.values()) else []
        kinds += ["meters", "policed"] if any(flow.meter for flow in wanted.values()) else []
        self._ask([("list", kind) for kind in kinds], lambda held, _: then(Readback(wanted, held)))

    def emit(self, packet: Packet) -> None:
        self._ask([("send", packet)], lambda *_: None)

    def hear(self, event: Event) -> None:
        if event.kind in ("up", "down"):
            self.synced = False
            self._asked.clear()
            if event.kind == "up":
                self._ask(
                    [("list", kind) for kind in ("flows", "groups", "meters")], self._reconcile
                )
        elif question := self._asked.get(event.xid):
            question.error = question.error or event.error
            if event.held:
                question.held.extend(event.held)
            if event.kind == "done":
                del self._asked[event.xid]
                question.then(question.held, question.error)

    def _change(self, messages: list[Message], done: Done) -> None:
        ticket = object()
        self._unconfirmed[ticket] = done
        if self.synced:
            self._order(messages, [ticket])

    def _reconcile(self, held: Held, _: str | None) -> None:
        flows = self.flows.values()
        meters, old_meters = _corrections("meter", [f.meter for f in flows if f.meter], held.meters)
        groups, old_groups = _corrections("group", [f.group for f in flows if f.group], held.groups)
        strays = {entry.cookie for entry in Readback(self.flows, held).strays}
        messages: list[Message] = [*meters, *groups, *(("delete flow", c) for c in strays)]
        # Adding a flow that is already there disturbs neither its traffic nor its counters.
        messages += [("add flow", flow.entry()) for flow in flows]
        messages += [*old_groups, *old_meters]  # last, since deleting one deletes its flows too
        self.synced = True
        if messages or self._unconfirmed:
            self._order(messages, list(self._unconfirmed))

    def _order(self, messages: list[Message], tickets: list[object]) -> None:
        def confirm(_: Held, error: str | None) -> None:
            for ticket in tickets:
                self._unconfirmed.pop(ticket)(error)

        self._ask(messages, confirm)

    def _ask(self, messages: list[Message], then: Callable[[Held, str | None], None]) -> None:
        xid = next(self._xids) % 2**32
        self._asked[xid] = _Question(then)
        self._send(Order(self.switch, xid, messages))


def _corrections(
    kind: str, wanted: list[Meter] | list[Group], held: list[Meter] | list[Group]
) -> tuple[list[Message], list[Message]]:
    """The messages that put the wanted meters or groups right, and those that remove the rest."""
    present = {each.id: each for each in held}
    messages: list[Message] = []
    for each in wanted:
        if (found := present.pop(each.id, None)) != each:
            messages.append((f"{'modify' if found else 'add'} {kind}", each))
    return messages, [(f"delete {kind}", id) for id in present]
