"""The options that say how to read a network. Every command that takes one has them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..topologies.errors import InputError

if TYPE_CHECKING:
    from ..topologies.network import Network

NetworkFile = Annotated[
    str, Argument(metavar="FILE", help="A network file in any known format, or topohub:GROUP/NAME.")
]


@dataclass
class NetworkFlags:
    domains: Annotated[
        int | None, Option(metavar="N", help="Partition the network into N domains.")
    ] = None
    domain_by: Annotated[
        str | None, Option(metavar="ATTRIBUTE", help="Take domains from this router attribute.")
    ] = None
    use: Annotated[
        list[str] | None,
        Option(metavar="METRIC[=ATTRIBUTE]", help="Take a metric from a link attribute."),
    ] = None
    assume: Annotated[
        list[str] | None,
        Option(metavar="METRIC=VALUE", help="The value for links whose file gives none."),
    ] = None
    unit: Annotated[
        list[str] | None,
        Option(metavar="NAME=UNIT", help="The file's unit of delay, bandwidth, loss or length."),
    ] = None
    directed: Annotated[
        bool, Option("--directed", help="Each row of an edge list runs one way.")
    ] = False
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The code page of a file that is not Unicode.")
    ] = None
    decimal: Annotated[
        str | None, Option(metavar="MARK", help="The decimal mark, where 1,234 is ambiguous.")
    ] = None

    def load(self, file: str) -> "Network":
        from ..topologies.formats import load

        return load(
            file,
            domains=self.domains,
            domain_by=self.domain_by,
            use=_pairs("--use", [u if "=" in u else f"{u}={u}" for u in self.use or ()], "cost=km"),
            assume=_pairs("--assume", self.assume, "delay=5"),
            units=_pairs("--unit", self.unit, "delay=us"),
            directed=self.directed,
            encoding=self.encoding,
            decimal=self.decimal,
        )


def _pairs(flag: str, texts: list[str] | None, example: str) -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        name, _, value = map(str.strip, text.partition("="))
        if not name or not value:
            raise InputError(f"{flag} takes a pair such as {example}, not {text!r}")
        pairs[name] = value
    return pairs
