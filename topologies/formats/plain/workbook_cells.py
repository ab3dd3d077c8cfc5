"""The cells of one sheet of a workbook, as a person sees them."""

import csv
import io
import re
from typing import Any
from xml.etree.ElementTree import iterparse

from ....common.errors import InputError
from ...limits import check_limit
from ..table import TOTAL, find_header
from .grid import is_bare_number

Cells = list[list[str]]


def cells_of(sheet: Any, used: list[int]) -> Cells:
    """`used` counts the values and the bytes of all sheets so far."""
    sheet.reset_dimensions()  # a sheet's own account of its extent is often wrong
    rows, losses = [], set[int]()
    for row in sheet.iter_rows():
        words = [_text(cell, column in losses) for column, cell in enumerate(row)]
        losses.update(column for column, word in enumerate(words) if "loss" in word.casefold())
        used[:] = used[0] + 1 + len(words), used[1] + sum(map(len, words))
        check_limit("values", used[0])
        check_limit("bytes", used[1])
        rows.append(words)
    return rows


def _text(cell: Any, is_loss: bool) -> str:
    """A cell that shows 1% holds 0.01, which a heading such as `Loss (%)` would scale again."""
    is_loss &= type(cell.value) in (int, float)
    if is_loss and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{cell.value * 100:.15g}%"
    if isinstance(cell.value, float):
        return f"{cell.value:.15g}"
    return "" if cell.value is None else " ".join(str(cell.value).splitlines())


def as_csv(rows: Cells) -> str:
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
    return text.getvalue()


def complete(sheet: Any, rows: Cells, never_calculated: bool) -> None:
    """Fill in merged cells, and refuse a formula without a value. When openpyxl reads a sheet row
    by row it tells of neither, so they are looked up in the sheet's XML."""
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    merged = []
    with sheet._get_source() as source:
        for _, element in iterparse(source):
            if element.tag.endswith("}mergeCell"):
                merged.append(range_boundaries(element.attrib["ref"]))
            elif element.tag.endswith("}c") and element.find("{*}f") is not None:
                value, name = element.findtext("{*}v"), element.get("r", "A1")
                # A formula may give an empty text. XlsxWriter saves 0 for every formula.
                lacks = value == "0" and never_calculated if value else element.get("t") != "str"
                if lacks and not any(map(TOTAL.fullmatch, rows[coordinate_to_tuple(name)[0] - 1])):
                    raise InputError(
                        f"the formula in cell {name} has no saved value; "
                        "open the workbook in a spreadsheet program, recalculate it and save it"
                    )
            elif element.tag.endswith("}row"):
                element.clear()
    _fill(rows, merged)


def _fill(rows: Cells, merged: list[Any]) -> None:
    """A title or a heading is merged only for its looks, and stays one cell."""
    header, size = find_header(as_csv(rows[:100])), 0
    for left, top, right, bottom in merged:
        value = "".join(rows[top - 1][left - 1 : left]) if top <= len(rows) else ""
        if (header and top <= header[0] + 1) or not (left == right or is_bare_number(value)):
            continue
        for row in rows[top - 1 : bottom]:
            check_limit("values", size := size + right * (1 + len(value) // 16))
            row += [""] * (right - len(row))
            row[left - 1 : right] = [value] * (right - left + 1)
