"""The `key: value` records of a study file: checking them, and spelling out their sweeps."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import product
from typing import Any, TypeVar

import msgspec

from ...common.errors import InputError, located, unknown
from ...common.plain_data import convert

_T = TypeVar("_T")
Record = dict[str, Any]

_MOST_SETTINGS = 1000


def sweep(record: Record, whole: Collection[str] = ()) -> Iterator[Record]:
    """Every combination of the values given as lists. The keys in `whole` take a list as it is."""
    choices = {k: [v] if k in whole else listed(v) for k, v in record.items()}
    for key, values in choices.items():
        if not values:
            raise InputError(f"`{key}` is an empty list")
    if math.prod(map(len, choices.values())) > _MOST_SETTINGS:
        raise InputError(f"the lists make more than {_MOST_SETTINGS:,} combinations")
    for combination in product(*choices.values()):
        yield dict(zip(choices, combination, strict=True))


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def as_lists(record: Record, *keys: str) -> Record:
    return {key: listed(record[key]) for key in keys if key in record}


def entries_of(record: Record, key: str) -> list[Any]:
    if key != "figures" and record.get(key) in (None, []):
        raise InputError(f"there are no `{key}`; `macroroute study show selectors` has an example")
    return listed(record[key])


def checked(value: Any, keys: Collection[str]) -> Record:
    if not isinstance(value, dict):
        raise InputError(f"expected `key: value` pairs, not {str(value)[:40]!r}")
    for key in value:
        if key not in keys:
            raise unknown("key", str(key), keys)
    return {key: item for key, item in value.items() if item is not None}


def value_of(record: Record, key: str, kind: type[_T], default: _T) -> _T:
    with located(key):
        return convert(record.get(key, default), kind)


def check_distinct(key: str, entries: list[Any]) -> None:
    counts = Counter(msgspec.json.encode(entry, order="sorted") for entry in entries)
    for entry, times in counts.items():
        if times > 1:
            raise InputError(f"two of the {key} are alike: {entry.decode()[:120]}")
