"""A table against a model switch, behind a controller that dies at any moment."""

from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from macroroute.agents.mechanism.labels import Rule
from macroroute.controller.messages import Bucket, Event, Group, Held, Meter
from macroroute.controller.openflow import Flow
from macroroute.controller.table import FlowTable


class Switch:
    def __init__(self):
        self.flows, self.orders = {}, []
        self.parts = {"meter": {}, "group": {}}
        self.table = FlowTable(1, self.orders.append)
        self.reconnect()

    def reconnect(self):
        self.orders.clear()
        self.table.hear(Event(1, "down"))
        self.table.hear(Event(1, "up"))

    def obey(self, answer=True):
        order, events = self.orders.pop(0), []
        for verb, subject in order.messages:
            if verb == "list":
                events.append(Event(1, "held", order.xid, held=self._list(subject)))
            else:
                self.change(*verb.split(), subject)
        for event in [*events, Event(1, "done", order.xid)] if answer else ():
            self.table.hear(event)

    def settle(self):
        while self.orders:
            self.obey()

    def change(self, command, kind, subject):
        if (command, kind) == ("add", "flow"):
            assert all(id in self.parts[kind] for kind, id in uses(subject))
            self.flows[subject.cookie] = subject
        elif kind == "flow":
            self.flows.pop(subject, None)
        elif command == "delete":
            self.parts[kind].pop(subject, None)
            self.flows = {c: e for c, e in self.flows.items() if (kind, subject) not in uses(e)}
        else:
            assert (subject.id in self.parts[kind]) == (command == "modify")
            self.parts[kind][subject.id] = subject

    def _list(self, kinds):
        if kinds == "flows":
            return Held(flows=[(entry, 0, 0) for entry in self.flows.values()])
        return Held(**{kinds: list(self.parts.get(kinds[:-1], {}).values())})


def uses(entry):
    return [("meter", entry.meter)] * bool(entry.meter) + [
        action for action in entry.actions if action[0] == "group"
    ]


def some_flow(number, port=2, guarded=False):
    meter = Meter(number, 1000, 128) if number % 2 else None
    group = Group(0, (Bucket(port, (("output", port),)),)) if guarded else None
    actions = () if guarded else (("output", port),)
    return Flow(Rule(0, 0, 0, number, 1, 1, (), 0), {"mpls_label": number}, actions, meter, group)


@given(st.lists(st.tuples(st.sampled_from("+*-ooxk"), st.integers(1, 4)), max_size=40))
def test_the_switch_ends_as_asked_and_each_change_is_confirmed_once(steps):
    switch, wanted, confirmed = Switch(), {}, []
    for position, (step, cookie) in enumerate(steps):
        if step in "+*":
            wanted[cookie] = position, step == "*"
            switch.table.install(some_flow(cookie, *wanted[cookie]), confirmed.append)
        elif step == "-":
            wanted.pop(cookie, None)
            switch.table.remove(cookie, confirmed.append)
        elif switch.orders and step != "k":
            switch.obey(answer=step == "o")
        if step in "xk":
            switch.reconnect()
    switch.settle()
    groups, found = dict(switch.parts["group"]), {}
    for cookie, entry in switch.flows.items():
        verb, number = entry.actions[-1]
        found[cookie] = (
            number if verb == "output" else groups.pop(number).buckets[0].watch,
            verb == "group",
        )
    assert (found, groups) == (wanted, {})
    assert switch.parts["meter"].keys() == {cookie for cookie in wanted if cookie % 2}
    assert confirmed == [None] * sum(step in "+*-" for step, _ in steps)


def test_a_reading_names_every_difference_and_a_reconnection_mends_them():
    switch, readings = Switch(), []
    for cookie in range(1, 6):
        switch.table.install(some_flow(cookie, guarded=cookie == 4), lambda _: None)
    switch.settle()
    stray = some_flow(8).entry()
    switch.change("modify", "meter", Meter(1, 5, 128))
    switch.change("add", "flow", replace(switch.flows[2], actions=()))
    switch.change("delete", "flow", 3)
    switch.change("modify", "group", Group(1, ()))
    switch.change("add", "flow", stray)
    switch.table.read(readings.append)
    switch.table.install(some_flow(6), lambda _: None)  # still on its way, and so no difference
    switch.settle()
    switch.reconnect()
    switch.settle()
    switch.table.read(readings.append)
    switch.settle()
    assert [(reading.faults, reading.strays) for reading in readings] == [
        ({1: "changed", 2: "changed", 3: "missing", 4: "changed"}, [stray]),
        ({}, []),
    ]


def test_a_change_is_confirmed_by_the_barrier_with_the_switchs_error():
    switch, confirmed = Switch(), []
    switch.obey()
    switch.table.install(some_flow(2), confirmed.append)
    xid = switch.orders[0].xid
    switch.table.hear(Event(1, "error", xid, "table full"))
    assert not confirmed
    switch.table.hear(Event(1, "done", xid))
    assert confirmed == ["table full"]
