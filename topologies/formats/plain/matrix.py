"""A cost or adjacency matrix: a row for each source, and a column for each target."""

import math
import re

from ....common.errors import InputError, hint, load_option, located
from ....common.quantities import decimal_mark
from ....common.wording import brief, plural
from ..draft import Draft
from ..file import File
from .grid import is_count, trimmed
from .square import Square, is_huge, is_value, squares, value_of


def read_matrix(file: File) -> Draft:
    layouts = list(squares(file))
    if not layouts:
        raise InputError("a matrix needs a square of numbers, with or without the routers' names")
    matrix = max(layouts, key=lambda m: (m.framed, m.has_empty_diagonal(), len(m.rows) == m.size))
    draft, size = Draft(foreign=True), matrix.size
    _check_extent(matrix, draft)
    cells = {cell for row in matrix.rows for cell in row.cells}
    draft.decimal = file.reading.decimal or decimal_mark(cells)
    absent = _no_link(matrix, file.reading.no_link, draft)
    names = matrix.names or [str(number) for number in range(size)]
    if not matrix.names:
        draft.notes.append(f"a matrix without names: its routers are 0 to {size - 1}")
    costs = {
        (a, b): cell
        for a, row in enumerate(matrix.rows)
        for b, cell in enumerate(row.cells)
        if a != b and cell not in absent
    }
    mirrored = all(value_of(costs.get((b, a), "")) == value_of(c) for (a, b), c in costs.items())
    halved = len({a < b for a, b in costs}) == 1
    draft.directed = file.reading.directed or not (mirrored or halved)
    if not mirrored and not file.reading.directed:
        draft.notes.append(
            f"only one half of the matrix is filled: each link runs both ways"
            f"{hint('directed', True)}"
            if halved
            else "the matrix is not symmetric: each link runs one way, from its row to its column"
        )
    for name, row in zip(names, matrix.rows, strict=True):
        draft.add_node(row.line, {"id": name})
    for (a, b), cost in costs.items():
        if a < b or draft.directed or halved:
            edge = {"source": names[a], "target": names[b], "cost": cost}
            draft.add_edge(matrix.rows[a].line, edge)
    return draft


def _check_extent(matrix: Square, draft: Draft) -> None:
    if len(matrix.rows) < matrix.size:
        raise InputError(
            f"line {matrix.rows[-1].line}: the matrix has {matrix.size} columns and only "
            f"{len(matrix.rows)} rows; is it cut short?"
        )
    for row in matrix.below:
        if len(trimmed(row.cells)) >= max(3, matrix.size):
            raise InputError(f"line {row.line}: more rows follow the {matrix.size} of the matrix")
    stated = [row for row in matrix.above if set(trimmed(row.cells)) != {str(matrix.size)}]
    for row in stated:
        if len(row.cells) == 1 and is_count(row.cells[0]):
            raise InputError(
                f"line {row.line} counts {row.cells[0]} routers, and the matrix has {matrix.size}",
                hint("skip", row.line),
            )
    if spare := stated + matrix.below:
        draft.notes.append(f"line {spare[0].line} is left out: it is no part of the matrix")


def _no_link(matrix: Square, asked: float | str | None, draft: Draft) -> set[str]:
    """The cells that stand for no link."""
    cells = {c for a, row in enumerate(matrix.rows) for b, c in enumerate(row.cells) if a != b}
    values = {cell: value_of(cell, "," if draft.decimal == "," else ".") for cell in cells}
    absent = {cell for cell, value in values.items() if value == math.inf}
    if asked is not None:
        with located(load_option("no_link"), " "):
            if not is_value(str(asked)):
                raise InputError(f"takes a number or inf, not {brief(asked)}")
        return absent | {cell for cell, value in values.items() if value == value_of(str(asked))}
    absent |= {cell for cell, value in values.items() if value in (0, -1)}
    *lesser, most = sorted({0.0, *(values[cell] for cell in cells - absent)} - {math.nan})
    stands_out = not absent and _is_round(most) and most >= 3 * lesser[-1] > 0
    if is_huge(most) or stands_out or most == value_of(matrix.rows[0].cells[0]):
        absent |= {cell for cell, value in values.items() if value == most}
    marks = " or ".join(sorted(cell or "a blank" for cell in absent))
    took = f"{marks} means no link" if absent else f"all {plural(matrix.size, 'router')} are linked"
    draft.notes.append(f"read as a matrix of costs, in which {took}{hint('no_link', 'VALUE')}")
    return absent


def _is_round(value: float) -> bool:
    return value >= 99 and re.fullmatch(r"9+|10+|255", f"{value:.0f}") is not None
