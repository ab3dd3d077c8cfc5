"""The errors that users meet. Each is one line that names the cause and the place."""

import difflib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True)
class Option:
    """An option that a message names, by its Python name. It is spelled as its user gave it: as a
    flag, as a keyword, or as a key in a file."""

    name: str
    value: str = ""

    def __str__(self) -> str:
        return _spelling.get()(self)


Spelling = Callable[[Option], str]


def as_flag(option: Option) -> str:
    name = option.name.rstrip("_").replace("_", "-")
    return f"{'-' if len(name) == 1 else '--'}{name} {option.value}".rstrip()


_spelling: ContextVar[Spelling] = ContextVar("spelling", default=as_flag)


class MacrorouteError(Exception):
    """Base of every error that the command line prints without a traceback.

    Its message is its `parts`, one after another. `option` is the first option among them.
    """

    exit_code = 2

    def __init__(self, *parts: object) -> None:
        super().__init__("".join(map(str, parts)))
        self.parts = tuple(part if isinstance(part, Option) else str(part) for part in parts)

    @property
    def option(self) -> str | None:
        return next((part.name for part in self.parts if isinstance(part, Option)), None)


@contextmanager
def spelled(spelling: Spelling) -> Iterator[None]:
    """Spell options this way in the notices and errors that arise inside, even in a lab."""
    before = _spelling.set(spelling)
    try:
        yield
    except MacrorouteError as error:
        error.args = ("".join(map(str, error.parts)),)
        raise
    finally:
        _spelling.reset(before)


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
        hint = f"did you mean {' or '.join(map(repr, nearest))}?"
    elif names:
        hint = f"choose from {', '.join(map(repr, names[:10]))}{', ...' * (len(names) > 10)}"
    else:
        hint = "there are none"
    return InputError(f"unknown {kind} {name!r}; {hint}")
