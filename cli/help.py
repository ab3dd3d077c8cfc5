"""Commands by topic. Their --help ends with an example, and is plain text, since Rich is slow to
import."""

import inspect
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

from typer import Option, Typer
from typer.core import TyperCommand, TyperGroup

from .network_flags import with_file
from .spec_flags import one_value_each

_EXAMPLE = "Example:"


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        return super().parse_args(ctx, with_file(self, one_value_each(args)))

    def format_help(self, ctx: Any, formatter: Any) -> None:
        topics: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                is_argument = parameter.param_type_name == "argument"
                topic = "Arguments" if is_argument else _topic(parameter) or "Options"
                topics.setdefault(topic, []).append(_tidy(*record))
        _write(self, ctx, formatter, topics)


class _Group(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        topics: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for name, command in self.commands.items():
            summary = inspect.cleandoc(command.help or "").partition("\n\n")[0]
            topics[_topic(command) or "Commands"].append((name, " ".join(summary.split())))
        topics["Options"] = [r for p in self.get_params(ctx) if (r := p.get_help_record(ctx))]
        _write(self, ctx, formatter, topics)


def register(app: Typer, topic: str, **commands: Callable[..., None]) -> None:
    for name, command in commands.items():
        app.command(name, rich_help_panel=topic)(command)


def options_of(topic: str) -> Callable[..., Any]:
    """Typer's `Option`, for those that --help lists under this topic."""
    return partial(Option, rich_help_panel=topic)


output_option = options_of("Output")


def by_topic(app: Typer) -> None:
    """Give this help to every command beneath `app`. A topic is Typer's `rich_help_panel`."""
    app.info.cls = _Group
    for command in app.registered_commands:
        command.cls = _Command
    for group in app.registered_groups:
        if group.typer_instance:
            by_topic(group.typer_instance)


def _topic(item: Any) -> str | None:
    topic = getattr(item, "rich_help_panel", None)
    return topic if isinstance(topic, str) else None


def _tidy(term: str, text: str) -> tuple[str, str]:
    """Without the types that Typer shows for arguments, or the empty half of a `/--no-x` flag."""
    return term.removeprefix(" / ").split(" <")[0], text


def _write(
    command: Any, ctx: Any, formatter: Any, topics: dict[str, list[tuple[str, str]]]
) -> None:
    text, _, examples = inspect.cleandoc(command.help or "").partition(_EXAMPLE)
    command.format_usage(ctx, formatter)
    formatter.write_paragraph()
    with formatter.indentation():
        formatter.write_text(text.strip())
    for topic, rows in topics.items():
        if rows:
            with formatter.section(topic):
                formatter.write_dl(rows, col_max=24)
    if examples:
        with formatter.section("Example"):  # never wrapped, so that it can be pasted
            for example in examples.split(_EXAMPLE):
                formatter.write(f"  {' '.join(example.split())}\n")
