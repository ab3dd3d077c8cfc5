"""What passes between a lab and its clients: per connection, a call and a reply in JSON."""

import json
from typing import Any

import msgspec

from ...common.errors import MacrorouteError, Option
from ...topologies.formats.node_link import builtin

OBSTACLE = "obstacle"  # the verb that asks what may be holding the others up


def encode(value: Any) -> bytes:
    # The standard encoder, because it keeps infinities and names that are not valid Unicode.
    return json.dumps(msgspec.to_builtins(value, enc_hook=builtin, str_keys=True)).encode()


def decode(data: bytes, kind: Any) -> Any:
    return msgspec.convert(json.loads(data), kind)


def success(value: Any) -> bytes:
    return encode((None, value)) + b"\n"


def failure(error: MacrorouteError) -> bytes:
    """An error arrives as the nearest of its classes that is ours and that the other side has."""
    return encode(([_name(kind) for kind in type(error).__mro__], error.parts)) + b"\n"


def outcome(reply: bytes, kind: Any) -> Any:
    """The value of a `success`. A `failure` is raised."""
    classes, value = json.loads(reply)
    if classes:
        known = {_name(known): known for known in _family(MacrorouteError)}
        error = next((known[name] for name in classes if name in known), MacrorouteError)
        raise error(*(part if isinstance(part, str) else Option(**part) for part in value))
    return msgspec.convert(value, kind)


def _name(kind: type) -> str:
    return f"{kind.__module__}.{kind.__qualname__}"


def _family(kind: type[MacrorouteError]) -> list[type[MacrorouteError]]:
    """Without users' subclasses, which may take other arguments."""
    ours = (child for child in kind.__subclasses__() if child.__module__.startswith("macroroute."))
    return [kind, *(member for child in ours for member in _family(child))]
