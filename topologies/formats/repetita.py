"""REPETITA's `.graph` files."""

from ..geometry import on_earth
from .draft import Draft
from .lines import Lines, number_or_text

_LONGEST_MS = 200  # half way round the Earth and back, in fibre


def read_repetita(text: str) -> Draft:
    lines = Lines(text, "#")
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
    draft.guesses["delay"] = (
        f"delay has no unit: by its size, read as {unit} (--unit delay={other})"
    )
    draft.guesses["bandwidth"] = "bandwidth has no unit: read as kbit/s (--unit bandwidth=UNIT)"
    return draft


def _section(lines: Lines, name: str) -> int:
    count = lines.count(
        lines.check(lines.expect(name), name, 2)[1], f"the number of {name.lower()}"
    )
    lines.expect("label")
    return count
