"""An Excel workbook. One of its sheets becomes CSV text, for the readers of that."""

import io
import re
import warnings
import zipfile
import zlib

from ....common.errors import InputError, MacrorouteError, hint, load_option, unknown
from ....common.wording import brief
from ...limits import check_limit
from ..table import is_table
from .workbook_cells import as_csv, cells_of, complete

_TITLES = {
    "links": re.compile(r"links|edges|topology", re.IGNORECASE),
    "demands": re.compile(r"demands?|traffic( ?matrix)?|tm|requests", re.IGNORECASE),
}


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/" in data


def sheet_text(data: bytes, asked: str | None, notes: list[str], holding: str = "links") -> str:
    """The sheet that was asked for, or else the only one that could hold the links or demands."""
    import openpyxl  # slow to import

    try:
        never_calculated = _check_parts(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that it does not know
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            used = [0, 0]
            cells = {sheet.title: cells_of(sheet, used) for sheet in book.worksheets}
            texts = {name: as_csv(rows) for name, rows in cells.items() if any(map(any, rows))}
            name = _choose(texts, asked, holding, notes)
            complete(book[name], cells[name], never_calculated)
            return as_csv(cells[name])
    except (MacrorouteError, MemoryError):
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise InputError("the workbook is damaged or cut short") from None
    except Exception as error:  # openpyxl has no error of its own for a flawed part
        raise InputError(f"the workbook cannot be read: {brief(str(error))}") from None


def _choose(sheets: dict[str, str], asked: str | None, holding: str, notes: list[str]) -> str:
    if asked is not None:
        if asked not in sheets:
            raise unknown("sheet", asked, sheets)
        return asked
    if not sheets:
        raise InputError("the workbook is empty")
    named = [name for name in sheets if _TITLES[holding].fullmatch(name)]
    if holding == "links":
        likely = [name for name, text in sheets.items() if is_table(text)]
    else:  # a table of links has the headings of one of demands
        likely = [name for name in sheets if not _TITLES["links"].fullmatch(name)]
    chosen, *rivals = named or likely or sheets
    if rivals:
        names = " or ".join(map(brief, [chosen, *rivals[:4]]))
        raise InputError(
            f"the {holding} may be in the sheet {names}; give ", load_option("sheet", "NAME")
        )
    if others := [brief(name) for name in sheets if name != chosen]:
        notes.append(
            f"read the sheet {brief(chosen)}, and not {', '.join(others)}{hint('sheet', 'NAME')}"
        )
    return chosen


def _check_parts(data: bytes) -> bool:
    """The limits hold for what the archive unpacks to, and its XML may declare no entities.
    Gives whether the program that wrote it left the formulas for another to calculate."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_limit("bytes", sum(part.file_size for part in archive.infolist()))
        elements, left = 0, False
        for part in archive.infolist():
            with archive.open(part) as stream:
                content = stream.read(part.file_size).replace(b"\0", b"")  # UTF-16 hides nothing
            if b"<!ENTITY" in content or b"<!ATTLIST" in content:
                raise InputError("XML entity and attribute declarations are not allowed")
            check_limit("values", elements := elements + content.count(b"<") - content.count(b"</"))
            left |= b'fullCalcOnLoad="1"' in content
    return left
