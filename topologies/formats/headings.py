"""What the headings of a table's columns mean."""

import re
import unicodedata

from ...common.quantities import UNITS, kind_of

_PAIRS = "source/target source/destination source/dest src/dst src/dest from/to origin/destination"
_MORE_PAIRS = "source/dst src/target src/tgt src/destination source/sink origin/dest start/end"
_WHOLE = "source_node/target_node from_node/to_node node1/node2 node_1/node_2 node_a/node_b u/v"
_ENDS = [tuple(pair.split("/")) for pair in f"{_PAIRS} {_WHOLE}".split()]
# These count once the words below are taken out, as in `:START_ID`, `FromNodeId` or `router_a`.
_CORES = [
    tuple(pair.split("/"))
    for pair in f"{_PAIRS} {_MORE_PAIRS} first/second tail/head local/remote left/right".split()
]
_LETTERS = [("a", "b"), ("a", "z"), ("1", "2"), ("u", "v"), ("i", "j"), ("", "neighbor")]
_FILLER = re.compile(r"node|router|switch|vertex|device|site|city|point|name|id$|[_:.]")
_BRACKETS = re.compile(r"(.+?)_?[(\[](?:in_)?(.+)[)\]]")
_TYPE = re.compile(r"(?<=\w):(int|long|float|double|string)$")  # Neo4j's


def heading(cell: str) -> tuple[str, str]:
    """A column's name and unit: `Delay (ms)` and `delay_ms` are both `delay`, in `ms`."""
    text = re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", cell).lstrip("#< ").rstrip(">"))
    text = _TYPE.sub("", text)
    if match := _BRACKETS.fullmatch(text[:200]):
        return match[1].casefold(), match[2].replace("_", " ")
    name, _, unit = text.rpartition("_")
    name = name.casefold()
    if unit.casefold() in UNITS.get(kind_of(name.removeprefix("max_")), ()):
        return name, unit
    return text.casefold(), ""


def find_ends(names: list[str]) -> tuple[str, str] | None:
    """The two columns that name a link's ends."""
    for source, target in _ENDS:
        if source in names and target in names:
            return source, target
    cores = {_FILLER.sub("", name): name for name in reversed(names) if name}
    filled = {core: name for core, name in cores.items() if core != name or len(core) > 1}
    for source, target in _CORES + _LETTERS:
        if source in filled and target in filled:
            return filled[source], filled[target]
    return None


def ends_among(cells: list[str]) -> tuple[str, str] | None:
    """`find_ends`, for headings as they are typed."""
    return find_ends([heading(cell)[0] for cell in cells])


def may_be_routers(ends: tuple[str, str]) -> bool:
    """Could these headings be a link, such as `node1,node2`, in a file that has no headings?"""
    return all(len(_FILLER.sub("", end)) <= 1 for end in ends)
