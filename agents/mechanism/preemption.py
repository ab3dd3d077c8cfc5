"""Which connections a full link displaces, to make room for one of higher priority."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...routing.link_rule import ROUNDING

_MOST_SUMS = 1024  # beyond 10 connections of one priority, the choice may be less than perfect


class Claim(NamedTuple):
    connection: int
    share: float  # Mbit/s
    hold: int  # its priority; 0 is the highest


def victims(claims: Sequence[Claim], lack: float) -> list[int]:
    """Those that free `lack` Mbit/s: as little as can be of the highest priority, then of the next,
    and so on. The claims must add up to that much."""
    chosen: list[Claim] = []
    for hold in sorted({claim.hold for claim in claims}):
        lower = sum(claim.share for claim in claims if claim.hold > hold)
        needed = lack - lower - sum(claim.share for claim in chosen)
        chosen += _least([claim for claim in claims if claim.hold == hold], needed)
    return [claim.connection for claim in chosen]


def _least(claims: list[Claim], needed: float) -> tuple[Claim, ...]:
    """The set with the least sum that is enough. Of equals, the fewest and then the newest."""
    if needed <= ROUNDING:
        return ()
    short: dict[float, tuple[Claim, ...]] = {0.0: ()}  # by their sum: sets that are not enough
    least, best = (math.inf, 0), tuple(claims)
    for claim in sorted(claims, key=lambda claim: (-claim.share, -claim.connection)):
        for total, some in list(short.items()):
            more, grown = round(total + claim.share, 9), (*some, claim)
            if more + ROUNDING < needed:
                short[more] = min(short.get(more, grown), grown, key=len)
            elif (more, len(grown)) < least:
                least, best = (more, len(grown)), grown
        short = {total: short[total] for total in sorted(short)[-_MOST_SUMS:]}
    return best
