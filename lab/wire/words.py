"""A wave in words."""

from collections.abc import Mapping, Sequence
from typing import Any

import msgspec
from msgspec import Struct

from ...agents.custom.carrier import Carrier
from ...agents.mechanism.wave import ProtocolWave
from ...agents.transports.wire import Parcel
from ...routing.macro.selection import Selection
from ...topologies.network import Network
from .kinds import ARC_FIELDS, ROUTER_FIELDS

# Shown already, or of no interest to a reader. Wireshark shows them.
_HIDDEN = frozenset(
    {"job", "level", "credit", "launched", "latency", "age", "homes", "closed", "delays"}
)
_MOST_ITEMS = 3
_DEEPEST = 2
_LONGEST_VALUE = 200
_MOST_JOBS = 1000


class Narrator:
    """It remembers each search's metrics, since the waves that flood carry only the numbers."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._metrics: dict[int, Sequence[str]] = {}  # by job
        self._job = 0

    def tell(self, parcel: Parcel[ProtocolWave]) -> str:
        wave = parcel.wave
        self._job = wave.job
        head = f"{wave.__struct_config__.tag} for {self._router(parcel.to)}"
        head += f" (job {wave.job}, level {wave.level})"
        return ": ".join(filter(None, [head, self._fields(_fields_to_show(wave), 0), _users(wave)]))

    def _fields(self, fields: Mapping[Any, Any], depth: int) -> str:
        said = [self._field(str(name), value, depth) for name, value in fields.items()]
        return ", ".join(filter(None, said))

    def _field(self, name: str, value: Any, depth: int) -> str:
        if isinstance(value, Selection):
            self._metrics[self._job] = value.metrics
            if len(self._metrics) > _MOST_JOBS:
                del self._metrics[next(iter(self._metrics))]
            return f"selector {value.selector}, metrics {' '.join(value.metrics)}"
        if name == "routers" and _whole_numbers(value):
            return f"origin {self._router(value[0])}, path {self._value(name, value, depth)}"
        words = self._value(name, value, depth)
        return words and f"{'path' if name == 'arcs' else name.replace('_', ' ')} {words}"

    def _value(self, name: str, value: Any, depth: int) -> str:
        if isinstance(value, bytes):
            return ""  # a digest, or what `shown` gives in words
        if _is_record(value):
            inner = self._fields(_fields_to_show(value), depth + 1) if depth < _DEEPEST else ""
            return inner and f"({inner})"
        if isinstance(value, dict):
            return " ".join(f"{k}={self._value('', v, depth)}" for k, v in value.items())
        if isinstance(value, tuple | list):
            return self._sequence(name, value, depth)
        if type(value) is int and name in ROUTER_FIELDS:
            return self._router(value)
        if type(value) is int and name in ARC_FIELDS:
            return self._path([value])
        return f"{value:.6g}" if isinstance(value, float) else str(value)

    def _sequence(self, name: str, items: Sequence[Any], depth: int) -> str:
        if not items:
            return ""
        if all(isinstance(item, Struct) and hasattr(item, "router") for item in items):
            return "at " + " ".join(self._router(item.router) for item in items)
        if _whole_numbers(items) and name in ARC_FIELDS:
            return self._path(items)
        words = [self._value(name, item, depth) for item in items]
        if name == "weights" and len(metrics := self._metrics.get(self._job, ())) == len(items):
            return " ".join(map(self._weight, metrics, items))
        if _is_record(items[0]) and len(items) > _MOST_ITEMS:
            words[_MOST_ITEMS:] = [f"and {len(items) - _MOST_ITEMS} more"]
        return (" > " if name == "routers" else " ").join(filter(None, words))

    def _weight(self, metric: str, weight: float) -> str:
        known = metric in self._network.metrics
        return f"{metric}={self._network.value(metric, weight) if known else weight:.6g}"

    def _path(self, arcs: Sequence[int]) -> str:
        network, words, here = self._network, "", None
        if not all(0 <= arc < len(network.tails) for arc in arcs):
            return " ".join(map(str, arcs))
        for arc in arcs:
            if network.tails[arc] != here:
                words += f" {self._router(network.tails[arc])}"
            here = network.heads[arc]
            words += f" > {self._router(here)}"
        return words.strip()

    def _router(self, number: int) -> str:
        names = self._network.names
        return names[number] if 0 <= number < len(names) else str(number)


def _is_record(value: object) -> bool:
    return isinstance(value, Struct) or hasattr(value, "_asdict")


def _fields_to_show(record: Any) -> dict[str, Any]:
    """Those that are not hidden, and do not have their default value."""
    if isinstance(record, Struct):
        held = [
            (f.name, getattr(record, f.name), f.default) for f in msgspec.structs.fields(record)
        ]
    else:
        held = [(name, value, None) for name, value in record._asdict().items()]
    fields = {
        name: value
        for name, value, default in held
        if name not in _HIDDEN and value not in (default, None)
    }
    if "routers" in fields:
        fields.pop("arcs", None)  # the same path again
    return fields


def _users(wave: ProtocolWave) -> str:
    """The fields of a user's wave that this one carries. Their names mean nothing to us."""
    try:
        fields = wave.shown() if isinstance(wave, Carrier) else {}
        return ", ".join(f"{name} {value!s:.{_LONGEST_VALUE}}" for name, value in fields.items())
    except (msgspec.DecodeError, AttributeError):
        return ""


def _whole_numbers(items: Any) -> bool:
    return isinstance(items, tuple | list) and {type(item) for item in items} == {int}
