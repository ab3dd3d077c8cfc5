"""The flags of a connection's options, made from their declarations."""

import inspect
from collections.abc import Collection
from typing import Annotated, Any

import typer

from ..common.errors import Option, as_flag
from ..routing.spec import FIELDS, Field, Options, Spec
from ..routing.spec.kinds import LINKS

_PANELS = {"request": "What the path must meet", "service": "Set-up and protection"}


def _flag(name: str) -> str:
    own = FIELDS[name]
    if own.about.kind is LINKS:  # its flag names one link
        return as_flag(Option(own.key.removesuffix("s")))
    return as_flag(Option(f"no_{own.key}" if own.default is True else own.key))


def one_value_each(args: list[str]) -> list[str]:
    """Typer cannot repeat a flag of two values, so each of a link's routers gets its own flag."""
    flag = _flag("exclude_links")
    second = {at + 2 for at, word in enumerate(args) if word == flag}
    second -= {at for at, word in enumerate(args) if word.startswith("--")}
    return [part for at, word in enumerate(args) for part in [flag] * (at in second) + [word]]


def _parameter(own: Field) -> inspect.Parameter:
    """Values stay text, for the field to read. A flag that is not given is None."""
    kind, text = own.about.kind, own.help
    panel = "Search" if Options().method.takes(own.name) else "Other algorithms"
    if own.default is True:
        text = f"do not {text.partition(',')[0]}"
    option = typer.Option(
        _flag(own.name),
        metavar=kind.metavar or None,
        help=text + "; repeat it for more" * kind.repeats,
        rich_help_panel=_PANELS.get(own.part, panel),
    )
    takes: Any = list[str] if kind.repeats else str if kind.metavar else bool
    annotation = Annotated[takes | None, option]
    return inspect.Parameter(
        own.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


class _Flags:
    """A group of flags, for `grouped`."""

    def __init_subclass__(cls, names: Collection[str]) -> None:
        cls.__signature__ = inspect.Signature([_parameter(FIELDS[name]) for name in names])  # type: ignore[attr-defined]

    def __init__(self, **values: Any) -> None:
        # A switch that is given turns its default round.
        self.given: dict[str, Any] = {
            name: not FIELDS[name].default if value is True else value
            for name, value in values.items()
            if value is not None and value is not False and value != []
        }

    def spec(self) -> Spec:
        spec = Spec().given(self.given, typed=True)
        spec.warn_ignored(self.given, _flag)
        return spec


class SpecFlags(_Flags, names=FIELDS):
    pass


class EfmFlags(
    _Flags, names=["bounds", "selector", "T", "prune", "wave_cut", "reenter", "max_waves", "seed"]
):
    pass
