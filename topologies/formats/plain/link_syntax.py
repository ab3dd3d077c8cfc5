"""The syntax around the links of a plain file: keywords, arrows, settings and ports."""

import re

from ....common.quantities import looks_numeric
from ....common.wording import plural
from .grid import Row, is_bare_number
from .preamble import counts_in

_ARROWS = {"->": True, "-->": True, "→": True, "=>": True}  # does it run one way?
_ARROWS |= dict.fromkeys(("-", "--", "–", "<->", "<-->", "↔"), False)
_JOINED = re.compile(r"(\w+)(<->|->|--|-)(\w+):?")
_PORT = re.compile(r"[^:]+:[^:]+")
_KEYWORD = re.compile(r"(link|edge|connect):?", re.IGNORECASE)
_SETTING = re.compile(r"([^\W\d]\w*)=(.+)")
_DIRECTION = re.compile(r"(?:graph|type)?\W*(un)?directed(?: ?graph)?", re.IGNORECASE)


def stated_direction(rows: list[Row]) -> tuple[list[Row], bool]:
    """Take out a line such as `directed` near the top. Gives whether links run one way."""
    for row in [row for row in rows[:200] if row.cells][:4]:
        if match := _DIRECTION.fullmatch(" ".join(row.cells[:3])):
            return [other for other in rows if other is not row], not match[1]
    return rows, False


def marked_links(rows: list[Row], keep_keyword: bool, notes: list[str]) -> list[Row]:
    """Where a keyword marks links, as in `link a b`, keep only those lines and the counts."""
    links = [row for row in rows if len(row.cells) > 2 and _KEYWORD.fullmatch(row.cells[0])]
    if not links:
        return rows
    marked = {row.line for row in links}
    others = [row for row in rows if row.cells and row.line not in marked]
    if (others and len(links) < 2) or _is_router(links, others):  # one such line may be a title
        return rows
    spare = {row.line for row in others if row.line > links[0].line or not counts_in(row)}
    if spare:
        notes.append(
            f"only lines that start with {links[0].cells[0]!r} are links: "
            f"left out {plural(len(spare), 'other')}, the first at line {min(spare)}"
        )
    return [
        row._replace(cells=row.cells[1:]) if row.line in marked and not keep_keyword else row
        for row in rows
        if row.line not in spare
    ]


def _is_router(links: list[Row], others: list[Row]) -> bool:
    """A router may be called `edge` too, as in `edge core 5`."""
    word = links[0].cells[0]
    if all(not is_bare_number(row.cells[1]) and is_bare_number(row.cells[2]) for row in links):
        return True
    peers = {word, *(row.cells[1] for row in links)}
    return any(peers & set(row.cells[:1]) or word in row.cells[1:2] for row in others)


def plain_link(row: Row) -> Row:
    """`a -> b cost=4` is the cells `a` and `b`, and a mapping."""
    cells, named = row.cells, []
    lone = len(cells) == 1 or (len(cells) == 2 and looks_numeric(cells[1]))
    if lone and (joined := _JOINED.fullmatch(cells[0])):
        cells = [*joined.groups(), *cells[1:]]
    if len(cells) > 2 and cells[1] in _ARROWS:
        named += ["directed: 'yes'"] * _ARROWS[cells[1]]
        cells = [
            cells[0],
            cells[2].removesuffix(":"),
            *(c for c in cells[3:] if c not in (":", "=")),
        ]
    while len(cells) > 2 and not row.rest and (setting := _SETTING.fullmatch(cells[-1])):
        named.insert(0, f"{setting[1].casefold()}: '{setting[2].replace(chr(39), '')}'")
        cells = cells[:-1]
    if cells is row.cells:
        return row
    return Row(row.line, cells, row.rest or (f"{{{', '.join(named)}}}" if named else ""))


def drop_ports(links: list[Row], notes: list[str]) -> None:
    """Ends such as `r1:eth0` are ports, if none has two links while their routers do."""
    if not all(_PORT.fullmatch(cell) for row in links for cell in row.cells[:2]):
        return
    ports = {cell for row in links for cell in row.cells[:2]}
    if len({port.partition(":")[0] for port in ports}) < len(ports) == 2 * len(links):
        notes.append("what follows the colon of each end is read as a port, and left out")
        for row in links:
            row.cells[:2] = [cell.partition(":")[0] for cell in row.cells[:2]]
