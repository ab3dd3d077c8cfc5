"""Launching a user's wave, on either transport."""

import json
from contextlib import closing
from functools import cached_property
from itertools import count
from operator import attrgetter
from typing import Any

from ...common.wording import plural
from ...routing.link_rule import LinkRule
from ...routing.results.showing import Result, figure
from ...routing.spec import Request
from ..mechanism.credit import WHOLE
from ..mechanism.procedures import NEW_JOB, Launch, Procedure
from ..mechanism.tally import Tally, milliseconds
from ..transports.runtime import Runtime
from . import carrier
from .carrier import Carrier, Loaded, Report
from .program import FIRST, Program

MAX_WAVES = 100_000
_numbers = count(1)


class LaunchResult(Result):
    """What came of a launch.

    reports   what the waves sent home, earliest first; each has `router`, `value` and `ms`
    waves     how many crossed a link
    complete  whether every wave is accounted for; False if some were lost
    messages  the waves, and what went home from other routers
    bytes     their size, times the links that each crossed
    ms        from the launch until its end was known at home
    """

    reports: list[Report]
    waves: int
    complete: bool
    messages: int
    bytes: int
    ms: float

    @cached_property
    def trace(self) -> Any:
        """The recording, if one was asked for."""
        return None

    def summary(self) -> str:
        lost = "" if self.complete else ", some of them lost"
        reports, waves = plural(len(self.reports), "report"), plural(self.waves, "wave")
        return f"{reports} from {waves}{lost}, in {self.ms:.0f} ms"

    def rows(self) -> list[dict[str, Any]]:
        name = self.naming.name
        return [
            {"ms": figure(r.ms), "router": name(r.router), "value": _text(r.value)}
            for r in self.reports
        ]


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def launch(
    runtime: Runtime, router: int, program: Program, max_waves: int = MAX_WAVES
) -> Procedure[LaunchResult]:
    """Start the program's wave at a router, and wait for its last clone. Closes the program."""
    tally, began = Tally(), runtime.now()
    with closing(program):
        reports, complete = yield from flood(runtime, router, program, max_waves, tally, LinkRule())
    phases = tally.phases()
    return LaunchResult(
        reports,
        sum(phase.waves for phase in phases),
        complete,
        sum(phase.messages for phase in phases),
        sum(phase.bytes for phase in phases),
        milliseconds(runtime.now() - began),
    )


def flood(
    runtime: Runtime,
    router: int,
    program: Program,
    max_waves: int,
    tally: Tally,
    rule: LinkRule,
    request: Request | None = None,
) -> Procedure[tuple[list[Report], bool]]:
    """The reports that came home, and whether all the credit did."""
    number = next(_numbers)
    loaded = carrier.loaded[number] = Loaded(program, max_waves)
    first = Carrier(NEW_JOB, 1, number, FIRST, b"", router, runtime.now(), WHOLE, rule, request)
    try:
        (last,) = yield [Launch(router, first, tally)]
    finally:
        del carrier.loaded[number]
    return sorted(loaded.reports, key=attrgetter("ms")), last is not None
