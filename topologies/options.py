"""The options that say how to read a network. `macroroute.read` explains each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypedDict

from ..common.errors import InputError, unknown


class ReadOptions(TypedDict, total=False):
    """As a caller gives them."""

    domains: int | None
    domain_by: str | None
    id_by: str | None
    use: Mapping[str, str]
    assume: Mapping[str, float | str]
    units: Mapping[str, str]
    directed: bool
    format: str | None
    columns: str | Sequence[str] | None
    skip: int | None
    no_link: float | str | None
    sheet: str | None
    hosts: Literal["keep", "drop"] | None
    encoding: str | None
    decimal: str | None


@dataclass(frozen=True)
class Reading:
    """As a reader takes them."""

    domains: int | None = None
    domain_by: str | None = None
    id_by: str | None = None
    use: Mapping[str, str] = field(default_factory=dict)
    assume: Mapping[str, float | str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    directed: bool = False
    format: str | None = None
    columns: str | Sequence[str] | None = None
    skip: int | None = None
    no_link: float | str | None = None
    sheet: str | None = None
    hosts: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Reading":
        known = [option.name for option in fields(cls)]
        for name in options.keys() - known:
            raise unknown("option", name, known)
        reading = cls(**options)
        for name in ("use", "assume", "units"):
            if not isinstance(given := getattr(reading, name), Mapping | None):
                raise InputError(f"{name} must be a dict with metrics as its keys, not {given!r}")
        if reading.hosts not in (None, "keep", "drop"):
            raise InputError(f"--hosts must be keep or drop, not {reading.hosts!r}")
        if reading.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be '.' or ',', not {reading.decimal!r}")
        if reading.skip is not None and (type(reading.skip) is not int or reading.skip < 0):
            raise InputError(f"--skip must be a number of lines, not {reading.skip!r}")
        return reading
