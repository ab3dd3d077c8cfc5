"""Describes the installed macroroute's public interface. Run under a release, it prints the record
that later versions are held to. README.md here says how."""

import inspect
import json
import os
import tempfile
from typing import get_args

import typer

import macroroute
from macroroute.cli.app import app
from tests.released import answers

_INTERNAL = {"naming"}  # it has a public name, but the manual never gave it


def flags(command=None, name="macroroute"):
    command = command or typer.main.get_command(app)
    options = [p for p in command.params if p.param_type_name == "option"]
    found = {name: sorted(flag for p in options for flag in (*p.opts, *p.secondary_opts))}
    for verb, child in getattr(command, "commands", {}).items():
        found |= flags(child, f"{name} {verb}")
    return found


def public():
    return {name: getattr(macroroute, name) for name in macroroute.__all__}


def members():
    """Each public class's public methods, properties and fields, and its public bases."""
    classes = {name: thing for name, thing in public().items() if inspect.isclass(thing)}
    bases = classes | {"ValueError": ValueError}
    return {
        name: [
            *sorted(
                member
                for member in {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
                if not member.startswith("_") and member not in {*dir(Exception), *_INTERNAL}
            ),
            *(f"is a {n}" for n, base in bases.items() if base in kind.__mro__[1:]),
        ]
        for name, kind in classes.items()
    }


def callables():
    """Every function, constructor and method. An error's constructor is Python's own."""
    things = public()
    for name, own in members().items():
        found = {f"{name}.{member}": getattr(things[name], member, None) for member in own}
        things |= {n: m for n, m in found.items() if inspect.isfunction(m) or inspect.ismethod(m)}
        if issubclass(things[name], Exception):
            del things[name]
    return {name: inspect.signature(thing) for name, thing in things.items()}


def parameters(signature):
    """Those that go by position, in order; those that go by name alone; and those required."""
    by_position, by_name, required = [], [], []
    for one in signature.parameters.values():
        if one.kind == one.VAR_KEYWORD:
            for typed_dict in get_args(one.annotation):  # Unpack[...]
                by_name += getattr(typed_dict, "__annotations__", ())
        elif one.kind == one.VAR_POSITIONAL:
            by_position.append(f"*{one.name}")
        else:
            (by_name if one.kind == one.KEYWORD_ONLY else by_position).append(one.name)
            required += [one.name] * (one.default is one.empty)
    return [by_position, by_name, required]


def record():
    from macroroute.routing.options import Options  # of the release, where it never moves

    commands = flags()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        return {
            "names": macroroute.__all__,
            "flags": commands,
            "members": members(),
            "parameters": {name: parameters(s) for name, s in callables().items()},
            "options": {name: getattr(Options(), name) for name in Options.__struct_fields__},
            "keys": answers.simulated(commands),
            "lab keys": answers.in_a_lab(commands),
            "page keys": answers.of_the_page() if "serve" in macroroute.__all__ else {},
        }


def text(value):
    """JSON with a line for each command, function or answer."""
    if not isinstance(value, dict):
        return json.dumps(value)
    lines = (f"  {json.dumps(name)}: {json.dumps(item)}" for name, item in value.items())
    return "{\n" + ",\n".join(lines) + "\n }" if value else "{}"


if __name__ == "__main__":
    parts = (f" {json.dumps(name)}: {text(part)}" for name, part in record().items())
    print("{\n" + ",\n".join(parts) + "\n}")
