"""Rocketfuel's maps: one file of link weights and one of latencies, both as `from to value`."""

import re
from collections import defaultdict, deque
from pathlib import Path

from ..errors import InputError
from ..quantities import weight
from .draft import Draft, Reading, located
from .lines import Lines
from .text import read_text

_KINDS = {"weights": "cost", "latencies": "delay"}


def read_rocketfuel(text: str, path: Path, reading: Reading) -> Draft:
    """Either file, joined with the other if that lies beside it. Any other list of three columns
    is read as weights, and is undirected unless it lists every link both ways."""
    match = re.fullmatch(r"(.*)(weights|latencies)(.*)", path.name, re.IGNORECASE)
    kind = match[2].lower() if match else "weights"
    draft = _read_arcs(text, _KINDS[kind], reading)
    arcs = {(edge["source"], edge["target"]) for edge in draft.edges}
    both_ways = all((target, source) in arcs for source, target in arcs)
    draft.directed = both_ways or reading.directed or ".intra" in path.suffixes
    if not draft.directed:
        draft.notes.append("each line is read as a link that runs both ways (--directed)")
    if match:
        other = next(name for name in _KINDS if name != kind)
        twin = path.with_name(match[1] + other + match[3])
        if twin.is_file():
            with located(twin.name):
                twin_text = read_text(twin, reading.encoding, draft.notes)
                _join(draft, _read_arcs(twin_text, _KINDS[other], reading), _KINDS[other])
            draft.notes.append(f"{_KINDS[other]} is from {twin.name}")
        else:
            draft.notes.append(f"{twin.name} is not beside it")
            if draft.directed and not both_ways:
                draft.notes.append("some arcs have no way back; is the file cut short?")
    draft.imply_nodes()
    for node in draft.nodes if match or ".intra" in path.suffixes else ():
        if place := node["id"].rstrip("0123456789").replace("+", " "):
            node["pop"] = place  # the point of presence
    return draft


def _read_arcs(text: str, metric: str, reading: Reading) -> Draft:
    lines, draft = Lines(text, "#"), Draft(foreign=True)
    for words in lines:
        source, target, value, *rest = lines.check(words, "a link", 3)
        if rest:
            raise lines.error(f"a link has 3 fields, not {len(words)}")
        with located(f"line {lines.number}: {metric}", " "):
            amount = weight(value, metric, decimal=reading.decimal)
        draft.add_edge(lines.number, {"source": source, "target": target, metric: amount})
    return draft


def _join(draft: Draft, twin: Draft, metric: str) -> None:
    """Both files must list the same arcs. Where they do not, one of them is cut short."""
    unused: dict[tuple[str, str], deque[int]] = defaultdict(deque)
    for number, edge in enumerate(twin.edges):
        unused[edge["source"], edge["target"]].append(number)
    for number, edge in enumerate(draft.edges):
        if not (numbers := unused[edge["source"], edge["target"]]):
            raise InputError(f"no {metric} for {draft.edge_place(number)}; is it cut short?")
        edge[metric] = twin.edges[numbers.popleft()][metric]
    twin.directed = draft.directed
    for number in (numbers[0] for numbers in unused.values() if numbers):
        raise InputError(f"{twin.edge_place(number)} has no twin; is the other file cut short?")
