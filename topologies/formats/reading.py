"""One way in for every network: the format is told from the content."""

import logging
import os
import re
from typing import Any

from ..errors import InputError
from ..network import Network
from .build import build
from .draft import Draft, Reading, located
from .edge_list import read_edge_list
from .node_link import read_json
from .rcsp import read_rcsp
from .table import is_table
from .text import read_text


def load(source: Any, **options: Any) -> Network:
    from ..graphs import from_networkx

    if isinstance(source, Network):
        return source
    if not isinstance(source, str | os.PathLike):
        return from_networkx(source, **options)
    reading, notes = Reading(**options), list[str]()
    with located(source):
        text = read_text(source, reading.encoding, notes)
        draft = _parse(text, reading)
        network = build(draft, reading)
    for note in notes + draft.notes:
        logging.getLogger(__name__).warning("%s: %s", os.path.basename(source), note)
    return network


def _parse(text: str, reading: Reading) -> Draft:
    if re.match(r"\s*[{\[]", text):
        return read_json(text)
    if re.match(r"\s*\d+\s+\d+\s+\d+\s", text):
        return read_rcsp(text)
    if is_table(text):
        return read_edge_list(text, reading)
    raise InputError("not a network file")
