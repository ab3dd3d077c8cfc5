"""A batch of requests, from a CSV file or from Python mappings with the same keys."""

import logging
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from ...common.errors import InputError, located, unknown
from ...common.quantities import kind_of, quantity, weight
from ...common.wording import brief
from ...topologies.formats.table import HeadedRows, read_table
from ...topologies.formats.text import read_text
from ...topologies.network import Network
from ..problem import Request, limits_of
from .keywords import request_from

Batch: TypeAlias = str | os.PathLike[str] | Iterable[Mapping[str, Any]]

_BANDWIDTHS = ("bandwidth", "min_bandwidth")
_COLUMNS = ("source", "target", "minimize", "minimise", "avoid", *_BANDWIDTHS)
_BOUND = re.compile(r"(?:maximum_|max_?)(.+)")


def read_requests(
    path: str | os.PathLike[str],
    network: Network,
    defaults: Request | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> list[Request]:
    """One request for each row, checked against the network.

    The columns are `source`, `target`, and any of `max_METRIC`, `minimize`, `bandwidth` and
    `avoid`. `defaults` stands in for empty cells.
    """
    notes: list[str] = []
    with located(path):
        table = read_table(read_text(path, encoding, notes), decimal, notes)
        rows = _RowReader(table, network, defaults)
        for column in table.columns:
            rows.learn(column)
        requests = []
        for line, row in table.rows:
            with located(f"line {line}"):
                requests.append(rows.request(row))
        if not requests:
            raise InputError("there are no requests under the header")
    if others := [name for name in table.columns if name not in (*_COLUMNS, *rows.bounded)]:
        notes.append(f"columns left out: {', '.join(others)}; a bound's column is max_METRIC")
    for note in notes:
        logging.getLogger(__name__).warning("%s: %s", os.path.basename(path), note)
    return requests


def requests_from(
    records: Iterable[Mapping[str, Any]], network: Network, defaults: Request | None = None
) -> Iterator[Request]:
    """One request for each mapping, or row of a pandas table, checked as it is reached.

    The keys are a file's columns, and `bounds`. None, NaN and "" are empty cells.
    """
    if hasattr(records, "columns") and hasattr(records, "to_dict"):
        records = records.to_dict("records")
    if isinstance(records, Mapping) or not isinstance(records, Iterable):
        raise InputError(f"requests must be a CSV file or a list of mappings, not {brief(records)}")
    rows = _RowReader(HeadedRows([], {}, [], None), network, defaults)

    def request(number: int, record: Any) -> Request:
        with located(f"request {number}"):
            if not hasattr(record, "items"):
                raise InputError(f"expected a mapping with a source and a target: {brief(record)}")
            row = {str(key): value for key, value in record.items()}
            for key in row:
                if key not in (*_COLUMNS, "bounds") and not rows.learn(key):
                    bounds = [f"max_{metric}" for metric in network.metrics]
                    raise unknown("key", key, (*_COLUMNS, "bounds", *bounds))
            filled = {key: value for key, value in row.items() if not _is_empty(value)}
            return rows.request(filled, filled.get("bounds"))

    return (request(number, record) for number, record in enumerate(records, 1))


def _is_empty(value: Any) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float) and math.isnan(value))


class _RowReader:
    def __init__(self, table: HeadedRows, network: Network, defaults: Request | None) -> None:
        self.table, self.network, self.defaults = table, network, defaults or Request("", "")
        self.bounded: dict[str, str] = {}  # column: metric

    def learn(self, column: str) -> bool:
        """Does this column hold bounds?"""
        if column in self.bounded:
            return True
        if match := _BOUND.fullmatch(column):
            with located(f"column {column!r}"):
                self.bounded[column] = self._metric(match[1])
        elif column in self.network.metrics:
            # To ignore it would drop a bound without a word.
            raise InputError(f"column {column!r}: to bound {column}, call it max_{column}")
        return column in self.bounded

    def request(self, row: Mapping[str, Any], more_bounds: Any = None) -> Request:
        source, target = self._router(row, "source"), self._router(row, "target")
        given = request_from(source, target, more_bounds).bounds
        limits_of([*given], given, self.network)  # says why, if one is flawed
        bounds = self.defaults.bounds | given
        for column, metric in self.bounded.items():
            if column in row:
                bounds[metric] = min(self._amount(row, column, metric), given.get(metric, math.inf))
                if bounds[metric] == math.inf and metric not in given:
                    del bounds[metric]
        bandwidth = self.defaults.bandwidth
        for column in row.keys() & _BANDWIDTHS:
            bandwidth = self._amount(row, column, "bandwidth")
        minimize = row.get("minimize") or row.get("minimise")
        return Request(
            source,
            target,
            bounds,
            self._metric(str(minimize)) if minimize else self.defaults.minimize,
            bandwidth,
            _srlgs(row["avoid"]) if "avoid" in row else self.defaults.avoid,
        )

    def _router(self, row: Mapping[str, Any], end: str) -> str:
        if end not in row:
            raise InputError(f"the {end} is {'empty' if self.table.columns else 'missing'}")
        return self.network.routers[self.network.index(str(row[end]))].id

    def _metric(self, name: str) -> str:
        def plain(text: str) -> str:
            return re.sub(r"[\s_-]+", "_", text).casefold()

        alike = [metric for metric in self.network.metrics if plain(metric) == plain(name)]
        if len(alike) > 1 and name not in alike:
            raise unknown("metric", name, alike)
        metric = alike[0] if len(alike) == 1 else name
        self.network.weights(metric)  # says why, if it is none
        return metric

    def _amount(self, row: Mapping[str, Any], column: str, metric: str) -> float:
        kind, unit = kind_of(metric), self.table.unit(column, metric)
        with located(column, " "):
            amount = quantity(row[column], kind, unit, self.table.decimal)
            return amount if amount == math.inf else weight(amount, kind)


def _srlgs(cell: Any) -> tuple[int, ...]:
    """From a text such as `3, 7`, from one number, or from several."""
    parts = re.split(r"[\s,;|]+", cell) if isinstance(cell, str) else cell
    texts = [str(part) for part in (parts if isinstance(parts, Iterable) else [parts])]
    if not all(re.fullmatch(r"[0-9]{1,18}(\.0)?", text) for text in texts):
        raise InputError(f"avoid must list SRLG numbers, not {brief(cell)}")
    return tuple(int(text.removesuffix(".0")) for text in texts)
