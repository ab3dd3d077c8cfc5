"""Requests and options from a Python caller's keywords."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import msgspec
import numpy as np

from ..topologies.errors import InputError, unknown
from .options import Options
from .request import Request
from .selection import adopt_selector


def request_from(
    source: Hashable,
    target: Hashable,
    bounds: Mapping[str, float] | None = None,
    minimize: str | None = None,
    bandwidth: float = 0.0,
    avoid: Iterable[int] = (),
) -> Request:
    """A NetworkX node of any type names the router whose id is its text."""
    try:
        limits = {metric: float(bound) for metric, bound in (bounds or {}).items()}
        needs = float(bandwidth), tuple(map(int, avoid))
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"bounds, bandwidth and avoid take numbers: {error}") from None
    return Request(str(source), str(target), limits, minimize or "cost", *needs)


def options_from(keywords: Mapping[str, Any]) -> Options:
    values = {k: v.item() if isinstance(v, np.generic) else v for k, v in keywords.items()}
    if callable(values.get("selector")):
        values["selector"] = adopt_selector(values["selector"])
    names = {field.name: field.encode_name for field in msgspec.structs.fields(Options)}
    for name in values.keys() - names:
        raise unknown("option", name, names)
    try:
        return msgspec.convert({names[name]: value for name, value in values.items()}, Options)
    except msgspec.ValidationError as error:
        raise InputError(f"bad option: {error}") from None
