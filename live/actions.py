"""All that the page can ask for. Behind it there may be root, so this is the whole list.

An action holds numbers and the names of routers, metrics and selectors. Each name is looked up
among those that the server offers; none is ever imported, opened or run.
"""

from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct

from ..common.errors import InputError

MOST_T = 100
_Name = Annotated[str, Meta(max_length=1000)]
_Amount = Annotated[float, Meta(ge=0, le=1e15)]
_Options = dict[_Name, Any]  # any option of a connection, by its name; a text is as typed


class _Part(Struct, forbid_unknown_fields=True):
    pass


class WantedPath(_Part):
    source: _Name
    target: _Name
    minimize: _Name = "cost"
    bounds: dict[_Name, _Amount] = {}
    bandwidth: _Amount = 0.0


class Method(_Part):
    selector: _Name = "pareto"
    T: Annotated[int, Meta(ge=1, le=MOST_T)] = 5


class _Action(_Part, tag_field="do", tag=str.lower):
    pass


class Connect(_Action):
    path: WantedPath
    method: Method = msgspec.field(default_factory=Method)
    protect: bool = False
    local_repair: bool = False
    options: _Options = {}


class Compare(_Action):
    path: WantedPath
    methods: tuple[Method, Method]
    options: _Options = {}


class Efm(_Action):
    level: Annotated[int, Meta(ge=1)]
    domain: Annotated[int, Meta(ge=0, lt=2**31)]  # its number at that level
    minimize: _Name = "cost"
    bounds: dict[_Name, _Amount] = {}
    method: Method = msgspec.field(default_factory=Method)


class Fail(_Action):
    routers: Annotated[list[_Name], Meta(max_length=2)] = []
    silent: bool = False
    selected: int | None = None  # the connection to watch, if this concerns it
    link: int | None = None  # in place of routers


class Restore(_Action):
    fault: _Name
    selected: int | None = None


class Disconnect(_Action):
    connection: int


class Watch(_Action):
    connection: int


class Ping(_Action):
    connection: int


class Launch(_Action):
    wave: Annotated[int, Meta(ge=0)]  # its position among those that the server was given
    router: _Name
    fields: dict[_Name, _Name] = {}


class Memory(_Action):
    router: _Name


Action = Connect | Compare | Efm | Fail | Restore | Disconnect | Watch | Ping | Launch | Memory


def decode(body: bytes) -> Action:
    try:
        action: Action = msgspec.json.decode(body, type=Action)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"this is not an action of the page: {error}") from None
    return action
