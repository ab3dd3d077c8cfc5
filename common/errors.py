"""The errors that users meet. Each is one line that names the cause and the place.

A message names an option by an `Option`, never by its flag. Pass it to an error as one of the
parts, as in `InputError("raise ", Option("max_waves"))`. In a notice, put it in the f-string.
"""

import difflib
import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from .wording import first_few


@dataclass(frozen=True)
class Option:
    """An option that a message names, by its Python name. It is spelled as its user gave it: as a
    flag, as a keyword, or as a key in a file."""

    name: str
    value: str | float | bool = ""  # such as "tr", "NAME", "delay=5", or True for a switch
    advice: str = ""  # words around it, as in "; give {}". All is left out if it cannot be given
    under: str = ""  # the key that holds it in a file
    text: str | None = None  # set by `spelled`

    def __str__(self) -> str:
        text = _spelling.get()(self) if self.text is None else self.text
        return self.advice.replace("{}", text) if self.advice and text else text


def load_option(name: str, value: str | float | bool = "", advice: str = "") -> Option:
    """One of the options that say how to read a network."""
    return Option(name, value, advice, under="load")


def hint(name: str, value: str | float | bool = "") -> Option:
    """A `load_option` in brackets, to follow what was assumed: it overrides the assumption."""
    return load_option(name, value, " ({})")


Spelling = Callable[[Option], str]


def as_flag(option: Option) -> str:
    """`--max-waves`, `--selector tr`, `--assume delay=5`"""
    name = "unit" if option.name == "units" else option.name.rstrip("_").replace("_", "-")
    value = "" if option.value is True else option.value
    return f"{'-' if len(name) == 1 else '--'}{name} {value}".rstrip()


def as_keyword(option: Option) -> str:
    """`max_waves`, `selector='tr'`, `assume={'delay': 5}`"""
    key, _, value = str(option.value).rpartition("=")
    if not value:
        return f"`{option.name}`"
    if not re.fullmatch(r"True|False|[A-Z]+|-?\d+(\.\d+)?", value):  # capitals stand for any value
        value = repr(value)
    return f"`{option.name}={{{key!r}: {value}}}`" if key else f"`{option.name}={value}`"


def as_key(option: Option) -> str:
    """`max_waves`, `selector: tr`, `load: {assume: {delay: 5}}`"""
    name = option.name.rstrip("_")
    key, _, value = ("true" if option.value is True else str(option.value)).rpartition("=")
    if key:
        value = f"{{{key}: {value}}}"
    if option.under:
        return f"`{option.under}: {{{name}: {value or '...'}}}`"
    return f"`{name}: {value}`" if value else f"`{name}`"


def as_key_without_load(option: Option) -> str:
    """While reading a study, a scenario or their requests. `load` says how to read the network's
    file alone, so the encoding and the decimal mark of these cannot be given."""
    return "" if option.name in ("encoding", "decimal") and option.advice else as_key(option)


def after_file(names: Collection[str]) -> Spelling:
    """`FILE:matrix=2`, for the options that follow a file's name. Others are spelled as before."""
    usual = _spelling.get()
    return lambda one: f"FILE:{one.name}={one.value}" if one.name in names else usual(one)


def joined(*parts: object) -> str:
    """The text of a message in parts."""
    return "".join(map(str, parts))


_spelling: ContextVar[Spelling] = ContextVar("spelling", default=as_flag)


class MacrorouteError(Exception):
    """Base of every error that the command line prints without a traceback.

    Its message is its `parts`, one after another. Another error among them gives its own parts.
    `option` is the first option among them.
    """

    exit_code = 2

    def __init__(self, *parts: object) -> None:
        self.parts: tuple[str | Option, ...] = ()
        for part in parts:
            if isinstance(part, MacrorouteError):
                self.parts += part.parts
            else:
                self.parts += (part if isinstance(part, Option) else str(part),)
        super().__init__(joined(*self.parts))

    @property
    def option(self) -> str | None:
        return next((part.name for part in self.parts if isinstance(part, Option)), None)


@contextmanager
def spelled(spelling: Spelling) -> Iterator[None]:
    """Spell options this way in the notices and errors that arise inside, even in a lab.
    Where these are nested, the innermost decides."""
    before = _spelling.set(spelling)
    try:
        yield
    except MacrorouteError as error:
        error.parts = tuple(
            replace(part, text=spelling(part))
            if isinstance(part, Option) and part.text is None
            else part
            for part in error.parts
        )
        error.args = (joined(*error.parts),)
        raise
    finally:
        _spelling.reset(before)


@contextmanager
def located(place: str | os.PathLike[str] | Option, glue: str = ": ") -> Iterator[None]:
    """Put the place in front of any error raised inside."""
    try:
        yield
    except MacrorouteError as error:
        raise type(error)(place, glue, error) from None


class InputError(MacrorouteError, ValueError):
    """A file, a name or an option is wrong."""


class LimitError(MacrorouteError):
    """A budget or a stated limit was hit."""

    exit_code = 3


class MachineError(MacrorouteError):
    """This machine cannot do what was asked."""

    exit_code = 3


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a mistyped name, with the nearest real ones."""
    names = list(dict.fromkeys(known))
    folded = {candidate.casefold(): candidate for candidate in names}
    nearest = [folded[n] for n in difflib.get_close_matches(name.casefold(), folded, cutoff=0.5)]
    if nearest:
        advice = f"did you mean {' or '.join(map(repr, nearest))}?"
    elif names:
        advice = f"choose from {first_few([*map(repr, names)], 10)}"
    else:
        advice = "there are none"
    return InputError(f"unknown {kind} {name!r}; {advice}")
