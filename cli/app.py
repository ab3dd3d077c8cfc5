"""The `macroroute` command. Commands import their work lazily, so that `--help` is quick."""

import importlib.util
import logging
import os
import sys

import typer

from ..topologies.errors import MacrorouteError
from .output import say

app = typer.Typer(
    help="Hierarchical QoS routing by mobile agents, in simulation and on real MPLS switches.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.callback()
def _common() -> None:
    pass


for _name in (
    "demo",
    "generate",
    "info",
    "convert",
    "draw",
    "schema",
    "route",
    "efm",
    "replay",
    "lab",
    "study",
):
    if importlib.util.find_spec(f".{_name}", __package__):
        _module = importlib.import_module(f".{_name}", __package__)
        if hasattr(_module, "app"):
            app.add_typer(_module.app, name=_name)
        else:
            app.command(_name)(_module.command)


def main() -> None:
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
    except BrokenPipeError:  # as in `macroroute ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
