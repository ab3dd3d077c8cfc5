"""`macroroute convert`"""

import sys
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from .flags import grouped
from .network_flags import NetworkFile, NetworkFlags
from .output import say

if TYPE_CHECKING:
    from ..topologies.network import Network

FormatFlag = Annotated[
    str | None,
    Option(
        "--format", metavar="NAME", help="json, yaml, graphml, csv or dot (default: by suffix)."
    ),
]


@grouped
def command(
    file: NetworkFile,
    output: Annotated[str, Argument(metavar="OUT", help="Where to write; - is standard output.")],
    reading: NetworkFlags,
    format: FormatFlag = None,
) -> None:
    """Write a network as JSON, YAML, GraphML, CSV or dot."""
    write(reading.load(file), output, format)


def write(network: "Network", output: str, format: str | None) -> None:
    from ..topologies.formats import render, save

    if output == "-":
        sys.stdout.buffer.write(render(network, format or "json").encode())
        sys.stdout.buffer.flush()
    else:
        save(network, output, format)
        say(f"wrote {output}: {len(network.routers):,} routers, {len(network.links):,} links")
