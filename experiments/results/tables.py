"""Estimates laid out as a table of text, for the report and the terminal."""

import math
from typing import NamedTuple

from ..definition.study import Cell, Figure
from .measures import digits, title_of
from .views import Point


class Entry(NamedTuple):
    value: str
    interval: str = ""
    published: str = ""
    paths: tuple[int, int] | None = None  # a mean over so many requests, of so many


class ResultTable(NamedTuple):
    headings: list[str]
    rows: list[tuple[str, list[Entry]]]
    columns: list[Cell]  # the measure or the x under each heading but the first


def tabulate(figure: Figure, points: list[Point]) -> ResultTable:
    """A row for each panel and series. The columns are the values of x, or else the measures."""
    along_x = figure.kind != "scatter" and figure.x is not None
    columns: dict[Cell, str] = {}
    rows: dict[tuple[str, str, str], dict[Cell, Point]] = {}
    for point in points:
        measure = title_of(point.measure, figure.against)
        column = point.x if along_x else point.measure
        columns[column] = _heading(figure.x, point.x) if along_x else measure
        key = measure if along_x and len(figure.y) > 1 else "", point.panel, point.series
        rows.setdefault(key, {})[column] = point
    corner = title_of(figure.y[0], figure.against) if along_x and len(figure.y) == 1 else ""
    table = ResultTable([corner, *columns.values()], [], list(columns))
    for key, own in rows.items():
        published = dict(zip(columns, figure.published.get(key[2], []), strict=False))
        entries = [_entry(own.get(column), published.get(column)) for column in columns]
        table.rows.append((", ".join(filter(None, dict.fromkeys(key))), entries))
    return table


def _heading(name: str | None, x: Cell) -> str:
    return x if isinstance(x, str) else f"{name} not set" if x is None else f"{name}={x:g}"


def _entry(point: Point | None, published: float | None) -> Entry:
    if point is None:
        return Entry("")
    value, low, high, n = point.estimate
    interval = "" if math.isnan(low) else f"{digits(low, value)} to {digits(high, value)}"
    paths = (n, point.requests) if point.partial else None
    return Entry(digits(value), interval, "" if published is None else f"{published:g}", paths)
