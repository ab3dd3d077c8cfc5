"""The errors that users meet. Each is one line that names the cause and the place."""

import difflib
from collections.abc import Iterable


class MacrorouteError(Exception):
    """Base of every error that the command line prints without a traceback."""

    exit_code = 2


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
