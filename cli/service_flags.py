"""The options that say how a path is to be set up and protected."""

import csv
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from ..common.errors import InputError

if TYPE_CHECKING:
    from ..agents.signalling.records import Service

_PANEL = "Set-up and protection"


@dataclass
class ServiceFlags:
    path: Annotated[
        str | None,
        Option(metavar="A,B,C", help="Install this path, with no search.", rich_help_panel=_PANEL),
    ] = None
    protect: Annotated[
        bool,
        Option(
            "--protect",
            help="Install a backup that shares no link or SRLG with the path.",
            rich_help_panel=_PANEL,
        ),
    ] = False
    disjoint: Annotated[
        Literal["link", "node"],
        Option(
            metavar="link|node",
            help="With node, the backup shares no router either.",
            rich_help_panel=_PANEL,
        ),
    ] = "link"
    local_repair: Annotated[
        bool,
        Option("--local-repair", help="Install a bypass round each link.", rich_help_panel=_PANEL),
    ] = False
    sequential: Annotated[
        bool,
        Option(
            "--sequential",
            help="Set up hop by hop, with PATH and RESV, as a baseline.",
            rich_help_panel=_PANEL,
        ),
    ] = False

    def service(self) -> "Service":
        from ..agents.signalling.records import Service

        if self.disjoint == "node" and not self.protect:
            raise InputError("--disjoint node is about the backup, so it needs --protect")
        # As a row of CSV, so that a name with a comma in it can be quoted.
        rows = None if self.path is None else csv.reader(self.path.splitlines())
        path = None if rows is None else [name.strip() for row in rows for name in row]
        return Service.of(self.protect, self.sequential, self.disjoint, self.local_repair, path)
