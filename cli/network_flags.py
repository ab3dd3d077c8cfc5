"""The options that say how to read a network. Every command that takes one has them."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..common.errors import InputError

if TYPE_CHECKING:
    from ..topologies.network import Network

NetworkFile = Annotated[
    str,
    Argument(
        metavar="FILE",
        help="A network file in any known format, or topohub:GROUP/NAME. Left out with --topo.",
    ),
]


def reading_option(flag: str, metavar: str | None, help: str) -> Any:
    return Option(flag, metavar=metavar, help=help, rich_help_panel="Reading the network")


_Text = str | None
_Texts = list[str] | None


@dataclass
class NetworkFlags:
    domains: Annotated[
        int | None, reading_option("--domains", "N", "Partition the network into N domains.")
    ] = None
    domain_by: Annotated[
        _Text, reading_option("--domain-by", "ATTR", "Take domains from this router attribute.")
    ] = None
    id_by: Annotated[
        _Text, reading_option("--id-by", "ATTR", "Take ids from this router attribute.")
    ] = None
    use: Annotated[
        _Texts, reading_option("--use", "METRIC[=ATTR]", "Take a metric from a link attribute.")
    ] = None
    assume: Annotated[
        _Texts, reading_option("--assume", "METRIC=VALUE", "The value for links that have none.")
    ] = None
    unit: Annotated[
        _Texts,
        reading_option("--unit", "NAME=UNIT", "The unit of delay, bandwidth, loss or length."),
    ] = None
    format: Annotated[
        _Text, reading_option("--format", "NAME", "Read FILE as this format, such as matrix.")
    ] = None
    columns: Annotated[
        _Text,
        reading_option("--columns", "A,B,...", "A list's columns, as in source,target,-,cost."),
    ] = None
    skip: Annotated[
        int | None, reading_option("--skip", "N", "The links start after the first N lines.")
    ] = None
    directed: Annotated[
        bool, reading_option("--directed", None, "Links run one way, where the file does not say.")
    ] = False
    no_link: Annotated[
        _Text, reading_option("--no-link", "VALUE", "What means no link in a matrix.")
    ] = None
    sheet: Annotated[_Text, reading_option("--sheet", "NAME", "The sheet of a workbook.")] = None
    encoding: Annotated[
        _Text, reading_option("--encoding", "NAME", "The code page of a file that is not Unicode.")
    ] = None
    decimal: Annotated[
        _Text, reading_option("--decimal", "MARK", "The decimal mark, where 1,234 is ambiguous.")
    ] = None
    custom: Annotated[
        _Text, reading_option("--custom", "FILE.py", "Run this script for its Mininet topologies.")
    ] = None
    topo: Annotated[
        _Text,
        reading_option(
            "--topo", "NAME[,ARG...]", "A Mininet topology, such as tree,2,2, as in mn."
        ),
    ] = None
    hosts: Annotated[
        _Text, reading_option("--hosts", "keep|drop", "Make an emulator's hosts routers, or not.")
    ] = None

    def load(self, file: str) -> "Network":
        return self.load_with_format(file)[0]

    def load_with_format(self, file: str) -> "tuple[Network, str | None]":
        from ..topologies.formats import load_with_format

        options = self._options()
        if self.custom or self.topo:
            from .mininet_topo import build_topo

            return load_with_format(build_topo(self.custom, self.topo), **options)
        return load_with_format(file, **options)

    def inputs(self, file: str) -> list[Path]:
        """The files that `load` reads, which no output may replace."""
        from ..topologies.formats import inputs
        from .mininet_topo import scripts

        return scripts(self.custom) if self.custom or self.topo else inputs(file, **self._options())

    def _options(self) -> dict[str, Any]:
        options = {k: v for k, v in vars(self).items() if k not in ("unit", "custom", "topo")}
        uses = [text if "=" in text else f"{text}={text}" for text in self.use or ()]
        return options | {
            "use": _pairs("--use", uses, "cost=km"),
            "assume": _pairs("--assume", self.assume, "delay=5"),
            "units": _pairs("--unit", self.unit, "delay=us"),
        }


def with_file(command: Any, args: list[str]) -> list[str]:
    """As in `mn`, `--custom` and `--topo` stand in place of FILE. This supplies a FILE for them, so
    that every command finds its other arguments where they always are."""
    words = [part for word in args for part in word.split("=", 1)]
    if any(parameter.name == "topo" for parameter in command.params):
        if "--custom" in words[:-1]:
            return [words[words.index("--custom") + 1], *args]
        if "--topo" in words:
            return ["mininet:topo", *args]
    return args


def _pairs(flag: str, texts: list[str] | None, example: str) -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        name, _, value = map(str.strip, text.partition("="))
        if not name or not value:
            raise InputError(f"{flag} takes a pair such as {example}, not {text!r}")
        pairs[name] = value
    return pairs
