"""What a caller may give where a list, or the name of a file, is expected."""

import os
import re
from collections.abc import Iterable
from typing import Any


def listed(given: object) -> tuple[Any, ...]:
    """The items given. A lone text or number is one item, and None is none."""
    if isinstance(given, Iterable) and not isinstance(given, str | bytes):
        return tuple(given)
    return () if given is None else (given,)


def file_and_options(name: str | os.PathLike[str]) -> tuple[str, dict[str, str]]:
    """From `tm.txt:matrix=2:unit=kbit/s`. A file that has just that name wins."""
    name = os.fspath(name)
    file, *parts = [name] if os.path.exists(name) else re.split(r":(\w+)=", name)
    return file, dict(zip(parts[::2], parts[1::2], strict=True))
