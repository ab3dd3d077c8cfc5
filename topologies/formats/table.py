"""A table as a spreadsheet saves it. Edge lists and request files share this reader."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from ..errors import InputError
from ..limits import check_limit
from ..quantities import UNITS, brief, decimal_mark, kind_of, looks_numeric, worth
from .draft import located
from .lines import each_line

_DELIMITERS = ",;\t| "
_MOST_TITLE_LINES = 100
_ENDS = [
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dst"),
    ("src", "dest"),
    ("from", "to"),
    ("origin", "destination"),
    ("source_node", "target_node"),
    ("from_node", "to_node"),
    ("node1", "node2"),
    ("node_1", "node_2"),
    ("node_a", "node_b"),
    ("u", "v"),
]
_NAMES = re.compile(r"source|target|(source_|target_)?(domain|label)|id|key|name|srlgs?|avoid")
_BRACKETS = re.compile(r"(.+?)_?[(\[](?:in_)?(.+)[)\]]")
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum(me|a)?:?|gesamt:?", re.IGNORECASE)
# A spreadsheet runs a cell that starts like this, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")

_Row = tuple[int, list[str]]
_Record = tuple[int, dict[str, str]]  # the line, and the cells that are not empty


@dataclass
class Table:
    columns: list[str]  # in lower case, with `_` for spaces, and the ends as source and target
    units: dict[str, str]  # column: the unit that its heading names
    rows: list[_Record]
    decimal: str | None  # as `quantity` takes it

    def unit(self, column: str, metric: str) -> float:
        """What a bare 1 in this column is worth. A heading such as `price (EUR)` only informs."""
        symbol, kind = self.units.get(column, ""), kind_of(metric)
        if not symbol or (
            kind not in UNITS and (kind == "cost" or symbol.casefold() not in UNITS["delay"])
        ):
            return 1.0
        with located(f"the heading {column!r}", " "):
            return worth(symbol, kind)


def is_table(text: str) -> bool:
    return _find_header(text) is not None


def read_table(text: str, decimal: str | None, notes: list[str]) -> Table:
    """The rows under the first line that names a source and a target column. What was left out
    is added to `notes`."""
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal must be '.' or ',', not {decimal!r}")
    found = _find_header(text)
    if found is None:
        raise InputError("no header row with the columns 'source' and 'target'")
    start, delimiter = found
    # Spaces also pad columns, so of them only the most in one line counts.
    pieces = each_line(text) if delimiter == " " else [text]
    check_limit("values", max(piece.count(delimiter) for piece in pieces))
    cells = _rows(text, start, delimiter)
    line, header = next(cells)
    columns, units = _columns(header, line)
    rows, short = list[_Record](), []
    for line, row in cells:
        if not any(row) or row == header or (row[0].startswith("#") and not any(row[1:])):
            continue
        record = {name: cell for name, cell in zip(columns, row, strict=False) if cell}
        stray = [cell for cell in row[len(columns) :] if cell]
        if stray:
            advice = "; put quotes around a cell with a comma" if delimiter == "," else ""
            raise InputError(f"line {line}: {brief(stray[0])} stands under no heading{advice}")
        record.pop("", None)
        if record:
            rows.append((line, record))
            check_limit("links", len(rows))
            short += [line] * (len(row) < len(columns))
    # Some programs drop a row's empty last cells, but then they end its line.
    if len(rows) > 1 and short == [rows[-1][0]] and not text.endswith("\n"):
        raise InputError(f"line {short[0]}: the file is cut short: its last row lacks cells")
    if rows and _names_units(rows[0][1]):
        units |= {name: cell.strip("()[]") for name, cell in rows.pop(0)[1].items() if cell != "-"}
    if rows and _is_total(rows[-1][1]):
        notes.append(f"line {rows.pop()[0]} is left out: it holds totals")
    numeric = [name for name in columns if name and not _NAMES.fullmatch(name)]
    decimal = decimal or decimal_mark(row.get(name, "") for _, row in rows for name in numeric)
    # Semicolons come from the countries where 1.234 may well be a thousand.
    return Table([*filter(None, columns)], units, rows, decimal or {";": "?"}.get(delimiter))


def _names_units(row: dict[str, str]) -> bool:
    return not ("source" in row or "target" in row or any(map(looks_numeric, row.values())))


def _is_total(row: dict[str, str]) -> bool:
    is_link = "source" in row and "target" in row
    return not is_link and "source_domain" not in row and any(map(_TOTAL.fullmatch, row.values()))


def _find_header(text: str) -> tuple[int, str] | None:
    """How many lines stand above the header, and the delimiter."""
    lines = (line[:10_000] for line in islice(each_line(text), _MOST_TITLE_LINES))
    spaced = None
    for number, line in enumerate(lines):
        for delimiter in _DELIMITERS if re.search(r"[^\W\d]", line) else ():
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            names = [_heading(cell)[0] for cell in cells]
            if _ends(names):
                if delimiter != " ":
                    return number, delimiter
                if spaced is None and _ends(names[:2]):  # else a title: "Links from A to B"
                    spaced = number, delimiter
    return spaced


def _ends(names: list[str]) -> tuple[str, str] | None:
    return next((pair for pair in _ENDS if pair[0] in names and pair[1] in names), None)


def _rows(text: str, start: int, delimiter: str) -> Iterator[_Row]:
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        yield from islice(each_line(text), start, None)
        ended = True

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    line = start + 1
    try:
        for row in reader:
            if ended:  # a row comes after the last line only when a quote is still open
                raise InputError(f"line {line}: a quote is never closed, or the file is cut short")
            yield line, list(map(_cell, row))
            line = start + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}; is a quote never closed?") from None


def _cell(text: str) -> str:
    text = text.strip()
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).strip("\N{ZERO WIDTH SPACE}\N{BYTE ORDER MARK} ")
    if text.startswith('="') and text.endswith('"'):  # how exports keep 007 from becoming 7
        return text[2:-1]
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def as_text(cell: str) -> str:
    """A user's text as a cell that no spreadsheet will run."""
    return "'" + cell if _FORMULA.match(cell) else cell


def _heading(cell: str) -> tuple[str, str]:
    """A column's name and unit: `Delay (ms)` and `delay_ms` are both `delay`, in `ms`."""
    text = re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", _cell(cell)).lstrip("# "))
    if match := _BRACKETS.fullmatch(text[:200]):
        return match[1].casefold(), match[2].replace("_", " ")
    name, _, unit = text.rpartition("_")
    name = name.casefold()
    if unit.casefold() in UNITS.get(kind_of(name.removeprefix("max_")), ()):
        return name, unit
    return text.casefold(), ""


def _columns(header: list[str], line: int) -> tuple[list[str], dict[str, str]]:
    check_limit("link attributes", len([*filter(None, header)]))
    headings = [_heading(cell) for cell in header]
    names = [name for name, _ in headings]
    ends = dict(zip(_ends(names) or (), ("source", "target"), strict=False))
    names = [ends.get(name, name) for name in names]
    while not names[-1]:
        names.pop()
    for name in filter(None, names):
        if names.count(name) > 1:
            raise InputError(f"line {line}: two columns are called {name!r}")
    return names, {name: unit for name, unit in headings if unit}
