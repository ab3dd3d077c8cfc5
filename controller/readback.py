"""What a switch says that it holds, compared with what it should hold."""

from collections.abc import Mapping
from typing import Literal

from .messages import Entry, Held
from .openflow import Flow

Fault = Literal["missing", "changed"]


class Readback:
    def __init__(self, wanted: Mapping[int, Flow], held: Held) -> None:
        """`wanted` is by cookie, and as it stood when the switch was asked."""
        self.wanted = wanted
        self.policed = dict(held.policed)  # packets, by meter
        self.counters: dict[int, tuple[int, int]] = {}  # packets and bytes, by cookie
        self.faults: dict[int, Fault] = dict.fromkeys(wanted, "missing")  # by cookie
        self.strays: list[Entry] = []  # entries that nobody asked for
        for entry, packets, size in held.flows:
            flow = wanted.get(entry.cookie)
            if flow is None or entry.match != flow.match:
                self.strays.append(entry)
                continue
            self.counters[entry.cookie] = packets, size
            self.faults[entry.cookie] = "changed"
            group_matches = flow.group is None or flow.group in held.groups
            meter_matches = flow.meter is None or flow.meter in held.meters
            if entry == flow.entry() and group_matches and meter_matches:
                del self.faults[entry.cookie]
