"""Printing. Results go to standard output and everything else to standard error."""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_T = TypeVar("_T")


def plain(text: object) -> str:
    """Users' text with its control characters spelled out, so it cannot drive the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], str(text))


def say(message: str) -> None:
    print(plain(message), file=sys.stderr)


def show(line: str = "") -> None:
    print(plain(line))


def show_json(record: Any) -> None:
    """One object on one line."""
    import msgspec

    print(json.dumps(msgspec.to_builtins(record), allow_nan=False), flush=True)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        table.add_column(Text(plain(heading)), overflow="fold")
    for row in rows:
        table.add_row(*(Text(plain(cell)) for cell in row))
    # In a pipe a row stays on one line, for grep.
    Console(width=None if sys.stdout.isatty() else 10_000).print(table)


def with_progress(items: Iterable[_T], total: int, title: str) -> Iterable[_T]:
    """A progress bar on standard error, if that is a terminal."""
    from rich.console import Console
    from rich.progress import track

    quiet = not sys.stderr.isatty()
    return track(items, title, total, console=Console(stderr=True), transient=True, disable=quiet)
