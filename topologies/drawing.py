"""A picture of a network: its domains, their borders, and perhaps a path."""

import io
import os
import warnings
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .atomic import write_atomically
from .errors import InputError
from .layout import PADDING, positions
from .network import Floats, Network

_FORMATS = {"svg": {"Date": None}, "png": {}, "pdf": {"CreationDate": None}}  # no dates: one file
_COLOURS = np.array(
    [
        matplotlib.colors.to_rgb(f"#{code}")
        for code in "4477aa 228833 ccaa22 aa3377 44aacc 997755 6655bb 44aa99 778899 99aa33".split()  # noqa: SIM905
    ]
)
_INK, _PATH = "#28303a", "#e4431b"
_MOST_LABELS = 450
# Users' text stays text: `$` starts no formula, and an SVG keeps names searchable.
_STYLE = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "macroroute"}


def draw(network: Network, file: str | os.PathLike[str], path: Sequence[str] = ()) -> None:
    """Write an SVG, PNG or PDF file. `path` names the routers of a path to highlight."""
    suffix = Path(file).suffix[1:].lower()
    if suffix not in _FORMATS:
        raise InputError(f"cannot draw to {os.fspath(file)}: its suffix must be .svg, .png or .pdf")
    stops, image = _stops(network, path), io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        _figure(network, stops).savefig(
            image, format=suffix, dpi=130, bbox_inches="tight", metadata=_FORMATS[suffix]
        )
    write_atomically(file, image.getvalue())


def _stops(network: Network, path: Sequence[str]) -> list[int]:
    stops = [network.index(name) for name in path]
    for a, b in pairwise(stops):
        if not (network.passable & (network.tails == a) & (network.heads == b)).any():
            ids = [network.routers[stop].id for stop in (a, b)]
            raise InputError(f"not a path: no link leads from {ids[0]!r} to {ids[1]!r}")
    return stops


def _figure(network: Network, stops: list[int]) -> Figure:
    points = positions(network)
    margin = 0.6 + PADDING * network.hierarchy.levels
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    unit = min(48.0, 72 * 18 / (high - low).max())  # typographic points for one unit of layout
    width, height = (high - low) * unit / 72
    figure = Figure(figsize=(width, height))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()
    _domains(axes, network, points, unit)
    _links(axes, network, points, unit)
    _routers(axes, network, points, unit)
    if stops:
        thick = max(2.0, unit / 11)
        axes.plot(*points[stops].T, color=_PATH, linewidth=thick, zorder=3, gid="path")
        ends = points[[stops[0], stops[-1]]].T
        axes.scatter(*ends, s=max(9, 0.5 * unit) ** 2, color=_PATH, zorder=3)
    named = range(len(points)) if len(points) <= _MOST_LABELS and unit > 14 else stops
    for number in named:
        router = network.routers[number]
        name = str(router.attrs.get("label") or router.id)
        _text(axes, points[number] - (0, 0.2), name, max(5.5, unit / 4.6), _INK, "top")
    _legend(axes, network, stops)
    return figure


def _domains(axes: Axes, network: Network, points: Floats, unit: float) -> None:
    hierarchy = network.hierarchy
    turns = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    compass = np.column_stack([np.cos(turns), np.sin(turns)])
    for level in range(hierarchy.levels - 1, 0, -1):
        outlines, names = [], hierarchy.names[level]
        for domain, name in enumerate(names):
            # The convex hull with round corners: in each direction, go past the farthest router.
            own = points[hierarchy.member[level] == domain]
            rim = own[(own @ compass.T).argmax(axis=0)] + compass * (0.3 + PADDING * level)
            outlines.append(rim)
            if len(names) <= _MOST_LABELS:
                size = float(np.clip(unit * len(own) ** 0.5 / 8, max(6, unit / 4.4), 18))
                colour = _COLOURS[domain % len(_COLOURS)]
                shade = matplotlib.colors.to_hex(0.7 * colour) if level == 1 else _INK
                _text(axes, rim[rim[:, 1].argmax()], name, size, shade, "center", "bold")
        colours = _COLOURS[np.arange(len(names)) % len(_COLOURS)] if level == 1 else [(0.5,) * 3]
        faces = [(*colour, 0.14 if level == 1 else 0.06) for colour in colours]
        edges = [(*colour, 0.5) for colour in colours]
        shapes = PolyCollection(outlines, facecolors=faces, edgecolors=edges, linewidths=0.7)
        shapes.set(zorder=0, gid=f"domains-{level}")
        axes.add_collection(shapes)


