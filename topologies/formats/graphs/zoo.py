"""What GraphML, GML and GEXF files have in common, those of the Internet Topology Zoo above all."""

import math

from ....common.quantities import scaled
from ..draft import Draft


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
