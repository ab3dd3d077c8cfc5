"""Everything that a finished study writes."""

import csv
import io
import json
import math
import platform
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

from msgspec.structs import replace

from ..topologies.atomic import write_atomically
from ..topologies.formats.draft import plural
from ..topologies.formats.table import as_text
from .figures import draw
from .measures import Point, View
from .report import Exhibit, Section, report
from .study import FORMAT_VERSION, TRAFFIC, Cell, Experiment, Figure, Row, Study
from .tables import Table, tabulate

_PACKAGES = ("macroroute", "numpy", "numba", "networkx", "matplotlib")
_OVERVIEW = Figure(
    name="overview", y=("found", "gap", "waves", "bytes", "ms", "setup_ms", "setup_messages")
)
_SWEPT = (
    *("network", "degree", "weights", "requests", "ends", "constraints", "bounds", "slack"),
    *("unknown_b", *TRAFFIC),
)
_FIRST = ("experiment", "network", "request", "source", "target", "method", "T", "status")
_SUMMARY = ("experiment", "figure", "measure", "panel", "series", "x", "value", "low", "high", "n")


@dataclass
class Results:
    """A finished study. `rows` and `summary` hold what results.csv and summary.csv do."""

    folder: Path
    rows: list[Row] = field(repr=False)
    notices: list[str]  # what was skipped or cut short
    summary: list[Row] = field(default_factory=list, repr=False)
    overviews: dict[str, Table] = field(default_factory=dict, repr=False)  # by experiment
    files: list[str] = field(default_factory=list)

    @property
    def report(self) -> Path:
        return self.folder / "report.html"


def write_outputs(
    study: Study, rows: list[Row], folder: Path, notices: list[str], quick: bool
) -> Results:
    results = Results(folder, rows, [*notices, *_shortfalls(rows)])
    _write(results, "results.csv", _csv(_FIRST, rows))
    sections = []
    for experiment in study.experiments:
        if own := [row for row in rows if row["experiment"] == experiment.name]:
            sections.append(_section(experiment, own, results))
    _write(results, "summary.csv", _csv(_SUMMARY, results.summary))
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
    _write(results, "run.json", json.dumps(facts, indent=1) + "\n")
    _write(results, "report.html", report(study, sections, versions, results.notices))
    return results


def _write(results: Results, name: str, content: str | bytes) -> None:
    write_atomically(results.folder / name, content)
    results.files.append(name)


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
            _write(results, f"{figure.name}.{suffix}", content)
        exhibits.append(Exhibit(figure, tabulate(figure, points), pictures.get("png")))
        results.summary += _summary(experiment, figure, points)

    def table(figure: Figure) -> Table:
        points = View(figure, rows, methods).points()
        results.summary += _summary(experiment, figure, points)
        return tabulate(figure, points)

    overview = results.overviews[experiment.name] = table(_OVERVIEW)
    settings = {row["setting"]: row for row in rows}.values()
    swept = tuple(c for c in _SWEPT if len({setting.get(c) for setting in settings}) > 1)
    by_setting = table(replace(_OVERVIEW, name="settings", series=swept)) if swept else None
    return Section(experiment, exhibits, len(rows) // len(methods), overview, by_setting)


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
