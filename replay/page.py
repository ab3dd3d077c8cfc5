"""A trace in, one self-contained HTML page out."""

import base64
import hashlib
import posixpath
import re
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

import msgspec

from ..agents.tracing.format import Trace
from .comparison import compare
from .map import map_of

_IMPORT = re.compile(r'^import \{[^}]*\} from "([\w./]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)
_SLOT = re.compile(r"<!-- (\w+) -->")


def render(trace: Trace) -> str:
    return assemble({"map": map_of(trace.network), **recording(trace)}, "replay/web/main.js")


def recording(trace: Trace) -> dict[str, Any]:
    """What a page needs to play a trace."""
    return {"trace": trace, "comparison": compare(trace)}


def assemble(
    data: Mapping[str, Any],
    script: str,
    styles: Sequence[str] = (),
    parts: Mapping[str, str] = {},
    allowed: str = "",
) -> str:
    """The page around some data. Files are named as in "replay/web/main.js".

    `parts` are files of HTML, by the slot that they fill. `allowed` adds to the security policy.
    """
    # With no "<" in it, no name in the data can end its element.
    text = msgspec.json.encode(data).decode().replace("<", "\\u003c")
    style, code = "".join(map(_read, ["replay/web/page.css", *styles])), _bundle(script, set())
    policy = (
        "default-src 'none'; img-src data:; "
        f"style-src {_hash(style)}; script-src {_hash(code)}; {allowed}"
    )
    slots = {
        "policy": f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        "style": f"<style>{style}</style>",
        "data": f'<script type="application/json" id="data">{text}</script>',
        "script": f'<script type="module">{code}</script>',
        **{slot: _read(name) for slot, name in parts.items()},
    }
    return _SLOT.sub(lambda slot: slots.get(slot[1], ""), _read("replay/web/page.html"))


def _read(name: str) -> str:
    package, file = name.split("/", 1)
    return files(f"macroroute.{package}").joinpath(file).read_text(encoding="utf-8")


def _bundle(name: str, included: set[str]) -> str:
    """A module after those that it imports. They end up in one scope, so their names differ."""
    if name in included:
        return ""
    included.add(name)
    source = _read(name)
    others = (posixpath.normpath(f"{name}/../{other}") for other in _IMPORT.findall(source))
    imported = "".join(_bundle(other, included) for other in others)
    return imported + _EXPORT.sub("", _IMPORT.sub("", source))


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
