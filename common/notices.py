"""Notices about a file that was read. Routine ones share a line, and doubtful ones stand out."""

import logging
import os
from collections.abc import Iterable


class Routine(str):
    """A default that most files of a kind need. It goes on from "assumed", as "cost 1" does."""


class Doubt(str):
    """A reading that may well be wrong."""


def tell(file: str | os.PathLike[str], notes: Iterable[str], level: int = logging.WARNING) -> None:
    """Doubts come last, where the eye rests."""
    notes = list(dict.fromkeys(notes))
    routine = [note for note in notes if isinstance(note, Routine)]
    lines = [f"assumed {'; '.join(routine)}"] if routine else []
    lines += [note for note in notes if not isinstance(note, Routine | Doubt)]
    lines += [f"CHECK: {note}" for note in notes if isinstance(note, Doubt)]
    for line in lines:
        printable = "".join(c if c.isprintable() else repr(c)[1:-1] for c in line)
        logging.getLogger(__name__).log(level, "%s: %s", os.path.basename(file), printable)
