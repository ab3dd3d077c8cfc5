"""How large a network may be. Each limit is far above real files, and keeps a bad one from taking
all the memory."""

from ..common.errors import LimitError

LIMITS = {
    "bytes": 64 * 2**20,  # after decompression
    "routers": 250_000,
    "links": 500_000,
    "values": 4_000_000,  # numbers, strings, cells or elements, with every alias expanded
    "levels of nesting": 32,
    "levels of domains": 16,
    "link attributes": 256,  # distinct names
}


def values_in(text: str) -> int:
    """What a copy of this text counts as, so that copies of a long one cannot outgrow a file."""
    return 1 + len(text) * LIMITS["values"] // LIMITS["bytes"]


def check_limit(what: str, count: int, place: str = "") -> None:
    if count > LIMITS[what]:
        raise LimitError(f"{place}{': ' if place else ''}over the limit of {LIMITS[what]:,} {what}")
