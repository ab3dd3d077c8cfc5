"""From rows to estimates: what a figure or a table shows."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from ..topologies.errors import InputError, unknown
from .attempt import DETAILS
from .plan import Setting
from .statistics import Estimate, mean, share
from .study import Cell, Figure, Row

_Reader = Callable[[Row], Cell]

# Shares, in percent. A row that reads None is left out of the count.
_SHARES: dict[str, _Reader] = {
    "found": lambda row: row["status"] == "found" if row["feasible"] else None,
    "success": lambda row: row["status"] == "found",
    "optimal": lambda row: bool(row.get("optimal")) if row["feasible"] else None,
    "feasible": lambda row: row["feasible"],
    "blocking": lambda row: row.get("blocking"),
}
_TITLES = {
    "found": "feasible requests found (%)",
    "success": "success ratio (%)",
    "optimal": "optimum found (%)",
    "feasible": "feasible requests (%)",
    "blocking": "blocking (%)",
    "gap": "gap to the optimum (%)",
    "waves": "waves",
    "bytes": "bytes in waves",
    "ms": "CPU time (ms)",
    "setup_ms": "set-up time (ms)",
    "setup_messages": "set-up messages",
    "setup_frames": "links crossed in set-up",
    "unknown_area": "unknown area (%)",
    "hurst_estimate": "estimated Hurst parameter",
    "table_paths": "table paths open and in bounds",
}
_UNLABELLED = ("method", "algorithm", "selector", "setup")  # the method's name stands for these


class Point(NamedTuple):
    measure: str
    panel: str
    series: str
    x: Cell
    estimate: Estimate


class View:
    """The rows that a figure takes, and the panel and series of each. The settings that the
    figure does not name are pooled; methods never are."""

    def __init__(self, figure: Figure, rows: Sequence[Row], methods: Sequence[Row]) -> None:
        self.figure, self._all = figure, rows
        self.rows = [row for row in rows if _matches(row, figure.where)]
        if figure.against:
            self.rows = [row for row in self.rows if not _matches(row, figure.against)]
        named = (*_UNLABELLED, figure.x, figure.panels, *figure.series)
        self._marks = [column for column in _telling(methods, figure.where) if column not in named]

    def panel(self, row: Row) -> str:
        return self._label(row, self.figure.panels) if self.figure.panels else ""

    def series(self, row: Row) -> str:
        columns = self.figure.series
        if "method" not in (*columns, self.figure.x, self.figure.panels) and self._several:
            columns = (*columns, "method")
        return ", ".join(filter(None, (self._label(row, column) for column in columns)))

    def x(self, row: Row) -> Cell:
        x = self.figure.x
        if x is None or self.figure.kind == "scatter":
            return None
        return self._label(row, x) if x == "method" else row.get(x)

    def points(self) -> list[Point]:
        groups: dict[tuple[str, str, Cell], list[Row]] = defaultdict(list)
        for row in self.rows:
            groups[self.panel(row), self.series(row), self.x(row)].append(row)
        points = []
        across = [self.figure.x] if self.figure.x and self.figure.kind == "scatter" else []
        for measure in (*across, *self.figure.y):
            read = self._reader(measure)
            for place, rows in groups.items():
                if counted := [(v, row) for row in rows if (v := read(row)) is not None]:
                    values = [float(value) for value, _ in counted]
                    graphs = [(row["network"], row["graph_seed"]) for _, row in counted]
                    is_share = measure in _SHARES
                    estimate = (share if is_share and not self.figure.against else mean)(
                        values, graphs
                    )
                    points.append(Point(measure, *place, estimate.scaled(100 if is_share else 1)))
        return points

    @cached_property
    def _several(self) -> bool:
        return len({self._label(row, "method") for row in self.rows}) > 1

    def _label(self, row: Row, column: str) -> str:
        value = row.get(column)
        if column == "method":
            return " ".join(filter(None, [str(value), *(self._label(row, c) for c in self._marks)]))
        if value is None or isinstance(value, bool):
            return column if value else ""
        return value if isinstance(value, str) else f"{column}={value:g}"

    def _reader(self, measure: str) -> _Reader:
        read = _SHARES.get(measure) or (lambda row: row.get(measure))
        if not self.figure.against:
            return read
        baseline = {
            (row["setting"], row["request"]): read(row)
            for row in self._all
            if _matches(row, self.figure.against)
        }

        def difference(row: Row) -> float | None:
            ours, theirs = read(row), baseline[row["setting"], row["request"]]
            return None if ours is None or theirs is None else float(ours) - float(theirs)

        return difference


def title_of(measure: str, against: Row | None = None) -> str:
    title = _TITLES.get(measure, measure.replace("_", " "))
    if not against:
        return title
    other = " ".join(v if isinstance(v, str) else f"{k}={v}" for k, v in against.items())
    return f"{title.replace('(%)', '(points)')}, less {other}'s"


def digits(value: float, like: float | None = None) -> str:
    """Three digits of `like`, which is the value itself by default, and never an exponent."""
    size = abs(value if like is None else like)
    decimals = 0 if size > 100 else 1 if size >= 10 else 2 if size >= 0.1 or not size else 3
    return f"{value:z,.{decimals}f}"


def check_figure(figure: Figure, settings: Sequence[Setting]) -> None:
    """Refuse a mistake now, rather than after the trials have run."""
    methods = [method.columns for method in settings[0].methods]
    rows = [setting.columns | method for setting in settings for method in methods]
    metrics = dict.fromkeys(metric for setting in settings for metric in setting.requests.metrics)
    kinds = ("path", "max", *settings[0].extras)
    numbers = [*_TITLES, *DETAILS, "optimum"]
    numbers += [f"{k}_{m}" for k in ("path", "max", "normalised") if k in kinds for m in metrics]
    columns = [*dict.fromkeys(column for row in rows for column in row)]
    scatter = figure.kind == "scatter"
    _known("measure", [*figure.y, figure.x if scatter else None], numbers)
    _known("column", [*figure.where, *figure.against], columns)
    grouping = [None if scatter else figure.x, figure.panels, *figure.series]
    _known("column", grouping, [*columns, *(n for n in numbers if n.startswith(("max_", "path_")))])
    if figure.against and sum(_matches(method, figure.against) for method in methods) != 1:
        raise InputError("`against` must match exactly one of the methods")
    view = View(figure, rows, methods)
    if not view.rows:
        raise InputError("`where` and `against` leave no rows")
    _known("series", figure.published, [view.series(row) for row in view.rows])
    places = len({view.x(row) for row in view.rows})
    for series, values in figure.published.items():
        if len(values) != places:
            raise InputError(f"`published` needs {places} values for {series!r}, one for each x")


def _known(kind: str, names: Iterable[str | None], known: Collection[str]) -> None:
    for name in names:
        if name is not None and name not in known:
            raise unknown(kind, name, known)


def _matches(row: Row, wanted: Mapping[str, Cell | list[Cell]]) -> bool:
    return all(
        row.get(column) in (value if isinstance(value, list) else [value])
        for column, value in wanted.items()
    )


def _telling(methods: Sequence[Row], where: Mapping[str, Cell | list[Cell]]) -> list[str]:
    """The columns that a label needs beside the name: those that differ between methods of one
    name, and T wherever it differs."""
    columns = dict.fromkeys(column for method in methods for column in method)
    shown = [m for m in methods if _matches(m, {c: v for c, v in where.items() if c in columns})]
    names = len({method["method"] for method in shown})
    telling = [
        column
        for column in columns
        if len({(method["method"], method.get(column)) for method in shown}) > names
        or (column == "T" and len({method["T"] for method in shown} - {None}) > 1)
    ]
    brief = [column for column in telling if not column.startswith("max_")]  # budgets are clutter
    labels = {tuple(method.get(column) for column in ("method", *brief)) for method in shown}
    return brief if len(labels) == len(shown) else telling
