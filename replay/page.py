"""A trace in, one self-contained HTML page out."""

import os

from ..agents.trace import Trace
from ..topologies.atomic import write_atomically


def write_page(trace: Trace, path: str | os.PathLike[str]) -> None:
    write_atomically(path, f"<!doctype html><title>Replay</title>{trace.route.waves} waves")
