"""One way in for every file of demands: the shape is told from the content."""

import os
import re
from pathlib import Path

from ..common.errors import hint, located, unknown
from ..common.notices import Doubt
from ..common.quantities import UNITS, mostly_numeric, unit_worth
from .demand_rows import DemandRows
from .demands import DemandOptions
from .formats.datasets.traffic import published_demands
from .formats.file import File
from .formats.headings import heading
from .formats.plain.grid import Grid
from .formats.plain.square import value_of
from .formats.plain.workbook import is_workbook, sheet_text
from .formats.table import HeadedRows, find_header, read_table
from .formats.text import read_bytes, read_text, to_text
from .network import Network
from .options import Reading

# Headings of the bandwidth, the likeliest first.
_AMOUNTS = ("bandwidth", "bw", "demand", "traffic", "rate", "bitrate", "throughput", "volume")
_AMOUNTS_ALONE = ("load", "amount", "value", "flow", "capacity", "size")
_NO_AMOUNT = re.compile(r"^max|(^|_)(id|no|index|number|class|type|loss|error|arrival)(_|$)")
_UNIT = re.compile("|".join(name for name in UNITS["bandwidth"] if name[1:]), re.IGNORECASE)
_TIME = re.compile(r"time(_?(stamp|slot|step))?|date(_?time)?|hour|period|slot|epoch|matrix|tm")


def demand_table(path: str, network: Network, asked: DemandOptions, notes: list[str]) -> HeadedRows:
    data = read_bytes(path)
    if is_workbook(data):
        text = sheet_text(data, asked.sheet, notes, "demands")
    else:
        text = to_text(data, asked.encoding, notes)
    file = File(Path(path), text, Reading(decimal=asked.decimal))
    if series := published_demands(file, [] if asked.unit else notes):
        table = series[asked.pick(len(series), notes)]
    elif header := find_header(text, anywhere=True):
        table = read_table(text, header, asked.decimal, notes)
        _keep_one_time(table, asked, notes)
    else:
        order = _order(asked, file.path.parent)
        table = DemandRows(network, order, asked, notes).table(Grid(text))
    _name_bandwidth(table, asked, notes)
    if asked.unit:
        with located("the unit", " "):
            unit_worth("bandwidth", asked.unit)
        table.units["bandwidth"] = asked.unit
    elif asked.column or "bandwidth" not in map(str.casefold, table.header):  # ours is in Mbit/s
        _note_unit(table, network, notes)
    return table


def _order(asked: DemandOptions, folder: Path) -> list[str]:
    """Names with commas between them, or a file of names, which may lie beside the demands."""
    text = asked.order or ""
    if text and "," not in text:
        with located(text):
            text = read_text(folder / text if os.path.isfile(folder / text) else text, None, [])
    return list(dict.fromkeys(filter(None, map(str.strip, re.split("[,\n]", text)))))


def _keep_one_time(table: HeadedRows, asked: DemandOptions, notes: list[str]) -> None:
    """A table is a series if the same pairs of routers come again at another time."""
    time = next(filter(_TIME.fullmatch, table.columns), "")
    series: dict[str | None, list[tuple[int, dict[str, str]]]] = {}
    for line, row in table.rows:
        series.setdefault(row.get(time), []).append((line, row))
    pairs = [{(r.get("source"), r.get("target")) for _, r in rows} for rows in series.values()]
    repeats = len(pairs) > 1 and len(pairs[0]) > 1 and 2 * len(pairs[0] & pairs[1]) >= len(pairs[0])
    if asked.matrix is not None or repeats:
        table.rows = [*series.values(), []][asked.pick(len(series), notes)]
        table.columns = [name for name in table.columns if name != time]


def _name_bandwidth(table: HeadedRows, asked: DemandOptions, notes: list[str]) -> None:
    """Whatever the column is called, it becomes `bandwidth`."""
    others = [name for name in table.columns if name not in ("source", "target")]
    if asked.column is not None:
        if (column := heading(asked.column)[0]) not in others:
            raise unknown("column", asked.column, others)
    elif column := _likeliest(table):
        notes.append(f"the bandwidth is the column {column!r}{hint('column', 'NAME')}")
    else:
        return
    typed = next((c for c in table.header if heading(c)[0] == column), column)  # MBps is bytes
    unit = table.units.get(column) or next(filter(_UNIT.fullmatch, re.split(r"[\s_-]", typed)), "")
    table.units.pop("bandwidth", None)
    table.units |= {"bandwidth": unit} if unit else {}
    table.columns = [*(n for n in table.columns if n not in (column, "bandwidth")), "bandwidth"]
    for _, row in table.rows:
        row["bandwidth"] = row.pop(column, "")


def _likeliest(table: HeadedRows) -> str:
    if {"bandwidth", "min_bandwidth"} & set(table.columns):
        return ""
    numeric = (n for n in table.columns if mostly_numeric(row.get(n) for _, row in table.rows))
    columns = [name for name in numeric if not _NO_AMOUNT.search(name)]
    named = (name for word in _AMOUNTS for name in columns if re.search(f"(^|_){word}", name))
    measured = (name for name in columns if _UNIT.fullmatch(name.rpartition("_")[2]))
    return next(iter([*named, *measured, *(n for n in _AMOUNTS_ALONE if n in columns)]), "")


def _note_unit(table: HeadedRows, network: Network, notes: list[str]) -> None:
    bare = [cell for _, row in table.rows if (cell := row.get("bandwidth", ""))[-1:].isdigit()]
    if bare and "bandwidth" not in table.units:
        note = f"the demands have no unit: read as Mbit/s{hint('unit', 'kbit/s')}"
        if max(map(value_of, bare)) > 10 * max(network.bandwidths, default=0):
            note = Doubt(f"{note}, though some are then far larger than any link")
        notes.append(note)
