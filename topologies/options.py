"""The options that say how to read a network. The flags and the keys under `load` follow from
`Reading`. This imports nothing slow, since `--help` reads it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, Self, TypedDict

from ..common.errors import InputError, load_option, located, spelled, unknown


def _option(metavar: str | None, help: str, default: object = None) -> Any:
    return field(default=default, metadata={"metavar": metavar, "help": help})


def _pairs(metavar: str, help: str, example: str) -> Any:
    about = {"metavar": metavar, "help": help, "example": example}
    return field(default_factory=dict, metadata=about)


@dataclass(frozen=True)
class Reading:
    domains: int | None = _option("N", "Partition the network into N domains.")
    domain_by: str | None = _option("ATTR", "Take domains from this router attribute.")
    id_by: str | None = _option("ATTR", "Take ids from this router attribute.")
    use: Mapping[str, str] = _pairs(
        "METRIC[=ATTR]", "Take a metric from a link attribute.", "cost=km"
    )
    assume: Mapping[str, float | str] = _pairs(
        "METRIC=VALUE", "The value for links that have none.", "delay=5"
    )
    units: Mapping[str, str] = _pairs(
        "NAME=UNIT", "The unit of delay, bandwidth, loss or length.", "delay=us"
    )
    format: str | None = _option("NAME", "Read FILE as this format, such as matrix.")
    columns: str | Sequence[str] | None = _option(
        "A,B,...", "A list's columns, as in source,target,-,cost."
    )
    skip: int | None = _option("N", "The links start after the first N lines.")
    directed: bool = _option(None, "Links run one way, where the file does not say.", False)
    no_link: float | str | None = _option("VALUE", "What means no link in a matrix.")
    sheet: str | None = _option("NAME", "The sheet of a workbook.")
    encoding: str | None = _option("NAME", "The code page of a file that is not Unicode.")
    decimal: str | None = _option("MARK", "The decimal mark, where 1,234 is ambiguous.")
    hosts: str | None = _option("keep|drop", "Make an emulator's hosts routers, or not.")

    def __post_init__(self) -> None:
        for name in ("use", "assume", "units"):
            if not isinstance(given := getattr(self, name), Mapping):
                raise InputError(f"{name} must be a dict with metrics as its keys, not {given!r}")
        if self.hosts not in (None, "keep", "drop"):
            raise InputError(load_option("hosts"), f" must be keep or drop, not {self.hosts!r}")
        if self.decimal not in (None, ".", ","):
            raise InputError(load_option("decimal"), f" must be '.' or ',', not {self.decimal!r}")
        if self.skip is not None and (type(self.skip) is not int or self.skip < 0):
            raise InputError(load_option("skip"), f" must be a number of lines, not {self.skip!r}")

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Self:
        """From a Python caller's keywords. A value of None is left out."""
        return cls(**_known(keywords, "option"))

    @classmethod
    def from_data(cls, load: Mapping[str, Any]) -> Self:
        """From the key `load` of a study or a scenario."""
        from ..common.plain_data import convert

        with located("load"), spelled(lambda option: f"`{option.name}`"):
            return convert(_known(load, "key"), cls)


def _known(given: Mapping[str, Any], noun: str) -> dict[str, Any]:
    known = [option.name for option in fields(Reading)]
    for name in given.keys() - known:
        raise unknown(noun, str(name), known)
    return {name: value for name, value in given.items() if value is not None}


class ReadOptions(TypedDict, total=False):
    """`Reading` as keywords. Editors complete only what is written out, so a test holds the two
    together."""

    domains: int | None
    domain_by: str | None
    id_by: str | None
    use: Mapping[str, str]
    assume: Mapping[str, float | str]
    units: Mapping[str, str]
    format: str | None
    columns: str | Sequence[str] | None
    skip: int | None
    directed: bool
    no_link: float | str | None
    sheet: str | None
    encoding: str | None
    decimal: str | None
    hosts: Literal["keep", "drop"] | None
