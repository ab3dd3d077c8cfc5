"""What the columns of a list of links hold, where the file does not say."""

import re
from collections.abc import Sequence

from ....common.errors import InputError, load_option
from ....common.quantities import mostly_numeric, split_unit, unit_kind
from ....common.wording import brief
from ..headings import ends_among
from .grid import Row, is_bare_number, is_count

ADVICE = load_option("columns", "source,target,cost,-,delay", "; name the columns, as in {}")
_SAMPLE = 2000
_NO_NAME = re.compile(r"^[^\w]+$|[={}<>*\\]|\w\($")  # only marks, or those of a program


def asked_columns(columns: str | Sequence[str]) -> list[str]:
    """The headings that the option `columns` gives. A column to leave out has none."""
    cells = [cell.strip() for cell in (columns.split(",") if isinstance(columns, str) else columns)]
    cells = ["" if cell == "-" else cell for cell in cells]
    if not ends_among(cells):
        raise InputError(
            load_option("columns"), f" must name a source and a target, not {brief(columns)}"
        )
    return cells


def default_columns(rows: list[Row]) -> list[str]:
    """The ends come first. A unit tells what its column holds, a third column of bare numbers is
    the cost, and any other is called by its position."""
    names = ["source", "target"]
    for number in range(2, len(rows[0].cells)):
        cells = [cell for row in rows[:_SAMPLE] if (cell := row.cells[number])]
        kinds = {_kind(cell) for cell in cells}
        name = kinds.pop() if len(kinds) == 1 else ""
        if not name and number == 2 and (mostly_numeric(cells) or "nan" in map(str.lower, cells)):
            name = "cost"
        names.append(name if name and name not in names else f"column{number + 1}")
    return names


def _kind(cell: str) -> str:
    try:
        return unit_kind(split_unit(cell, ".")[1])
    except InputError:
        return ""


def doubt(rows: list[Row]) -> str | None:
    """Why the first two columns may not be the ends of links."""
    rows = rows[:_SAMPLE]
    sources, targets, *rest = map(list, zip(*(row.cells for row in rows), strict=True))
    routers, linked = {*sources, *targets}, len({*sources, *targets}) < 2 * len(rows)
    numbered = [all(map(is_bare_number, end)) for end in (sources, targets)]
    weighted = mostly_numeric(rest[0]) if rest else bool(rows[0].rest)
    if any(name.startswith("-") and is_bare_number(name) for name in routers):
        return "one of them is a negative number"
    if marks := {name for name in routers if _NO_NAME.search(name)}:
        return f"one of them is {brief(min(marks))}"
    unlike = any(numbered) and not any(map(is_bare_number, targets if numbered[0] else sources))
    if unlike and not (weighted and len(rest) == 1 and len(set(sources)) < max(2, len(rows))):
        return "one holds names and the other numbers"
    for number, cells in enumerate(rest, 3):
        if any(cell in routers and not is_bare_number(cell) for cell in cells):
            return f"column {number} names routers too"
    if rest and not weighted and not set(sources) & set(targets):
        return "column 3 holds no numbers"
    if not linked and (len(rows) > 2 or not (weighted or all(numbered))):
        return "no router has a second link"
    if not (weighted or all(numbered)) and len(rows) + 2 < len(routers) < _SAMPLE:
        return "the network would be in 3 or more separate pieces"
    loops = sum(a == b for a, b in zip(sources, targets, strict=True))
    if loops and len(rest) > 1 and all(map(is_count, sources)):
        first = int(sources[0])
        if len(rows) > 2 and sources == [str(first + n) for n in range(len(rows))]:
            return "the first counts the rows"
    if 3 * loops > len(rows) > 2 and len(rest) != 1:
        return f"{loops} of {len(rows)} links would end where they start"
    return None
