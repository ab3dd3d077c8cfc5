"""The ids of a draft's routers, and the links' references to them."""

import unicodedata
from copy import copy
from typing import Any

from ...common.errors import InputError, hint, unknown
from ...common.notices import Doubt
from ...common.wording import brief, plural
from ..demands import records
from ..domains import Ends
from .draft import ENDS, Draft


def number_routers(draft: Draft, id_by: str | None) -> tuple[dict[str, int], Ends]:
    """The number of each router by its id, and the numbers at the ends of each link."""
    numbers = _numbers(draft)
    ends = _resolve_ends(draft, numbers)
    if id_by is not None:
        _rename(draft, router_attribute(draft, id_by))
        numbers = _numbers(draft)
    _note_lookalikes(draft, numbers)
    _note_hosts(draft)
    return numbers, ends


def as_id(value: Any) -> str:
    """An id as text. NetworkX writes a tuple as a list; accents have two spellings."""
    if type(value) is str:
        return value if value.isascii() else unicodedata.normalize("NFC", value)
    return "" if value is None else str(tuple(value) if type(value) is list else value)


def _numbers(draft: Draft) -> dict[str, int]:
    numbers: dict[str, int] = {}
    for number, node in enumerate(draft.nodes):
        name = as_id(node.get("id"))
        if not name:
            raise InputError(f"{draft.node_place(number)}: the router has no id")
        if numbers.setdefault(name, number) != number:
            raise InputError(
                f"{draft.node_place(number)}: the router id {brief(name)} is repeated; "
                f"it is first at {draft.node_place(numbers[name])}"
            )
    return numbers


def _rename(draft: Draft, attribute: str) -> None:
    """Take the ids from a router attribute. A router without it keeps its id."""
    ids = {as_id(n["id"]): as_id(n.get(attribute)).strip() or as_id(n["id"]) for n in draft.nodes}
    for node, name in zip(draft.nodes, ids.values(), strict=True):
        node["id"] = name
    if "demands" in draft.graph:
        draft.graph["demands"] = [copy(demand) for demand in records(draft.graph["demands"])]
    naming = [*draft.edges, *draft.demands, *draft.graph.get("demands", ())]
    for record in [*naming, draft.graph.get("request")]:
        for end in ENDS:
            if isinstance(record, dict) and as_id(record.get(end)) in ids:
                record[end] = ids[as_id(record[end])]


def _note_lookalikes(draft: Draft, numbers: dict[str, int]) -> None:
    """Names that would lead a user to another router than the one meant."""
    folded: dict[str, str] = {}
    for name, number in () if draft.stored else numbers.items():
        if (first := folded.setdefault(name.casefold(), name)) != name:
            note = f"{draft.node_place(number)}: {brief(first)} and {brief(name)} differ only"
            draft.notes.append(Doubt(f"{note} in letter case, and are two routers"))
            break
    for number, node in enumerate(draft.nodes):
        if numbers.get(label := as_id(node.get("label")), number) != number:
            draft.notes.append(
                f"{draft.node_place(number)}: the label {brief(label)} is another router's id; "
                f"where a name is both, the id wins{hint('id_by', 'label')}"
            )
            break


def _note_hosts(draft: Draft) -> None:
    """Graph files have no word for hosts, but people mark them in an attribute of their own."""
    keys = set[str]() if draft.stored else set[str]().union(*draft.nodes)
    for key in sorted(keys & {"type", "role", "kind", "function"}):
        if count := sum(node.get(key) in ("host", "Host") for node in draft.nodes):
            draft.notes.append(f"{plural(count, 'node')} with the {key} host: read as routers")


def _resolve_ends(draft: Draft, numbers: dict[str, int]) -> Ends:
    ends = []
    for number, edge in enumerate(draft.edges):
        source, target = as_id(edge.get("source")), as_id(edge.get("target"))
        try:
            ends.append((numbers[source], numbers[target]))
        except KeyError:
            end, name = ("target", target) if source in numbers else ("source", source)
            cause = unknown("router", name[:80], numbers) if name else f"the link has no {end}"
            raise InputError(f"{draft.edge_place(number)}: {cause}") from None
    return ends


def router_attribute(draft: Draft, asked: str | None) -> str:
    """As the file spells it. By default, that of the domain."""
    names = dict.fromkeys(name for node in draft.nodes for name in node)
    wanted = asked or "domain"
    alike = [name for name in names if name.casefold() == wanted.casefold()]
    if asked and not alike:
        raise unknown("router attribute", asked, names)
    return wanted if wanted in names or not alike else alike[0]
