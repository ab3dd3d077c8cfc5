"""One way in for every network: the format is told from the content."""

import gc
import logging
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..network import Network
from . import sndlib, topohub
from .brite import read_brite
from .build import build
from .draft import Draft, Reading, located
from .edge_list import read_edge_list
from .gml import read_gml
from .graphml import read_graphml
from .gtitm import read_alt, read_gb
from .networkx_graph import from_networkx
from .node_link import read_json
from .rcsp import read_rcsp
from .repetita import read_repetita
from .rocketfuel import read_rocketfuel
from .table import is_table
from .text import read_text
from .xml_tree import parse_xml
from .yaml_file import read_yaml

_HEAD = 100_000  # the characters that a format is told from


def load(source: Any, **options: Any) -> Network:
    """The network in a file, under a `topohub:` name, or in a NetworkX graph.

    A `Network` is returned as it is. `Reading` lists the options. What had to be assumed is logged.
    """
    if isinstance(source, Network):
        return source
    if not isinstance(source, str | os.PathLike):
        return from_networkx(source, **options)
    reading, name, notes = Reading(**options), os.fspath(source), list[str]()
    with located(name), _no_collection():
        in_topohub = name.startswith(topohub.PREFIX)
        path = topohub.locate(name.removeprefix(topohub.PREFIX)) if in_topohub else Path(name)
        text = read_text(path, reading.encoding, notes)
        draft = _parse(text, path, reading)
        try:
            network = build(draft, reading)
        except InputError as error:
            raise _with_suspicion(error, draft, text) from None
    for note in dict.fromkeys(notes + draft.notes):
        logging.getLogger(__name__).warning("%s: %s", os.path.basename(name), _printable(note))
    return network


def _with_suspicion(error: InputError, draft: Draft, text: str) -> InputError:
    """YAML and CSV have no closing mark, so one that is cut short only has a flawed last link."""
    if draft.edge_lines and not text.endswith(("\n", ">", "]")):
        last = draft.edge_place(len(draft.edges) - 1)
        if str(error).startswith(f"{last}:"):
            return InputError(f"{error} (the file ends here, perhaps cut short)")
    return error


def _printable(note: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in note)


@contextmanager
def _no_collection() -> Iterator[None]:
    """Reading makes many objects and no cycles, so looking for cycles only doubles its time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _read_xml(text: str) -> Draft:
    root = parse_xml(text)
    if root.tag not in ("graphml", "network"):
        raise InputError(f"XML with the root <{root.tag}> is neither GraphML nor SNDlib's")
    return read_graphml(root) if root.tag == "graphml" else sndlib.read_xml(root)


def _read_json(text: str) -> Draft:
    return topohub.adapt(read_json(text))


# How each format starts, once blank lines and comments are gone.
_SIGNATURES: list[tuple[str, Callable[[str], Draft]]] = [
    (r'\{\s*("|\}|$)|\[\s*([\[{"\]\d]|$)', _read_json),
    (r"<", _read_xml),
    (r"GRAPH\s*\(", read_alt),
    (r"(\*.*\n)*\* GraphBase graph", read_gb),
    (r"Topology:\s*\(|Nodes:\s*\(\s*\d+\s*\)", read_brite),
    (r"\?SNDlib|(META|NODES)\s*\(\s*\n", sndlib.read_native),
    (r"NODES\s+\d+\s*(\n|$)", read_repetita),
    (r"((Creator|Version|comment)\s.*\n)*graph\s*\[", read_gml),
]
_YAML = re.compile(
    r"""\A---\s|\A%YAML|^["']?(nodes|edges|links|directed)["']?\s*:(\s|$)""", re.MULTILINE
)
_THREE_COLUMNS = re.compile(r"\S+[^\S\n]+\S+[^\S\n]+([-+.,\deE]+|nan|inf)\n", re.IGNORECASE)


def _parse(text: str, path: Path, reading: Reading) -> Draft:
    lines = (line.strip() for line in text[:_HEAD].split("\n"))
    head = "".join(f"{line}\n" for line in lines if line and not line.startswith("#"))
    suffix = path.suffix.lower()
    is_yaml = suffix in (".yaml", ".yml")  # which may start just as JSON does
    for signature, reader in _SIGNATURES:
        if re.match(signature, head, re.IGNORECASE):
            return read_yaml(text) if is_yaml and reader is _read_json else reader(text)
    if is_table(text):  # before YAML, since a title may say "Links: 14"
        return read_edge_list(text, reading)
    if _is_rcsp(head, path):
        return read_rcsp(text)
    if re.match(r"(geo|hier|ts)(\s+-?\d+){1,2}\n", head):
        raise InputError("this is a GT-ITM parameter file; use: macroroute generate --itm FILE")
    if suffix == ".json":  # from here on the content is flawed or bare, and the suffix helps
        return _read_json(text)
    if is_yaml or _YAML.search(head) or head.startswith("{"):
        return read_yaml(text)
    if _THREE_COLUMNS.match(head) and suffix != ".csv":
        return read_rocketfuel(text, path, reading)
    if suffix in (".csv", ".tsv"):
        return read_edge_list(text, reading)
    raise InputError(
        "not a format that macroroute reads: node-link JSON or YAML, CSV with the columns source "
        "and target, GraphML, GML, GT-ITM, BRITE, SNDlib, Rocketfuel, REPETITA or OR-Library rcsp"
    )


def _is_rcsp(head: str, path: Path) -> bool:
    """Both rcsp and a list of numbered links are bare numbers, but such a list has three on every
    line. The lower limits that follow the sizes of an rcsp file are zeros."""
    if not re.match(r"\d+\s+\d+\s+\d+\s", head):
        return False
    first, *rows = (line.split() for line in head.split("\n", 20)[:-1])
    if "rcsp" in path.name.lower() or first[3:4] == ["0"] or rows[:1] == [["0"] * 3]:
        return True
    return len(first) <= 3 and any(len(row) != 3 for row in rows[:-1])
