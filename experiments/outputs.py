"""Everything that a finished study writes."""

import csv
import io
import json
import math
import platform
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from ..topologies.atomic import write_atomically
from ..topologies.formats.draft import plural
from ..topologies.formats.table import as_text
from .figures import draw
from .measures import Point, View
from .report import Exhibit, Section, report
from .study import FORMAT_VERSION, Cell, Experiment, Figure, Row, Study
from .tables import Table, tabulate

_PACKAGES = ("macroroute", "numpy", "numba", "networkx", "matplotlib")
_OVERVIEW = Figure(
    name="overview", y=("found", "gap", "waves", "bytes", "ms", "setup_ms", "setup_messages")
)
_FIRST = ("experiment", "network", "request", "source", "target", "method", "T", "status")
_SUMMARY = ("experiment", "figure", "measure", "panel", "series", "x", "value", "low", "high", "n")


class Results:
    """A finished study. `rows` and `summary` hold what results.csv and summary.csv do."""

    def __init__(self, folder: Path, rows: list[Row], notices: list[str]) -> None:
        self.folder = folder
        self.report = folder / "report.html"
        self.rows = rows
        self.summary: list[Row] = []
        self.overviews: dict[str, Table] = {}  # by experiment
        self.notices = notices  # what was skipped or cut short
        self.files: list[str] = []

    def _write(self, name: str, content: str | bytes) -> None:
        write_atomically(self.folder / name, content)
        self.files.append(name)


def write_outputs(
    study: Study, rows: list[Row], folder: Path, notices: list[str], quick: bool
) -> Results:
    results = Results(folder, rows, [*notices, *_shortfalls(rows)])
    results._write("results.csv", _csv(_FIRST, rows))
    sections = []
    for experiment in study.experiments:
        if own := [row for row in rows if row["experiment"] == experiment.name]:
            sections.append(_section(experiment, own, results))
    results._write("summary.csv", _csv(_SUMMARY, results.summary))
    versions = {name: version(name) for name in _PACKAGES} | {"Python": platform.python_version()}
    facts = {
        "format_version": FORMAT_VERSION,
        "seed": study.seed,
        "quick": quick,
        "versions": versions,
        "platform": platform.platform(),
        "notices": results.notices,
        "study": study.text,
    }
    results._write("run.json", json.dumps(facts, indent=1) + "\n")
    results._write("report.html", report(study, sections, versions, results.notices))
    return results


def _section(experiment: Experiment, rows: list[Row], results: Results) -> Section:
    methods = [method.columns for method in experiment.methods]
    exhibits = []
    for figure in experiment.figures:
        view = View(figure, rows, methods)
        points = view.points()
        if not points:
            results.notices.append(f"{figure.name} is left out: no row has {', '.join(figure.y)}")
            continue
        pictures = {} if figure.kind == "table" else draw(view, points)
        for suffix, content in pictures.items():
            results._write(f"{figure.name}.{suffix}", content)
        exhibits.append(Exhibit(figure, tabulate(figure, points), pictures.get("png")))
        results.summary += _summary(experiment, figure, points)
    points = View(_OVERVIEW, rows, methods).points()
    results.summary += _summary(experiment, _OVERVIEW, points)
    overview = results.overviews[experiment.name] = tabulate(_OVERVIEW, points)
    return Section(experiment, len(rows) // len(methods), overview, exhibits)


def _summary(experiment: Experiment, figure: Figure, points: list[Point]) -> list[Row]:
    rows = []
    for *place, estimate in points:
        numbers = [None if math.isnan(number) else round(number, 6) for number in estimate]
        cells: list[Cell] = [experiment.name, figure.name, *place, *numbers]
        rows.append(dict(zip(_SUMMARY, cells, strict=True)))
    return rows


def _shortfalls(rows: list[Row]) -> list[str]:
    notices = []
    if count := sum(row["status"] == "limit" for row in rows):
        notices.append(
            f"{plural(count, 'attempt')} hit a limit such as max_waves; each counts as not found"
        )
    if count := len({(row["setting"], row["request"]) for row in rows if row["feasible"] is None}):
        notices.append(f"the exact solver gave up on {plural(count, 'request')}")
    return notices


def _csv(first: Sequence[str], rows: list[Row]) -> str:
    layouts = dict.fromkeys(tuple(row) for row in rows)
    columns = list(dict.fromkeys([*first, *(column for layout in layouts for column in layout)]))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue()


def _cell(value: Cell) -> Cell:
    if isinstance(value, str):
        return as_text(value)
    return int(value) if isinstance(value, bool) else value
