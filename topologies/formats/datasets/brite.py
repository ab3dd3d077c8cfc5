"""BRITE's output, from its Java and its C++ generator."""

import re

from ..draft import Draft
from ..lines import Lines, number_or_text


def read_brite(text: str) -> Draft:
    lines, draft = Lines(text, "#"), Draft(foreign=True, unknown_delays=True)
    for name, x, y, _, _, system, *_ in lines.records(_section(lines, "Nodes"), "node", 6):
        point = {"x": lines.real(x, "x"), "y": lines.real(y, "y")}
        draft.add_node(lines.number, {"id": name, **point, "as": number_or_text(system)})
    # Flat router graphs have one AS id, and AS graphs one for each node.
    if 1 < len({node["as"] for node in draft.nodes}) < len(draft.nodes):
        for node in draft.nodes:
            node["domain"] = f"AS{node['as']}"
    one_way, fields = [], 6
    for words in lines.records(count := _section(lines, "Edges"), "edge", 6):
        fields = min(len(lines.check(words, "an edge", fields)), 10)
        length, delay, bandwidth = map(number_or_text, words[3:6])
        edge = {"source": words[1], "target": words[2], "length": length, "bandwidth": bandwidth}
        draft.add_edge(lines.number, edge | ({} if delay == -1 else {"delay": delay}))  # unknown
        one_way.append(words[9:10] == ["D"])
    lines.finish(f"{count} edges")
    draft.settle_directions(one_way)
    draft.guess_unit("bandwidth", "bandwidth has no unit: read as Mbit/s")
    return draft


def _section(lines: Lines, name: str) -> int:
    """Go to a heading such as `Nodes: ( 20 )`, and give its count."""
    while True:
        heading = "".join(lines.take(f"the section {name}"))
        if match := re.match(rf"{name}:\((\w+)\)", heading, re.IGNORECASE):
            return lines.count(match[1], f"the number of {name.lower()}")
        if name == "Edges" and heading[0].isdigit():
            raise lines.error("there are more nodes than the section announces")
