"""A trace in, one self-contained HTML page out."""

import base64
import gzip
import hashlib
import posixpath
import re
from collections.abc import Mapping, Sequence
from importlib.resources import files

import msgspec
from msgspec import Struct

from ..agents.mechanism.labels import Bypass, Rule
from ..agents.tracing.format import Flight, Trace
from .comparison import Comparison, compare
from .map import Map, map_of

_IMPORT = re.compile(r'^import \{[^}]*\} from "([\w./]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)
_SLOT = re.compile(r"<!-- (\w+) -->")

# The records that a trace holds as arrays. A page is given the names of their fields.
ROWS: dict[str, type[Struct]] = {"flight": Flight, "rule": Rule, "bypass": Bypass}


class Recording(Struct):
    """What a page needs to play a trace."""

    trace: Trace
    comparison: Comparison


class PageData(Struct, kw_only=True):
    map: Map
    columns: dict[str, tuple[str, ...]] = msgspec.field(
        default_factory=lambda: {kind: row.__struct_fields__ for kind, row in ROWS.items()}
    )


class ReplayData(PageData):
    recording: Recording


def render(trace: Trace) -> str:
    return assemble(ReplayData(recording(trace), map=map_of(trace.network)), "replay/web/main.js")


def recording(trace: Trace) -> Recording:
    return Recording(trace, compare(trace))


def assemble(
    data: PageData,
    script: str,
    styles: Sequence[str] = (),
    parts: Mapping[str, str] = {},
    allowed: str = "",
) -> str:
    """The page around some data. Files are named as in "replay/web/main.js".

    `parts` are files of HTML, by the slot that they fill. `allowed` adds to the security policy.
    """
    # With no time stamp, the same data always gives the same page.
    packed = base64.b64encode(gzip.compress(msgspec.json.encode(data), 6, mtime=0)).decode()
    style, code = "".join(map(_read, ["replay/web/page.css", *styles])), _bundle(script, set())
    policy = (
        "default-src 'none'; img-src data:; "
        f"style-src {_hash(style)}; script-src {_hash(code)}; {allowed}"
    )
    slots = {
        "policy": f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        "style": f"<style>{style}</style>",
        "data": f'<script type="text/plain" id="data">{packed}</script>',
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
