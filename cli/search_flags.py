"""The options that say how to search. One left out takes its default from `Options`."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from ..routing.options import Options


@dataclass
class SelectorFlags:
    selector: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Which paths an EFM keeps: pareto (the default, exact), tn, tr, ts, ts:METRIC, "
            "qr, random, fcfs, spread, or your own as module:function.",
        ),
    ] = None
    T: Annotated[
        int | None,
        Option("-T", metavar="N", help="Paths kept per pair of border nodes (default 5)."),
    ] = None
    prune: Annotated[bool, Option("--prune", help="Kill a wave that an earlier one dominates.")] = (
        False
    )
    max_waves: Annotated[
        int | None, Option(metavar="N", help="Stop a flood past N waves (default 2,000,000).")
    ] = None
    seed: Annotated[int | None, Option(metavar="N", help="Seed for anything random.")] = None

    def options(self) -> "Options":
        from ..routing.options import Options

        return Options(**{name: value for name, value in asdict(self).items() if value is not None})


@dataclass
class SearchFlags(SelectorFlags):
    algorithm: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="macro (the default), exact, mefpa, sa-mcp, mpas, h-mcop, samcra, tamcra or tabu.",
        ),
    ] = None
    engine: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Run macro's floods as agents or compiled. The default, auto, compiles batches "
            "and large networks.",
        ),
    ] = None
