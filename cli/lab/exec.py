import signal
from typing import Annotated

from typer import Argument, Exit

from .naming import DEFAULT_NAME, LabName, attach


def command(
    router: Annotated[str, Argument(metavar="ROUTER", help="A router's id or label.")],
    words: Annotated[list[str], Argument(metavar="-- COMMAND...", help="What to run.")],
    name: LabName = DEFAULT_NAME,
) -> None:
    """Run a command in the host behind a router.

    It exits with the command's exit code.

    Example: macroroute lab exec 0.0 -- ping -c 3 10.0.0.10
    """
    process = attach(name).popen(router, words)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a terminal sends Ctrl-C to the command too
    signal.signal(signal.SIGTERM, lambda *_: process.terminate())
    code = process.wait()
    raise Exit(code if code >= 0 else 128 - code)
