"""What passes between the tables and the Ryu app: OpenFlow's objects as plain data."""

from typing import Any, Literal

from msgspec import Struct

CONTROLLER = 0  # in place of a switch's number: the app itself answers

Action = tuple[Any, ...]  # a name, then its arguments; one that names a field sets it
Message = tuple[str, Any]  # a verb such as "add flow", "delete meter", "list" or "send"; its object


class Entry(Struct, frozen=True):
    """A flow entry."""

    cookie: int
    match: dict[str, Any]
    actions: tuple[Action, ...]
    meter: int = 0


class Meter(Struct, frozen=True):
    id: int
    kbps: int
    burst: int  # kbit


class Bucket(Struct, frozen=True):
    watch: int  # a port
    actions: tuple[Action, ...]


class Group(Struct, frozen=True):
    """A fast-failover group: it acts as the first bucket whose port is up."""

    id: int
    buckets: tuple[Bucket, ...]


class Packet(Struct, frozen=True):
    """A frame for a switch to send."""

    frame: bytes
    actions: tuple[Action, ...]
    in_port: int


class Held(Struct):
    """What a switch says that it holds."""

    flows: list[tuple[Entry, int, int]] = []  # with the packets and bytes that matched
    groups: list[Group] = []
    meters: list[Meter] = []
    policed: list[tuple[int, int]] = []  # a meter's id, and the packets that it dropped

    def extend(self, more: "Held") -> None:
        for kind in self.__struct_fields__:
            getattr(self, kind).extend(getattr(more, kind))


class Order(Struct):
    """Messages for the app to send to a switch, followed by a barrier."""

    switch: int
    xid: int
    messages: list[Message]


class Event(Struct):
    """What the app heard from a switch. `done` is the barrier's reply."""

    switch: int
    kind: Literal["up", "down", "error", "held", "done", "expired"]
    xid: int = 0
    error: str | None = None
    held: Held | None = None
    frame: bytes = b""  # whose TTL ran out
