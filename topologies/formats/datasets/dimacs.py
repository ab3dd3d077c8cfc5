"""DIMACS graphs: `.gr` files, each with one metric of the same arcs."""

import re
from pathlib import Path

from ....common.errors import InputError, located
from ....common.wording import brief
from ...limits import check_limit
from ...options import Reading
from ..draft import Draft
from ..file import File
from ..lines import Lines, number_or_text
from ..text import read_text

# The word in a file's name that says what it holds, as in USA-road-d.NY.gr and USA-road-t.NY.gr.
_METRICS = dict.fromkeys(("d", "dist", "distance", "c", "cost"), "cost") | {"t": "time"}
_METRICS |= {word: word for word in ("time", "delay", "bandwidth", "loss", "jitter")}
_SUFFIXES = (".gr", ".gr.gz")


def read_dimacs(file: File) -> Draft:
    others = companions(file.path, file.reading)
    own = next((metric for metric, _ in _variants(file.path)), "cost") if others else "cost"
    draft = _read(file.text, own)
    for metric, path in others.items():
        with located(path.name):
            other = _read(read_text(path, file.reading.encoding, draft.notes), "value")
            _join(draft, other, file.reading.use.get(metric, metric))
        draft.notes.append(f"{metric} is from {path.name}")
    draft.graph["not_metrics"] = [n for n in file.reading.use.values() if n.endswith(_SUFFIXES)]
    return draft


def companions(path: Path, reading: Reading) -> dict[str, Path]:
    """By metric: the files that `--use METRIC=FILE.gr` names, or else those beside this one whose
    names differ from it in the word for the metric."""
    named = {m: Path(name) for m, name in reading.use.items() if name.endswith(_SUFFIXES)}
    if named:
        return {m: file if file.exists() else path.parent / file for m, file in named.items()}
    found: dict[str, Path] = {}
    for own, pattern in _variants(path)[:1]:
        for word, metric in _METRICS.items():
            if metric != own and (other := path.with_name(word.join(pattern))).is_file():
                found.setdefault(metric, other)
    return found


def _variants(path: Path) -> list[tuple[str, tuple[str, str]]]:
    """Each metric that the name mentions, the last first, with the text on either side of it."""
    name = path.name if path.name.endswith(_SUFFIXES) else ""
    words = [word for word in re.finditer(r"[^-_.]+", name) if word[0] in _METRICS]
    return [(_METRICS[w[0]], (name[: w.start()], name[w.end() :])) for w in reversed(words)]


def _read(text: str, metric: str) -> Draft:
    lines = Lines(text, ("c", "#"))
    _, problem, *sizes = lines.check(lines.expect("p"), "the problem line", 4)
    if problem not in ("sp", "edge", "col"):
        raise lines.error(f"the problem {brief(problem)} is not read; sp and edge are")
    size, count = (lines.count(word, "a size") for word in sizes[:2])
    check_limit("routers", size)
    check_limit("links", count)
    draft = Draft(directed=problem == "sp", foreign=True)
    for number in range(1, size + 1):
        draft.add_node(lines.number, {"id": str(number)})
    for kind, source, target, *rest in lines.records(count, "arc", 3 + draft.directed):
        if kind not in ("a", "e"):
            raise lines.error(f"expected an arc such as 'a 1 2 5', not {brief(kind)}")
        value = {metric: number_or_text(rest[0])} if rest else {}
        draft.add_edge(lines.number, {"source": source, "target": target, **value})
    lines.finish(f"{count} arcs")
    return draft


def _join(draft: Draft, other: Draft, attribute: str) -> None:
    if len(other.edges) != len(draft.edges):
        raise InputError(f"it has {len(other.edges):,} arcs, not {len(draft.edges):,}")
    for number, (edge, twin) in enumerate(zip(draft.edges, other.edges, strict=True)):
        if (edge["source"], edge["target"]) != (twin["source"], twin["target"]):
            raise InputError(f"{other.edge_place(number)}: the files must list the same arcs")
        edge[attribute] = twin.get("value")
