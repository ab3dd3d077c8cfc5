"""Link `i` has two *arcs*: `2 * i` runs from its source to its target, and `2 * i + 1` runs back.

A path is a sequence of arcs, which keeps parallel links apart. `link_of` and `opposite` take an
array of arcs too, and compiled kernels may call them.
"""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

Arcs = tuple[int, ...]
_Arc = TypeVar("_Arc", bound=Any)


def link_of(arc: _Arc) -> _Arc:
    link: _Arc = arc >> 1
    return link


def opposite(arc: _Arc) -> _Arc:
    """The same link the other way."""
    back: _Arc = arc ^ 1
    return back


def arcs_of(links: Iterable[int]) -> list[int]:
    """Both directions of each link."""
    return [arc for link in links for arc in (2 * link, 2 * link + 1)]


def way_back(path: Sequence[int]) -> Arcs:
    """The same links from the other end."""
    return tuple([arc ^ 1 for arc in path[::-1]])
