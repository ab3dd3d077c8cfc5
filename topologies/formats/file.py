"""A file in the forms that readers ask for. Each is made once, whoever asks first."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..options import Reading
from .node_link import parse_json
from .xml_tree import Element, parse_xml
from .yaml_file import compose

_HEAD = 100_000  # the characters that a format is told from


@dataclass
class File:
    path: Path
    text: str
    reading: Reading

    @cached_property
    def head(self) -> str:
        """The start, without blank lines, indents and comment lines."""
        lines = (line.strip() for line in self.text[:_HEAD].split("\n"))
        return "".join(f"{line}\n" for line in lines if line and not line.startswith("#"))

    @property
    def suffix(self) -> str:
        return Path(self.path.name.lower().removesuffix(".gz")).suffix

    @cached_property
    def json(self) -> Any:
        return parse_json(self.text)

    @cached_property
    def yaml(self) -> tuple[Any, dict[int, int]]:
        """The document, and the line of each list and mapping by its `id()`."""
        return compose(self.text)

    @cached_property
    def xml(self) -> Element:
        return parse_xml(self.text)
