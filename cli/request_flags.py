"""The options that say what a path must satisfy."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..topologies.errors import InputError

if TYPE_CHECKING:
    from ..routing.request import Request


@dataclass
class BoundFlags:
    maxima: Annotated[
        list[str] | None,
        Option(
            "--max",
            metavar="METRIC=VALUE",
            help="An inclusive upper bound, such as delay=120. Repeat it for more.",
        ),
    ] = None

    def bounds(self) -> dict[str, float]:
        bounds: dict[str, float] = {}
        for text in self.maxima or ():
            metric, _, value = (part.strip() for part in text.rpartition("="))
            try:
                bound = float(value)
            except ValueError:
                bound = math.nan
            if not metric or math.isnan(bound):
                raise InputError(f"--max {text!r}: write METRIC=NUMBER, such as delay=120")
            bounds[metric] = min(bound, bounds.get(metric, bound))
        return bounds


@dataclass
class RequestFlags(BoundFlags):
    minimize: Annotated[
        str | None, Option(metavar="METRIC", help="The metric to minimise (default cost).")
    ] = None
    bandwidth: Annotated[
        float, Option(metavar="MBIT", help="Mbit/s that every link must have free.")
    ] = 0.0
    avoid: Annotated[
        list[int] | None, Option(metavar="SRLG", help="An SRLG to stay off. Repeat it for more.")
    ] = None

    def request(self, source: str, target: str) -> "Request":
        from ..routing.request import Request

        avoid = tuple(self.avoid or ())
        return Request(
            source, target, self.bounds(), self.minimize or "cost", self.bandwidth, avoid
        )
