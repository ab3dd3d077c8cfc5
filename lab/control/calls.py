"""What passes between a lab and its clients: per connection, a call and a reply in JSON."""

import json
from typing import Any

import msgspec

from ...common.errors import InputError, LimitError, MachineError, MacrorouteError
from ...routing.macro.search import OverBudget
from ...topologies.formats.node_link import builtin

OBSTACLE = "obstacle"  # the verb that asks what may be holding the others up

# An error arrives as the first of these that it is.
_KINDS = OverBudget, LimitError, MachineError, InputError, MacrorouteError
_ERRORS = {kind.__name__: kind for kind in _KINDS}


def encode(value: Any) -> bytes:
    # The standard encoder, because it keeps infinities and names that are not valid Unicode.
    return json.dumps(msgspec.to_builtins(value, enc_hook=builtin, str_keys=True)).encode()


def decode(data: bytes, kind: Any) -> Any:
    return msgspec.convert(json.loads(data), kind)


def success(value: Any) -> bytes:
    return encode((None, value)) + b"\n"


def failure(error: MacrorouteError) -> bytes:
    kind = next(kind for kind in _KINDS if isinstance(error, kind))
    return encode((kind.__name__, str(error))) + b"\n"


def outcome(reply: bytes, kind: Any) -> Any:
    """The value of a `success`. A `failure` is raised."""
    error, value = json.loads(reply)
    if error:
        raise _ERRORS[error](value)
    return msgspec.convert(value, kind)
