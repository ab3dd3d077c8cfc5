"""The traffic matrices of TOTEM, SNDlib and REPETITA, in files of their own."""

import re

from ....common.errors import InputError, hint
from ..draft import Draft
from ..file import File
from ..table import HeadedRows
from ..xml_tree import Element
from . import repetita, sndlib

_SNDLIB = re.compile(r"^(\?SNDlib|DEMANDS\s*\()", re.MULTILINE)
_SNDLIB_UNIT = re.compile(r"unit\W+([KMG]?BIT)PERSEC")


def published_demands(file: File, notes: list[str]) -> list[HeadedRows]:
    """Each matrix that the file holds. None, if it is in none of these formats."""
    draft, is_xml = Draft(), re.match(r"<[?!]|<[^>]*>\s*<.*</", file.head, re.DOTALL)
    usual = f"the demands have no unit: read as kbit/s{hint('unit', 'UNIT')}"
    if is_xml and (matrices := [e for e in (file.xml, *file.xml.children) if e.tag == "IntraTM"]):
        units = (e.attrs for e in file.xml.descendants() if e.tag == "unit")
        unit = next((u.get("value") for u in units if u.get("type") == "bandwidth"), None)
        notes += [] if unit else [usual]
        return [_table(_totem(matrix), unit or "kbit/s") for matrix in matrices]
    if is_xml:
        sndlib.add_xml_demands(file.xml, draft)
    elif _SNDLIB.search(file.head):
        draft = sndlib.read_native(file.text, needs="DEMANDS")
    elif re.match(r"DEMANDS(\s\d+\n|\b.*\nlabel\s)", file.head):
        repetita.add_demands(file.text, draft)
        notes.append(usual)
        return [_table(draft, "kbit/s")]
    else:
        return []
    if not draft.demands:
        raise InputError("it holds no demands, as SNDlib or TOTEM write them")
    stated = _SNDLIB_UNIT.search(file.head)
    return [_table(draft, stated[1].lower() if stated else None)]


def _totem(matrix: Element) -> Draft:
    draft = Draft()
    for source in matrix.all("src"):
        for target in source.all("dst"):
            ends = source.attrs.get("id", ""), target.attrs.get("id", "")
            draft.add_demand(target.line, *ends, target.text.strip())
    return draft


def _table(draft: Draft, unit: str | None) -> HeadedRows:
    """A demand of 0 is only an empty cell of the matrix."""
    columns = ["source", "target", "bandwidth", "max_hops"]
    rows = [
        (line, {name: str(demand[name]) for name in columns if demand.get(name) is not None})
        for line, demand in zip(draft.demand_lines, draft.demands, strict=True)
        if not re.fullmatch(r"0[0.]*", str(demand["bandwidth"]))
    ]
    return HeadedRows(columns, {"bandwidth": unit} if unit else {}, rows, ".")
