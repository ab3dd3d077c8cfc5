"""What GraphML, GML and GEXF files have in common, those of the Internet Topology Zoo above all."""

import math
from typing import TypeVar

from ....common.errors import InputError
from ....common.quantities import scaled
from ..draft import Draft

_Graph = TypeVar("_Graph")


def only_graph(graphs: list[_Graph]) -> _Graph:
    if len(graphs) != 1:
        raise InputError(f"the file holds {len(graphs)} graphs, not one")
    return graphs[0]


def finish_zoo(draft: Draft) -> Draft:
    draft.foreign = "format_version" not in draft.graph  # else we wrote it
    if draft.foreign:
        draft.graph["not_metrics"] = ["LinkSpeedRaw"]
        for record in (*draft.nodes, *draft.edges):  # igraph writes NaN where it has no value
            for name in [n for n, v in record.items() if type(v) is float and math.isnan(v)]:
                del record[name]
        for edge in draft.edges:
            if isinstance(speed := edge.get("LinkSpeedRaw"), int | float) and speed < 1e100:
                edge.setdefault("bandwidth", scaled(speed, 1e-6))
                draft.units["bandwidth"] = 1.0  # so its unit is known
    return draft
