"""The options that say how to search. One left out takes its default from `Options`."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

if TYPE_CHECKING:
    from ..routing.spec.options import Options

_SEARCH = "Search"


def _flag(name: str) -> str:
    if name == "wave_cut":
        return "--no-wave-cut"
    return f"-{name}" if len(name) == 1 else f"--{name.rstrip('_').replace('_', '-')}"


def _search(name: str, text: str, metavar: str | None = None) -> Any:
    return Option(_flag(name), metavar=metavar, help=text, rich_help_panel=_SEARCH)


def _option(name: str, text: str, metavar: str | None = "N") -> Any:
    """An option of the algorithms other than macro."""
    return Option(_flag(name), metavar=metavar, help=text, rich_help_panel="Other algorithms")


@dataclass
class SelectorFlags:
    selector: Annotated[
        str | None,
        _search(
            "selector",
            "Which paths an EFM keeps: pareto (the default, exact), tn, tr, ts, ts:METRIC, "
            "qr, random, fcfs, spread, lookahead, or your own as MODULE:NAME.",
            "NAME",
        ),
    ] = None
    T: Annotated[
        int | None, _search("T", "Paths kept per pair of border nodes (default 5).", "N")
    ] = None
    prune: Annotated[bool, _search("prune", "Kill a wave that an earlier one dominates.")] = False
    wave_cut: Annotated[
        bool | None,
        Option(
            " /--no-wave-cut",
            show_default=False,
            help="Apply the selector to EFMs alone, as the paper does, and not to each wave.",
            rich_help_panel=_SEARCH,
        ),
    ] = None
    reenter: Annotated[bool, _search("reenter", "Let a path enter a domain twice.")] = False
    max_waves: Annotated[
        int | None, _search("max_waves", "Stop a flood past N waves (default 2,000,000).", "N")
    ] = None
    seed: Annotated[int | None, _search("seed", "Seed for anything random.", "N")] = None

    def options(self) -> "Options":
        from ..routing.spec.notices import warn_ignored
        from ..routing.spec.options import Options

        values = {field.name: (getattr(self, field.name), field.default) for field in fields(self)}
        given = {name: value for name, (value, unset) in values.items() if value is not unset}
        options = Options(**given)
        warn_ignored(options, given, _flag)
        return options


@dataclass
class SearchFlags(SelectorFlags):
    algorithm: Annotated[
        str | None,
        _search(
            "algorithm",
            "macro (the default), exact, mefpa, sa-mcp, mpas, h-mcop, samcra, tamcra, tabu, "
            "or your own as MODULE:NAME.",
            "NAME",
        ),
    ] = None
    engine: Annotated[
        str | None,
        _search(
            "engine",
            "Run macro's floods as agents or compiled. The default, auto, compiles batches "
            "and large networks.",
            "NAME",
        ),
    ] = None
    scout: Annotated[
        bool, _search("scout", "Learn lower bounds first, and drop the paths that cannot fit.")
    ] = False
    precomputed: Annotated[
        bool, _search("precomputed", "Use EFMs that were built beforehand and kept.")
    ] = False
    front: Annotated[bool, _option("front", "exact: list the whole Pareto front.", None)] = False
    max_labels: Annotated[
        int | None,
        _option(
            "max_labels",
            "exact, samcra, tamcra, mpas: stop past N partial paths (default 5,000,000).",
        ),
    ] = None
    k: Annotated[int | None, _option("k", "tamcra: paths kept per router (default 4).")] = None
    b: Annotated[int | None, _option("b", "mefpa: degrees of each coefficient (default 7).")] = None
    lambda_: Annotated[
        float | None, _option("lambda_", "h-mcop: the exponent of its score (default inf).", "X")
    ] = None
    any_path: Annotated[
        bool, _option("any_path", "mefpa, h-mcop: seek a feasible path, not a cheap one.", None)
    ] = False
    T0: Annotated[
        float | None, _option("T0", "sa-mcp: the first temperature (default 1).", "X")
    ] = None
    grad: Annotated[
        float | None,
        _option("grad", "sa-mcp: each pass divides the temperature by X (default 10).", "X"),
    ] = None
    I: Annotated[int | None, _option("I", "sa-mcp: the most iterations (default 3).")] = None  # noqa: E741
    moves: Annotated[int | None, _option("moves", "tabu: the most moves (default 30).")] = None
    tenure: Annotated[
        int | None, _option("tenure", "tabu: moves for which a dropped link is tabu (default 3).")
    ] = None
