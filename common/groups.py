"""Groups of links: shared-risk groups and colors. Each goes by a whole number or by a name."""

import math
import re
from collections.abc import Iterable
from typing import Any

from .errors import InputError
from .quantities import looks_numeric
from .wording import brief

Group = int | str

_WORD = re.compile(r""""([^"]*)"|'([^']*)'|([^\s,;|()\[\]{}'"]+)""")
_NONE = re.compile(r"-|n/?a|nan|none|null", re.IGNORECASE)  # what people write in an empty cell
_PLAIN = re.compile(rf"\d+|(?!inf|{_NONE.pattern})[^\W\d][\w.-]*", re.IGNORECASE)


def groups_in(value: Any) -> tuple[Group, ...]:
    """From one group, a list, or a text such as `4 9` or `red, "north duct"`. The error's message
    goes on from the name of the value."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, str):
        value = [] if _NONE.fullmatch(value.strip()) else [*map("".join, _WORD.findall(value))]
    elif value is None or (isinstance(value, float) and math.isnan(value)):
        value = []
    elif isinstance(value, set | frozenset):
        value = sorted(value, key=lambda group: (isinstance(group, str), group))
    return tuple(map(_group, value if isinstance(value, list | tuple) else [value]))


def groups_text(groups: Iterable[Group]) -> str:
    """For a format without lists. `groups_in` reads it back."""
    return " ".join(name if _PLAIN.fullmatch(name) else f'"{name}"' for name in map(str, groups))


def _group(value: Any) -> Group:
    text = "" if isinstance(value, bool | dict | list | None) else str(value).strip()
    if re.fullmatch(r"[0-9]{1,18}(\.0+)?", text):
        return int(text.partition(".")[0])
    is_number = not isinstance(value, str) or (looks_numeric(text) and text[-1].isdigit())
    if not text or is_number or '"' in text:
        raise InputError(f"must list names or whole numbers, not {brief(value)}")
    return text
