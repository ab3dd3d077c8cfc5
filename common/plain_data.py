"""From the plain data of a user's YAML or JSON to a typed record, with errors in plain words."""

import re
from collections.abc import Iterator
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from .errors import InputError, MacrorouteError, unknown

_T = TypeVar("_T")

# msgspec tells the cause and the place only in its message.
_WORDING = {
    "Object missing required field": "it lacks",
    "Invalid enum value": "cannot be",
    "Expected": "expected",
    " | null": "",
    "`float`": "a number",
    "`int`": "a whole number",
    "`str`": "text",
    "`bool`": "true or false",
    "`array`": "a list",
    "`object`": "`key: value` pairs",
}


def convert(value: Any, kind: type[_T]) -> _T:
    """The value as this type. A number may be in quotes. An error names the key that is wrong."""
    try:
        return msgspec.convert(value, kind, strict=False)
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at `$")
        place = place.strip(".`").removesuffix("[...]")
        prefix = f"{place}: " if place else ""
        if isinstance(error.__cause__, MacrorouteError):  # from the record's own checks
            raise InputError(prefix, error.__cause__) from None
        if key := re.fullmatch(r"Object contains unknown field `(.*)`", cause, re.DOTALL):
            path = re.findall(r"(?:^|\.)(\w+)", place)
            known = _keys(inspect.type_info(kind), path)
            raise InputError(prefix, unknown("key", key[1], known)) from None
        for theirs, ours in _WORDING.items():
            cause = cause.replace(theirs, ours)
        cause = re.sub(r"(?<=[<>=] )\d+\.0$", lambda limit: f"{float(limit[0]):g}", cause)
        raise InputError(prefix, cause) from None


def _keys(kind: inspect.Type, path: list[str]) -> Iterator[str]:
    """The keys of the record that this path of keys leads to."""
    match kind:
        case inspect.StructType(fields=fields):
            for field in fields:
                if not path:
                    yield field.encode_name
                elif field.encode_name == path[0]:
                    yield from _keys(field.type, path[1:])
        case inspect.UnionType(types=types):
            for one in types:
                yield from _keys(one, path)
        case (
            inspect.Metadata(type=inner)
            | inspect.CollectionType(item_type=inner)
            | inspect.DictType(value_type=inner)
        ):
            yield from _keys(inner, path)
