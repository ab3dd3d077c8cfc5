"""The attributes of a draft's links as columns, and the one that states each metric."""

from contextlib import suppress
from typing import Any

from ...common.errors import InputError, load_option, located, unknown
from ...common.quantities import SYNONYMS, UNITS, loose_kind, unit_worth, weight, worth
from ..limits import check_limit
from ..options import Reading
from .draft import ENDS, Draft

Column = list[Any]  # by link; None where a link has no value


class LinkAttributes:
    def __init__(self, draft: Draft, reading: Reading) -> None:
        self.draft, self.reading = draft, reading
        names = dict.fromkeys(name for edge in draft.edges for name in edge)
        check_limit("link attributes", len(names))
        check_limit("values", len(names) * len(draft.edges))
        self.names = [name for name in names if name not in ENDS]
        self.units: dict[str, float] = {}
        for kind, text in reading.units.items():
            if kind not in UNITS:
                raise unknown(f"quantity for {load_option('units')}", kind, UNITS)
            with located(load_option("units"), f" {kind} "):
                self.units[kind] = unit_worth(kind, text)

    def holding(self, metric: str) -> str | None:
        """The name under which this file's links state a metric."""
        if metric in self.reading.use:
            return self.reading.use[metric]
        for synonym in SYNONYMS.get(metric, (metric,)):
            for name in sorted(self.names, key=lambda name: name != synonym):
                alike = name == synonym or (metric in SYNONYMS and name.casefold() == synonym)
                if alike and any(value is not None for value in self.raw(name)):
                    return name
        return None if self.draft.stored else self._lookalike(metric)

    def _lookalike(self, metric: str) -> str | None:
        """An attribute such as `LinkDelay` or `delay_ms`, if every link has a sound value in it."""
        for name in self.names:
            kind, symbol = loose_kind(name)
            if kind == metric:
                with suppress(InputError):
                    if None not in self.parse(name, kind):
                        self.draft.units.setdefault(name, worth(symbol, kind) if symbol else 1.0)
                        return name
        return None

    def raw(self, attribute: str) -> Column:
        if attribute == "hops" and attribute not in self.names:
            return [1] * len(self.draft.edges)
        values = [edge.get(attribute) for edge in self.draft.edges]
        return [None if type(value) is str and not value.strip() else value for value in values]

    def parse(self, attribute: str, kind: str) -> Column:
        values = self.raw(attribute)
        unit = self.units.get(kind) or self.draft.units.get(attribute, 1.0)
        known: dict[Any, float] = {}
        most = 1 if kind == "loss" else 2**53
        for number, value in enumerate(values):
            if value is None or (unit == 1 and type(value) is int and 0 <= value <= most):
                continue
            if type(value) is str and value in known:
                values[number] = known[value]
                continue
            try:
                values[number] = weight(value, kind, unit, self.draft.decimal)
            except InputError as error:
                raise InputError(f"{self.draft.edge_place(number)}: {attribute} ", error) from None
            if type(value) is str:
                known[value] = values[number]
        return values
