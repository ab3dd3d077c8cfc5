from typing import Annotated

from typer import Argument

from .help import output_option
from .output import say


def command(
    trace: Annotated[str, Argument(metavar="TRACE", help="A trace, as route --trace writes it.")],
    output: Annotated[
        str, output_option("--output", "-o", metavar="OUT.html", help="The page to write.")
    ],
) -> None:
    """Turn a recorded trace into a page that replays it.

    Example: macroroute replay search.json -o search.html
    """
    from ..api.replay import write_replay

    write_replay(trace, output)
    say(f"Wrote {output}")
