"""The model files of pyNTM, a traffic modeller: tables of interfaces, nodes, demands and LSPs."""

import re
from collections.abc import Iterator

from ....common.errors import InputError
from ....common.wording import plural
from ..draft import Draft, Record
from ..file import File
from ..lines import numbered_lines
from ..table import split

_TITLE = re.compile(r"([A-Z_]+)_TABLE", re.IGNORECASE)
_Row = tuple[int, Record]


def read_pyntm(file: File) -> Draft:
    """An interface is one direction of a link."""
    tables: dict[str, list[_Row]] = {}
    for title, line, row in _rows(file.text):
        tables.setdefault(title, []).append((line, row))
    draft = Draft(directed=True, foreign=True, decimal=file.reading.decimal)
    for line, row in tables.get("NODES", ()):
        # Its lon and lat are mostly 0, or a place on a sketch, and so no ground for a delay.
        draft.add_node(line, {"id": row.get("name")})
    for line, row in tables.get("INTERFACES", ()):
        edge = _take(row, line, node_object_name="source", remote_node_object_name="target")
        edge |= {key: row[key] for key in ("name", "cost") if key in row}
        draft.add_edge(line, edge | ({"bandwidth": row["capacity"]} if "capacity" in row else {}))
    draft.imply_nodes()
    for line, row in tables.get("DEMANDS", ()):
        demand = _take(row, line, source="source", dest="target", traffic="bandwidth")
        draft.add_demand(line, **demand, name=row.get("name"))
    if lsps := len(tables.get("RSVP_LSP", ())):
        draft.notes.append(f"left out {plural(lsps, 'RSVP LSP')}")
    if any(
        row.get("percent_reservable_bandwidth", "100") != "100"
        or row.get("rsvp_enabled", "true").casefold() not in ("true", "t")
        for _, row in tables.get("INTERFACES", ())
    ):
        draft.notes.append("the limits on RSVP are left out: all of a capacity can be reserved")
    draft.guess_unit("bandwidth", "capacity and traffic are read as Mbit/s")
    return draft


def _take(row: Record, line: int, **names: str) -> Record:
    for name in names.keys() - row.keys():
        raise InputError(f"line {line}: the row has no {name}")
    return {ours: row[its] for its, ours in names.items()}


def _rows(text: str) -> Iterator[tuple[str, int, Record]]:
    title, headings = "", list[str]()
    for number, line in numbered_lines(text):
        cells = _cells(line[:10_000])
        if not any(cells) or line.startswith("#"):
            continue
        if match := _TITLE.fullmatch(cells[0]):
            title, headings = match[1].upper(), []
        elif headings:
            yield title, number, {h: c for h, c in zip(headings, cells, strict=False) if c}
        elif {"name", "source", "node_object_name"} & set(names := [c.casefold() for c in cells]):
            title, headings = title or "INTERFACES", names
        elif title:
            raise InputError(f"line {number}: {title}_TABLE lacks its headings")


def _cells(line: str) -> list[str]:
    """pyNTM splits at any white space, and its later files at commas."""
    marks = [mark for mark in ",;" if mark in line.rstrip(",; \t\n") and "\t" not in line.strip()]
    return split(line, marks[0]) if marks else re.findall(r'[^\s",;]+', line)
