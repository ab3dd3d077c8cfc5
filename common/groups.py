"""Groups of links: shared-risk groups and colors. Each goes by a whole number or by a name."""

import json
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from .errors import InputError
from .quantities import looks_numeric
from .wording import brief

Group = int | str

_WORD = re.compile(r""""([^"]*)"|'([^']*)'|([^\s,;|()\[\]{}'"]+)""")
_NONE = re.compile(r"-|n/?a|nan|none|null", re.IGNORECASE)  # what people write in an empty cell


def groups_in(value: Any) -> tuple[Group, ...]:
    """From one group, a list, or a text such as `4 9` or `red, "north duct"`. The error's message
    goes on from the name of the value."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, str):
        value = _words(value.strip())
    elif value is None or (isinstance(value, float) and math.isnan(value)):
        value = []
    elif isinstance(value, set | frozenset):
        value = sorted(value, key=lambda group: (isinstance(group, str), group))
    return tuple(map(_group, value if isinstance(value, list | tuple) else [value]))


def groups_text(groups: Iterable[Group]) -> str:
    """For a format without lists. `groups_in` reads it back."""
    words = list(map(str, groups := list(groups)))
    plain = all(re.fullmatch(r"\d+|(?!(?i:inf))[^\W\d][\w.-]*", word) for word in words)
    if plain and not any(map(_NONE.fullmatch, words)):
        return " ".join(words)
    return json.dumps(groups, ensure_ascii=False)


def _words(text: str) -> Any:
    if text.startswith("["):
        with suppress(ValueError, RecursionError):
            return json.loads(text)
    return [] if _NONE.fullmatch(text) else ["".join(found) for found in _WORD.findall(text)]


def _group(value: Any) -> Group:
    text = "" if isinstance(value, bool | dict | list | None) else str(value).strip()
    if re.fullmatch(r"[0-9]{1,18}(\.0+)?", text):
        return int(text.partition(".")[0])
    is_number = not isinstance(value, str) or (looks_numeric(text) and text[-1].isdigit())
    if not text or is_number:
        raise InputError(f"must list names or whole numbers, not {brief(value)}")
    return text
