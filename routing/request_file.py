"""A batch of requests in a CSV file."""

import logging
import math
import os
import re
from collections.abc import Mapping, Sequence

from ..topologies.errors import InputError, unknown
from ..topologies.formats.draft import located
from ..topologies.formats.table import Table, read_table
from ..topologies.formats.text import read_text
from ..topologies.network import Network
from ..topologies.quantities import kind_of, quantity, weight
from .request import Request

_BANDWIDTHS = ("bandwidth", "min_bandwidth")
_COLUMNS = ("source", "target", "minimize", "minimise", "avoid", *_BANDWIDTHS)


def read_requests(
    path: str | os.PathLike[str],
    network: Network,
    *,
    bounds: Mapping[str, float] | None = None,
    minimize: str = "cost",
    bandwidth: float = 0.0,
    avoid: Sequence[int] = (),
    encoding: str | None = None,
    decimal: str | None = None,
) -> list[Request]:
    """One request for each row, checked against the network.

    The columns are `source`, `target`, and any of `max_METRIC`, `minimize`, `bandwidth` and
    `avoid`. The keywords of the same names stand in for empty cells.
    """
    defaults = Request("", "", dict(bounds or {}), minimize, bandwidth, tuple(avoid))
    notes: list[str] = []
    with located(path):
        table = read_table(read_text(path, encoding, notes), decimal, notes)
        rows = _RowReader(table, network, defaults)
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


class _RowReader:
    def __init__(self, table: Table, network: Network, defaults: Request) -> None:
        self.table, self.network, self.defaults = table, network, defaults
        self.bounded: dict[str, str] = {}  # column: metric
        for column in table.columns:
            if match := re.fullmatch(r"(?:maximum_|max_?)(.+)", column):
                with located(f"column {column!r}"):
                    self.bounded[column] = self._metric(match[1])
            elif column in network.metrics:
                # To ignore it would drop a bound without a word.
                raise InputError(f"column {column!r}: to bound {column}, call it max_{column}")

    def request(self, row: dict[str, str]) -> Request:
        source, target = self._router(row, "source"), self._router(row, "target")
        bounds = dict(self.defaults.bounds)
        for column, metric in self.bounded.items():
            if column in row:
                bounds[metric] = self._amount(row, column, metric)
                if bounds[metric] == math.inf:
                    del bounds[metric]
        bandwidth = self.defaults.bandwidth
        for column in row.keys() & _BANDWIDTHS:
            bandwidth = self._amount(row, column, "bandwidth")
        minimize = row.get("minimize") or row.get("minimise")
        return Request(
            source,
            target,
            bounds,
            self._metric(minimize) if minimize else self.defaults.minimize,
            bandwidth,
            _srlgs(row["avoid"]) if "avoid" in row else self.defaults.avoid,
        )

    def _router(self, row: dict[str, str], end: str) -> str:
        if end not in row:
            raise InputError(f"the {end} is empty")
        return self.network.routers[self.network.index(row[end])].id

    def _metric(self, name: str) -> str:
        def plain(text: str) -> str:
            return re.sub(r"[\s_-]+", "_", text).casefold()

        alike = [metric for metric in self.network.metrics if plain(metric) == plain(name)]
        if len(alike) > 1 and name not in alike:
            raise unknown("metric", name, alike)
        metric = alike[0] if len(alike) == 1 else name
        self.network.weights(metric)  # says why, if it is none
        return metric

    def _amount(self, row: dict[str, str], column: str, metric: str) -> float:
        kind, unit = kind_of(metric), self.table.unit(column, metric)
        with located(column, " "):
            amount = quantity(row[column], kind, unit, self.table.decimal)
            return amount if amount == math.inf else weight(amount, kind)


def _srlgs(cell: str) -> tuple[int, ...]:
    if not re.fullmatch(r"[0-9]{1,18}([\s,;|]+[0-9]{1,18})*", cell):
        raise InputError(f"avoid must list SRLG numbers, not {cell!r}")
    return tuple(map(int, re.findall("[0-9]+", cell)))
