"""Messages from below name `route`'s flags. A study or a scenario has keys in its file instead."""

import dataclasses
import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import msgspec

from ..common.errors import MacrorouteError
from ..topologies.options import Reading
from .spec import Options

_READING = {field.name for field in dataclasses.fields(Reading)}
_OPTIONS = {field.encode_name for field in msgspec.structs.fields(Options)} - {"seed"}
_VALUES = (
    r"[\w.]+=[^\s),;]+",  # delay=5
    r"[A-Z]+\b|\d+\b|[.,](?=[\s)]|$)",  # NAME, a number, or a decimal mark
    r"(?:(?<=format )|(?<=algorithm )|(?<=selector )|(?<=columns ))[\w,-]*[\w-]",
)
_FLAG = re.compile(rf"(?<![^\s(])--([a-z][a-z-]*[a-z])(?: ({'|'.join(_VALUES)}))?")
_READING_ADVICE = re.compile(r"(, or |; )(give |use |name )?--(encoding|decimal).*| \(--[^)]*\)")


@contextmanager
def in_file_terms(reader: Callable[..., Any], has_load: bool = False) -> Iterator[None]:
    """Reword the errors raised inside, and the notices that `reader` logs. Only a network file
    `has_load`, the key that says how to read it."""

    def reword(record: logging.LogRecord) -> bool:
        record.msg, record.args = reworded(record.getMessage(), has_load), ()
        return True

    logger = logging.getLogger(reader.__module__)
    logger.addFilter(reword)
    try:
        yield
    except MacrorouteError as error:
        raise type(error)(reworded(str(error), has_load)) from error.__cause__
    finally:
        logger.removeFilter(reword)


def reworded(message: str, has_load: bool) -> str:
    return _FLAG.sub(_as_key, message if has_load else _READING_ADVICE.sub("", message))


def _as_key(flag: re.Match[str]) -> str:
    key, value = "units" if flag[1] == "unit" else flag[1].replace("-", "_"), flag[2]
    if value and "=" in value:
        value = f"{{{value.replace('=', ': ', 1)}}}"
    if key in _READING:
        return f"`load: {{{key}: {value or ('true' if key == 'directed' else '...')}}}`"
    if key in _OPTIONS:
        return f"`{key}: {value}`" if value else f"`{key}`"
    return flag[0]
