"""What GraphML and GML files have in common, those of the Internet Topology Zoo above all."""

from ..quantities import scaled
from .draft import Draft


def finish_zoo(draft: Draft) -> Draft:
    draft.foreign = "format_version" not in draft.graph  # else we wrote it
    if draft.foreign:
        draft.graph["not_metrics"] = ["LinkSpeedRaw"]
        for edge in draft.edges:
            if isinstance(speed := edge.get("LinkSpeedRaw"), int | float) and speed < 1e100:
                edge.setdefault("bandwidth", scaled(speed, 1e-6))
    return draft
