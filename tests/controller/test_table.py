"""A table against a model switch, behind a controller that dies at any moment."""

from hypothesis import given
from hypothesis import strategies as st

from macroroute.controller.openflow import Flow, Meter
from macroroute.controller.table import Event, Table


class Switch:
    def __init__(self):
        self.flows, self.meters, self.orders = {}, set(), []
        self.table = Table(1, self.orders.append)

    def reconnect(self):
        self.orders.clear()
        self.table.hear(Event(1, "down"))
        self.table.hear(Event(1, "up"))

    def obey(self, answer=True):
        order, events = self.orders.pop(0), []
        for verb, subject in order.messages:
            if verb == "add flow":
                assert not subject.meter or subject.meter.id in self.meters
                self.flows[subject.cookie] = subject
            elif verb == "delete flow":
                self.flows.pop(subject, None)
            elif verb == "add meter":
                assert subject.id not in self.meters
                self.meters.add(subject.id)
            elif verb == "delete meter":
                self.meters.discard(subject)
            else:
                kind = verb.split()[1]
                rows = [(key, 0, 0) for key in getattr(self, kind)]
                events.append(Event(1, kind, order.xid, rows=rows))
        for event in [*events, Event(1, "done", order.xid)] if answer else ():
            self.table.hear(event)


@given(st.lists(st.tuples(st.sampled_from("++--ooxk"), st.integers(1, 4)), max_size=40))
def test_the_switch_ends_as_asked_and_each_change_is_confirmed_once(steps):
    switch, wanted, confirmed = Switch(), {}, []
    switch.reconnect()
    for position, (step, cookie) in enumerate(steps):
        if step == "+":
            meter = Meter(cookie, 1000, 128) if cookie % 2 else None
            wanted[cookie] = Flow(cookie, {}, (("output", position),), meter)
            switch.table.install(wanted[cookie], confirmed.append)
        elif step == "-":
            wanted.pop(cookie, None)
            switch.table.remove(cookie, confirmed.append)
        elif switch.orders and step != "k":
            switch.obey(answer=step == "o")
        if step in "xk":
            switch.reconnect()
    while switch.orders:
        switch.obey()
    assert switch.flows == wanted
    assert switch.meters == {cookie for cookie in wanted if cookie % 2}
    assert confirmed == [None] * sum(step in "+-" for step, _ in steps)


def test_a_change_is_confirmed_by_the_barrier_with_the_switchs_error():
    switch, confirmed = Switch(), []
    switch.reconnect()
    switch.obey()
    switch.table.install(Flow(1, {}, ()), confirmed.append)
    xid = switch.orders[0].xid
    switch.table.hear(Event(1, "error", xid, "table full"))
    assert not confirmed
    switch.table.hear(Event(1, "done", xid))
    assert confirmed == ["table full"]
