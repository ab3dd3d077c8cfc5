"""TopoHub's collection, from its PyPI package or as one of its JSON files."""

import importlib.util
from pathlib import Path

from ....common.errors import MachineError, unknown
from ...geometry import on_earth, sites
from ..draft import Draft

PREFIX = "topohub:"


def locate(name: str) -> Path:
    """The package's file for a name such as `topozoo/Abilene`, in any letter case."""
    spec = importlib.util.find_spec("topohub")
    if spec is None or not spec.submodule_search_locations:
        raise MachineError("the package topohub is not installed; run: pip install topohub")
    folder = Path(spec.submodule_search_locations[0], "data")
    files = {p.relative_to(folder).as_posix()[:-5]: p for p in sorted(folder.rglob("*.json"))}
    for key in files:
        if key.casefold() == name.casefold():
            return files[key]
    raise unknown("topology", name, files)


def adapt(draft: Draft) -> Draft:
    """If a node-link file is TopoHub's, give its names and positions their usual keys."""
    is_topohub = "stats" in draft.graph and "demands" in draft.graph
    if not is_topohub or "format_version" in draft.graph:
        return draft
    draft.foreign = True
    points = sites(draft.nodes).points
    axes = ("lon", "lat") if on_earth(points) else ("x", "y")
    for node, point in zip(draft.nodes, points, strict=True):
        if "name" in node:
            node.setdefault("label", node.pop("name"))
        if point and node.pop("pos", None):
            node.update(zip(axes, point, strict=True))
    return draft
