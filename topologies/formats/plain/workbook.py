"""An Excel workbook. One of its sheets becomes CSV text, for the readers of that."""

import csv
import io
import warnings
import zipfile
import zlib
from typing import Any

from ....common.errors import InputError, MacrorouteError, hint, load_option, unknown
from ....common.wording import brief
from ...limits import check_limit
from ..table import is_table


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/" in data


def sheet_text(data: bytes, asked: str | None, notes: list[str]) -> str:
    """The sheet that was asked for, or else the only one that could hold the links."""
    sheets = {name: text for name, text in _sheets(data).items() if text.strip(",\n")}
    if asked is not None:
        if asked not in sheets:
            raise unknown("sheet", asked, sheets)
        return sheets[asked]
    if not sheets:
        raise InputError("the workbook is empty")
    headed = [name for name, text in sheets.items() if is_table(text)] or list(sheets)
    named = [name for name in sheets if name.casefold() in ("links", "edges", "topology")]
    chosen, *rivals = named or headed
    if rivals:
        names = " or ".join(map(brief, [chosen, *rivals[:4]]))
        raise InputError(
            f"the links may be in the sheet {names}; give ", load_option("sheet", "NAME")
        )
    if others := [brief(name) for name in sheets if name != chosen]:
        notes.append(
            f"read the sheet {brief(chosen)}, and not {', '.join(others)}{hint('sheet', 'NAME')}"
        )
    return sheets[chosen]


def _sheets(data: bytes) -> dict[str, str]:
    import openpyxl  # slow to import

    try:
        _check_size(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that it does not know
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            return _texts(book.worksheets)
    except (MacrorouteError, MemoryError):
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise InputError("the workbook is damaged or cut short") from None
    except Exception as error:  # openpyxl has no error of its own for a flawed part
        raise InputError(f"the workbook cannot be read: {brief(str(error))}") from None


def _check_size(data: bytes) -> None:
    """The limits hold for what the archive unpacks to, and its XML may declare no entities."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_limit("bytes", sum(part.file_size for part in archive.infolist()))
        elements = 0
        for part in archive.infolist():
            with archive.open(part) as stream:
                content = stream.read(part.file_size).replace(b"\0", b"")  # UTF-16 hides nothing
            if b"<!ENTITY" in content or b"<!ATTLIST" in content:
                raise InputError("XML entity and attribute declarations are not allowed")
            check_limit("values", elements := elements + content.count(b"<") - content.count(b"</"))


def _texts(sheets: list[Any]) -> dict[str, str]:
    texts, cells, size = {}, 0, 0
    for sheet in sheets:
        sheet.reset_dimensions()  # a sheet's own account of its extent is often wrong
        out = io.StringIO()
        writer = csv.writer(out, lineterminator="\n")
        for row in sheet.iter_rows(values_only=True):
            words = list(map(_text, row))
            check_limit("values", cells := cells + 1 + len(words))
            check_limit("bytes", size := size + sum(map(len, words)))
            writer.writerow(words)
        texts[sheet.title] = out.getvalue()
    return texts


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else " ".join(str(value).splitlines())