def _links(axes: Axes, network: Network, points: Floats, unit: float) -> None:
    pairs = {(link.source, link.target) for link in network.links if link.source != link.target}
    ends = np.array(sorted({(min(pair), max(pair)) for pair in pairs}), dtype=int).reshape(-1, 2)
    outer = np.not_equal(*network.hierarchy.member[1][ends.T])
    width = float(np.clip(unit / 40, 0.25, 1.1))
    faint = float(np.clip(0.9 * len(points) / max(1, 2 * outer.sum()), 0.12, 0.75))
    for chosen, colour, alpha in ((~outer, "#7d8793", 0.8), (outer, _INK, faint)):
        lines = LineCollection(list(points[ends[chosen]]), colors=colour, linewidths=width)
        lines.set(alpha=alpha, zorder=1)
        axes.add_collection(lines)
    one_way = [pair for pair in sorted(pairs) if network.directed and pair[::-1] not in pairs]
    if one_way:
        tail, head = points[np.array(one_way).T]
        along = (head - tail) / np.linalg.norm(head - tail, axis=1, keepdims=True)
        across, tip = along[:, ::-1] * (0.06, -0.06), head - 0.17 * along
        arrows = np.stack([tip, tip - 0.2 * along + across, tip - 0.2 * along - across], axis=1)
        axes.add_collection(PolyCollection(list(arrows), facecolors=_INK, alpha=faint, zorder=2))


def _routers(axes: Axes, network: Network, points: Floats, unit: float) -> None:
    borders = network.hierarchy.borders(1)
    colours = _COLOURS[network.hierarchy.member[1] % len(_COLOURS)]
    size, rim = max(1.5, 0.3 * unit) ** 2, min(1.2, unit / 25)
    x, y = points[~borders].T
    axes.scatter(x, y, size, "white", edgecolors=colours[~borders], linewidths=rim, zorder=4)
    x, y = points[borders].T
    axes.scatter(x, y, size, colours[borders], marker="s", edgecolors=_INK, lw=rim / 2, zorder=4)


def _text(
    axes: Axes, at: Floats, text: str, size: float, colour: str, anchor: str, weight: str = "normal"
) -> None:
    box = {"boxstyle": "round,pad=0.12", "facecolor": "white", "alpha": 0.7, "linewidth": 0}
    label = axes.text(at[0], at[1], _short(text, 22), size=size, color=colour, bbox=box, zorder=5)
    label.set(ha="center", va=anchor, weight=weight, in_layout=False)


def _short(text: str, most: int) -> str:
    text = "".join(character if character.isprintable() else " " for character in text)
    return text if len(text) <= most else f"{text[: most - 6]}…{text[-5:]}"


def _legend(axes: Axes, network: Network, stops: list[int]) -> None:
    entries = [Line2D([], [], color=_INK, marker="o", mfc="white", ls="", label="router")]
    if network.hierarchy.borders(1).any():
        entries.append(Line2D([], [], color=_INK, marker="s", ls="", label="border router"))
    if stops:
        source, target = (_short(network.routers[stops[end]].id, 30) for end in (0, -1))
        entries.append(Line2D([], [], color=_PATH, lw=3, label=f"path from {source} to {target}"))
    axes.legend(
        handles=entries, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False
    )
    counts = f"{len(network.routers):,} routers, {len(network.links):,} links"
    name = network.attrs.get("name") or network.attrs.get("label")
    axes.set_title(f"{_short(str(name), 60)}: {counts}" if name else counts, color=_INK)
