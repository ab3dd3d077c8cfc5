"""The options that say what a path must satisfy."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..common.errors import InputError
from ..common.quantities import quantity

if TYPE_CHECKING:
    from ..routing.problem import Request

_PANEL = "What the path must meet"


@dataclass
class BoundFlags:
    maxima: Annotated[
        list[str] | None,
        Option(
            "--max",
            metavar="METRIC=VALUE",
            help="An inclusive upper bound, such as delay=120. Repeat it for more.",
            rich_help_panel=_PANEL,
        ),
    ] = None

    def bounds(self) -> dict[str, float]:
        bounds: dict[str, float] = {}
        for text in self.maxima or ():
            metric, _, value = (part.strip() for part in text.rpartition("="))
            if not metric or not value:
                raise InputError(f"--max takes a pair such as delay=120, not {text!r}")
            bound = _amount(f"--max {metric}", value, metric)
            bounds[metric] = min(bound, bounds.get(metric, bound))
        return bounds


@dataclass
class RequestFlags(BoundFlags):
    minimize: Annotated[
        str | None,
        Option(
            metavar="METRIC", help="The metric to minimise (default cost).", rich_help_panel=_PANEL
        ),
    ] = None
    bandwidth: Annotated[
        str,
        Option(
            metavar="MBIT", help="Mbit/s that every link must have free.", rich_help_panel=_PANEL
        ),
    ] = "0"
    avoid: Annotated[
        list[int] | None,
        Option(
            metavar="SRLG", help="An SRLG to stay off. Repeat it for more.", rich_help_panel=_PANEL
        ),
    ] = None

    def request(self, source: str, target: str) -> "Request":
        from ..routing.problem import Request

        avoid = tuple(self.avoid or ())
        bandwidth = _amount("--bandwidth", self.bandwidth, "bandwidth")
        return Request(source, target, self.bounds(), self.minimize or "cost", bandwidth, avoid)


def _amount(flag: str, text: str, kind: str) -> float:
    """A number, with a unit if the user likes: 0.2s, 1Gbit/s, 0.5%."""
    try:
        return quantity(text, kind)
    except InputError as error:
        raise InputError(f"{flag} {error}") from None
