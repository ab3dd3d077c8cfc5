"""From a file's bytes to its text. Every reader gets its input through here."""

import codecs
import gzip
import io
import os
import re
import zlib

from ...common.errors import InputError, hint, load_option
from ..limits import LIMITS, check_limit

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_FENCED = re.compile(r"\s*```\w*(\n.*\n)```\s*", re.DOTALL)  # as copied from a README


def read_text(path: str | os.PathLike[str], encoding: str | None, notes: list[str]) -> str:
    """The text of a file, with `\\n` ending its lines. What was guessed is added to `notes`."""
    return to_text(read_bytes(path), encoding, notes)


def to_text(data: bytes, encoding: str | None, notes: list[str]) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook or an archive; save the sheet as CSV, or unpack it")
    text = _decode(data, encoding, notes)
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")
    text = text.lstrip("\N{BYTE ORDER MARK}").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    if fenced := _FENCED.fullmatch(text):
        text = fenced[1]
    if not text or text.isspace():
        raise InputError("the file is empty")
    check_limit("values", text.count("\n"))
    return text


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(path, "rb") as file:
            check_limit("bytes", os.fstat(file.fileno()).st_size)
            data = file.read(LIMITS["bytes"] + 1)
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(LIMITS["bytes"] + 1)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("the compressed file is damaged or cut short") from None
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    check_limit("bytes", len(data))
    return data


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = _marked(data) or encoding
    if encoding is None:
        try:
            return data.decode()
        except UnicodeDecodeError as error:
            encoding = _code_page(data, error, notes)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if error.end == len(data) and encoding.startswith("utf"):
            raise InputError(f"byte {error.start}: the file is cut short") from None
        advice = load_option("encoding", "NAME", "; give {}")
        raise InputError(f"byte {error.start}: not {encoding} text", advice) from None
    except (LookupError, UnicodeError):
        raise InputError(f"unknown encoding {encoding!r}; try utf-8, cp1250 or cp1251") from None


def _code_page(data: bytes, error: UnicodeDecodeError, notes: list[str]) -> str:
    """The encoding of a file that is not UTF-8: the one it declares, else the West's."""
    declared = _DECLARED.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    line = data.count(b"\n", 0, error.start) + 1
    if not data.decode(errors="ignore").isascii():
        if error.reason == "unexpected end of data":
            raise InputError(f"line {line}: the file is cut short")
        raise InputError(
            f"line {line} is not UTF-8, though other text looks like it; save the file as UTF-8",
            load_option("encoding", "NAME", ", or give {}"),
        )
    if re.search(rb"[\x80-\xff]{4}", data):  # no Western word has so many accents in a row
        raise InputError(
            f"line {line} is not UTF-8 or Western text; save the file as UTF-8",
            load_option("encoding", "NAME", ", or give {}, such as cp1251"),
        )
    notes.append(f"line {line} is not UTF-8: read as Windows-1252{hint('encoding', 'NAME')}")
    return "cp1252"


def _marked(data: bytes) -> str | None:
    """The encoding that a byte-order mark gives away, or else the zero bytes of UTF-16."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[offset::2].count(0) > len(head) / 4 > head[1 - offset :: 2].count(0):
            return encoding
    return None
