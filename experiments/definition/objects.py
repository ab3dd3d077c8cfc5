"""A study given as a dict, which may hold graphs and functions where a file has names."""

import os
from collections.abc import Mapping
from itertools import count
from typing import Any

import numpy as np
import yaml

from ...routing.spec import FIELDS
from ...routing.spec.kinds import CODE


class Objects:
    def __init__(self, study: Mapping[str, Any]) -> None:
        self.code: dict[str, Any] = {}  # each function or class, by the name that stands for it
        self.record: dict[str, Any] = self._plain(study, None)  # as if it were read from a file

    @property
    def text(self) -> str:
        return yaml.dump(self.record, Dumper=_Describer, sort_keys=False, default_flow_style=None)

    def _plain(self, value: Any, key: str | None) -> Any:
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, Mapping):
            return {name: self._plain(item, name) for name, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [self._plain(item, key) for item in value]
        if isinstance(value, os.PathLike):
            return {"file": os.fspath(value)} if key == "networks" else os.fspath(value)
        if callable(value) and key in FIELDS and FIELDS[key].about.kind is CODE:
            return self._name(value)
        if key == "networks" and not isinstance(value, str | None):
            return {"graph": value}
        return value

    def _name(self, code: Any) -> str:
        """Lambdas, and the closures of one factory, share a name. Each must keep its own code."""
        own = getattr(code, "__name__", type(code).__name__).strip("<>")
        names = (f"{GIVEN}{own}{f'-{n}' * (n > 1)}" for n in count(1))
        return next(name for name in names if self.code.setdefault(name, code) is code)


GIVEN = "given:"


class _Describer(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


_Describer.add_multi_representer(
    object, lambda dumper, value: dumper.represent_str(f"a {type(value).__name__}, given in Python")
)
