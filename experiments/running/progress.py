"""Progress on standard error: a bar on a terminal, and a line now and then in a log."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

_SECONDS_BETWEEN_LINES = 15


@contextmanager
def progress_of(title: str, total: int, shown: bool) -> Iterator[Callable[[int], None]]:
    """Gives the function that counts finished work."""
    console = Console(stderr=True)
    live = console.is_terminal or console.is_jupyter
    bar = Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=console,
        auto_refresh=False,  # which would start a thread before the workers fork
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
        disable=not (shown and live and total),
    )
    task, said = bar.add_task(title, total=total), time.monotonic()

    def advance(count: int) -> None:
        nonlocal said
        bar.update(task, advance=count, refresh=True)
        if shown and not live and time.monotonic() - said > _SECONDS_BETWEEN_LINES:
            console.print(bar.get_renderable())
            said = time.monotonic()

    with bar:
        yield advance
