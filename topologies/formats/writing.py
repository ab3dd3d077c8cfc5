"""One way out for every network: the format is told from the suffix."""

import os
from pathlib import Path

from ...common.atomic import write_atomically
from ...common.errors import InputError
from ..network import Network
from .graphs.dot import write_dot
from .graphs.graphml import write_graphml
from .node_link import write_json
from .plain.edge_list import write_edge_list
from .yaml_file import write_yaml

WRITERS = {
    "json": write_json,
    "yaml": write_yaml,
    "yml": write_yaml,
    "graphml": write_graphml,
    "csv": write_edge_list,
    "dot": write_dot,
    "gv": write_dot,
}


def render(network: Network, format: str = "json") -> str:
    """The text of the network's file."""
    if format.lower() not in WRITERS:
        raise InputError(f"cannot write the format {format!r}; use json, yaml, graphml, csv or dot")
    try:
        return WRITERS[format.lower()](network)
    except (TypeError, RecursionError) as error:  # a NetworkX graph may carry anything
        raise InputError(f"an attribute cannot be written as {format}: {error}") from None


def save(network: Network, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write the file in one step. The format is that of the suffix, and JSON if there is none."""
    write_atomically(path, render(network, format or Path(path).suffix[1:] or "json"))
