"""What a Python caller may give where a list is expected."""

from collections.abc import Iterable
from typing import Any


def listed(given: object) -> tuple[Any, ...]:
    """The items given. A lone text or number is one item, and None is none."""
    if isinstance(given, Iterable) and not isinstance(given, str | bytes):
        return tuple(given)
    return () if given is None else (given,)
