"""REPETITA's `.graph` files, and the `.demands` files that lie beside them."""

import glob
from pathlib import Path

from ....common.errors import InputError, located
from ....common.wording import plural
from ...geometry import on_earth
from ..draft import Draft
from ..file import File
from ..lines import Lines, number_or_text
from ..text import read_text

_LONGEST_MS = 200  # half way round the Earth and back, in fibre


def read_repetita(file: File) -> Draft:
    lines = Lines(file.text, "#")
    draft = Draft(directed=True, foreign=True, units={"bandwidth": 1e-3})
    points = []
    for label, x, y, *_ in lines.records(_section(lines, "NODES"), "node", 3):
        draft.add_node(lines.number, {"id": len(draft.nodes), "label": label})
        points.append((lines.real(x, "x"), lines.real(y, "y")))
    axes = ("lon", "lat") if on_earth(points) else ("x", "y")
    for node, point in zip(draft.nodes, points, strict=True):
        if any(point):  # 0, 0 stands for unknown
            node.update(zip(axes, point, strict=True))
    for label, source, target, *rest in lines.records(count := _section(lines, "EDGES"), "edge", 6):
        values = dict(zip(("cost", "bandwidth", "delay"), map(number_or_text, rest), strict=False))
        draft.add_edge(lines.number, {"source": source, "target": target, "id": label, **values})
    lines.finish(f"{count} edges")
    # The format fixes no unit. Most files use microseconds, and those made from Rocketfuel ms.
    delays = [edge["delay"] for edge in draft.edges if not isinstance(edge["delay"], str)]
    unit, other = ("us", "ms") if max(delays, default=0) > _LONGEST_MS else ("ms", "us")
    draft.units["delay"] = 1e-3 if unit == "us" else 1.0
    draft.guess_unit("delay", f"delay has no unit: by its size, read as {unit}", other)
    draft.guess_unit("bandwidth", "bandwidth has no unit: read as kbit/s")
    if beside := demands_file(file.path):
        try:
            with located(beside.name):
                add_demands(read_text(beside, file.reading.encoding, draft.notes), draft)
            draft.notes.append(f"took {plural(len(draft.demands), 'demand')} from {beside.name}")
        except InputError as error:  # the network itself is sound
            draft.demands.clear()
            draft.notes.append(f"the demands are left out: {error}")
    return draft


def demands_file(path: Path) -> Path | None:
    """For `NAME.graph`, `NAME.demands` or else the first of `NAME.0000.demands` and its like."""
    stem, found, _ = path.name.rpartition(".graph")
    numbered = sorted(path.parent.glob(f"{glob.escape(stem)}.[0-9]*.demands")) if found else []
    choices = [path.with_name(f"{stem}.demands"), *numbered] if found else []
    return next((choice for choice in choices if choice.is_file()), None)


def add_demands(text: str, draft: Draft) -> None:
    lines = Lines(text, "#")
    stated = lines.expect("DEMANDS")[1:]
    lines.expect("label")
    for words in lines:
        name, source, target, amount, *_ = lines.check(words, "a demand", 4)
        draft.add_demand(lines.number, source, target, lines.real(amount, "bw"), name=name)
    if stated and stated[0] != str(len(draft.demands)):
        raise lines.error(f"it announces {stated[0]} demands, and has {len(draft.demands)}")


def _section(lines: Lines, name: str) -> int:
    count = lines.count(
        lines.check(lines.expect(name), name, 2)[1], f"the number of {name.lower()}"
    )
    lines.expect("label")
    return count
