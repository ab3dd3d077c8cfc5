"""One way in for every network: the format is told from the content."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...common.collector import no_collection
from ...common.errors import InputError, MacrorouteError, load_option, located, unknown
from ...common.notices import tell
from ..network import Network
from ..options import Reading
from .build import build
from .catalog import APPLIES_TO, READERS, formats_of
from .datasets import dimacs, repetita, rocketfuel, topohub
from .draft import Draft
from .file import File
from .networkx_graph import from_networkx
from .plain.workbook import is_workbook, sheet_text
from .text import read_bytes, to_text
from .tools.mininet import is_topo, read_topo


def load(source: Any, **options: Any) -> Network:
    """The network in a file, under a `topohub:` name, in a NetworkX graph or in a Mininet Topo.

    A `Network` is returned as it is. `Reading` lists the options. What had to be assumed is logged.
    """
    return load_with_format(source, **options)[0]


def load_with_format(source: Any, **options: Any) -> tuple[Network, str | None]:
    """Like `load`, with the name of the format that was read."""
    if isinstance(source, Network):
        return source, None
    reading, notes = Reading.of(options), list[str]()
    if is_topo(source):
        with located(name := type(source).__name__):
            draft, format = read_topo(source, reading), "mininet"
            network = build(draft, reading)
    elif isinstance(source, str | os.PathLike):
        with located(name := os.fspath(source)), no_collection():
            network, draft, format = _read_file(_path(name), reading, notes)
    else:
        return from_networkx(source, reading), "networkx"
    for option, formats in APPLIES_TO.items():
        if getattr(reading, option) is not None and not set(format.split()) & set(formats):
            notes.append(f"{load_option(option)} has no effect on {format}")
    tell(name, notes + draft.notes)
    return network, format


def inputs(source: Any, **options: Any) -> list[Path]:
    """The files that `load` may read for this source: the one named, then its companions."""
    if isinstance(source, str | os.PathLike):
        with suppress(MacrorouteError):
            path, reading = _path(os.fspath(source)), Reading(use=options.get("use") or {})
            others = [rocketfuel.twin(path), repetita.demands_file(path)]
            return [path, *filter(None, others), *dimacs.companions(path, reading).values()]
    return []


def _path(name: str) -> Path:
    in_topohub = name.startswith(topohub.PREFIX)
    return topohub.locate(name.removeprefix(topohub.PREFIX)) if in_topohub else Path(name)


def _read_file(path: Path, reading: Reading, notes: list[str]) -> tuple[Network, Draft, str]:
    asked = (reading.format or "").lower()
    if asked not in ("", "xlsx", *READERS):
        raise unknown("format", asked, [*READERS, "xlsx"])
    data, format, wrapper = read_bytes(path), "", ""
    if asked == "xlsx" or is_workbook(data):
        text, wrapper = sheet_text(data, reading.sheet, notes), "xlsx "
    else:
        text = to_text(data, reading.encoding, notes)
    del data
    file = File(path, text, reading)
    try:
        for format in [asked] if asked in READERS else formats_of(file):  # noqa: B007
            pass
        draft = READERS[format](file)
        draft.from_file = True
        del file  # a parsed document is as large as the network
        return _build(draft, reading, text), draft, wrapper + format
    except InputError as error:
        if not format:
            raise
        advice = "" if asked else load_option("format", "NAME", "; {}")
        raise InputError(error, f" (read as {wrapper}{format}", advice, ")") from None


def _build(draft: Draft, reading: Reading, text: str) -> Network:
    try:
        return build(draft, reading)
    except InputError as error:
        # YAML has no closing mark, so one that is cut short only has a last link that lacks things.
        if draft.edge_lines and not text.endswith(("\n", ">", "]", "}")):
            last = draft.edge_place(len(draft.edges) - 1)
            lacks = "is missing" in str(error) or "has no" in str(error)
            if lacks and str(error).startswith(f"{last}:"):
                raise InputError(error, "; the file ends here, so is it cut short?") from None
        raise
