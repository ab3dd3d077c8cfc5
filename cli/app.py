"""The `macroroute` command. Commands import their work lazily, so that `--help` is quick."""

import logging
import sys
from typing import Annotated

import typer

from ..common.errors import MacrorouteError
from . import (
    admit,
    convert,
    demo,
    draw,
    efm,
    generate,
    info,
    lab,
    launch,
    play,
    replay,
    route,
    schema,
    serve,
    study,
    verify,
)
from .help import by_topic, register
from .output import say, show
from .pipe import prepare_standard_output

app = typer.Typer(
    help="""Find network paths that meet several limits at once, by mobile agents, in simulation
    and on real MPLS switches.

    Example: macroroute demo
    """,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
register(app, "First steps", demo=demo.command, serve=serve.command)
register(
    app,
    "Networks",
    generate=generate.command,
    info=info.command,
    convert=convert.command,
    draw=draw.command,
    schema=schema.command,
)
register(
    app,
    "Paths and agents, in simulation",
    route=route.command,
    efm=efm.command,
    launch=launch.command,
    verify=verify.command,
    replay=replay.command,
)
register(app, "Traffic", admit=admit.command, play=play.command)
app.add_typer(lab.app, name="lab", rich_help_panel="Labs and studies")
app.add_typer(study.app, name="study", rich_help_panel="Labs and studies")
by_topic(app)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        show(f"macroroute {version('macroroute')}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    prepare_standard_output()
    notices = logging.getLogger("macroroute")
    notices.addHandler(logging.StreamHandler())
    notices.setLevel(logging.INFO)
    try:
        app(prog_name="macroroute")
    except MacrorouteError as error:
        say(f"macroroute: {error}")
        sys.exit(error.exit_code)
    except MemoryError:
        say("macroroute: out of memory")
        sys.exit(3)
