"""SNDlib's networks, in its native and its XML form."""

import re

from ....common.errors import InputError
from ...geometry import on_earth
from ...limits import check_limit
from ..draft import Draft
from ..lines import Lines, number_or_text
from ..xml_tree import Element

_Ends = tuple[str | None, str | None]


def read_native(text: str, needs: str = "LINKS") -> Draft:
    check_limit("values", text.count("(") + text.count(")"))
    # Parentheses need not stand apart from their neighbours.
    lines = Lines(re.sub(r"[()]", r" \g<0> ", text), ("#", "?"))
    draft, sections = Draft(), []
    for words in lines:
        if words[1:2] != ["("]:
            raise lines.error("expected a section such as 'NODES (', or the file is cut short")
        sections.append(section := words[0].upper())
        depth = words.count("(") - words.count(")")
        while depth > 0:
            words = lines.take(f"the end of {section}")
            if section != "META" or words == [")"]:  # its values are free text
                depth += words.count("(") - words.count(")")
            fields = [word for word in words if word not in "()"]
            if fields and section == "NODES":
                place = [lines.real(word.rstrip(","), "a coordinate") for word in fields[1:3]]
                draft.add_node(lines.number, {"id": fields[0], "place": place})
            elif fields and section == "LINKS":
                name, source, target, capacity, _, cost, *_ = lines.check(fields, "a link", 7)
                _add_link(draft, lines.number, name, (source, target), capacity, cost)
            elif fields and section == "DEMANDS":
                name, source, target, _, amount, *hops = lines.check(fields, "a demand", 5)
                _add_demand(draft, lines.number, name, (source, target), amount, *hops[:1])
    if needs not in sections:
        raise lines.error(f"the file is cut short: the section {needs} should follow")
    return _finish(draft, pixels=False)


def read_xml(root: Element) -> Draft:
    if not root.all("networkStructure"):
        raise InputError(f"line {root.line}: an SNDlib network needs a <networkStructure>")
    draft = Draft()
    for node in root.all("networkStructure/nodes/node"):
        place = [number_or_text(node.value(f"coordinates/{axis}") or "") for axis in "xy"]
        numbers = [value for value in place if not isinstance(value, str)]
        draft.add_node(node.line, {"id": node.attrs.get("id"), "place": numbers})
    for link in root.all("networkStructure/links/link"):
        ends = link.value("source"), link.value("target")
        capacity, cost = link.value("preInstalledModule/capacity"), link.value("routingCost")
        _add_link(draft, link.line, link.attrs.get("id"), ends, capacity or "0", cost or "0")
    add_xml_demands(root, draft)
    kinds = [nodes.attrs.get("coordinatesType") for nodes in root.all("networkStructure/nodes")]
    return _finish(draft, pixels="pixel" in kinds)


def add_xml_demands(root: Element, draft: Draft) -> None:
    for demand in root.all("demands/demand"):
        ends, hops = (demand.value("source"), demand.value("target")), demand.value("maxPathLength")
        amount = demand.value("demandValue") or ""
        _add_demand(draft, demand.line, demand.attrs.get("id"), ends, amount, hops)


def _add_demand(
    draft: Draft, line: int, name: str | None, ends: _Ends, amount: str, hops: str | None = None
) -> None:
    most = number_or_text(hops or "")  # or the word UNLIMITED
    limit = most if type(most) is int else None
    draft.add_demand(line, *ends, number_or_text(amount), name=name, max_hops=limit)


def _add_link(
    draft: Draft, line: int, name: str | None, ends: _Ends, capacity: str, cost: str
) -> None:
    edge = {"source": ends[0], "target": ends[1], "id": name, "cost": number_or_text(cost)}
    installed = number_or_text(capacity)  # 0 means that the capacity is still to be planned
    draft.add_edge(line, edge | ({"bandwidth": installed} if installed else {}))


def _finish(draft: Draft, pixels: bool) -> Draft:
    places = [node.pop("place") for node in draft.nodes]
    # The native form does not say when its coordinates are pixels.
    pixels = pixels or not on_earth([(p[0], p[1]) for p in places if len(p) == 2])
    for node, place in zip(draft.nodes, places, strict=True):
        if len(place) == 2:
            node.update(zip(("x", "y") if pixels else ("lon", "lat"), place, strict=True))
    if not any(edge["cost"] for edge in draft.edges):
        for edge in draft.edges:
            del edge["cost"]
    if any("bandwidth" in edge for edge in draft.edges):
        draft.guess_unit(
            "bandwidth", "bandwidth is the installed capacity, read as Mbit/s like any demands"
        )
    elif draft.demands:
        draft.guess_unit("bandwidth", "demands are read as Mbit/s")
    draft.foreign = True
    return draft
