"""What `info` reports about a network."""

from typing import Any

import numpy as np

from .demands import records
from .domains import components
from .network import Network, natural


def summarise(network: Network, format: str | None = None) -> dict[str, Any]:
    hierarchy, size, ends = network.hierarchy, len(network.routers), network.ends()
    sizes = np.bincount(hierarchy.member[1])
    columns = {
        metric: [link.metrics.get(metric, 0) for link in network.links]
        for metric in network.metrics
        if metric != "hops"
    }
    columns["bandwidth"] = network.bandwidths[np.isfinite(network.bandwidths)].tolist()
    return {
        "format": format,
        "nodes": size,
        "links": len(ends),
        "directed": network.directed,
        "domains": len(sizes),
        "levels": hierarchy.levels,
        "metrics": list(network.metrics),
        "degree": round(len(ends) * (1 if network.directed else 2) / size, 3),
        "components": len(components(size, ends)),
        "parallel_links": network.parallel_links(),
        "self_loops": sum(a == b for a, b in ends),
        "domain_sizes": [int(sizes.min()), int(sizes.max())],
        "borders": int(hierarchy.borders(1).sum()),
        "inter_domain_links": int((hierarchy.arc_levels[::2] > 1).sum()),
        "srlgs": len(network.srlgs),
        "ranges": {
            name: [natural("", min(values)), natural("", max(values))]
            for name, values in columns.items()
            if values
        },
        "demands": len(records(network.attrs.get("demands"))),
        "request": network.attrs.get("request"),
    }


def list_routers(network: Network) -> list[dict[str, Any]]:
    borders = network.hierarchy.borders(1).tolist()
    return [
        {
            "id": router.id,
            "name": name,
            "label": str(router.attrs["label"]) if "label" in router.attrs else None,
            "domain": "/".join(router.domain),
            "border": border,
        }
        for router, name, border in zip(network.routers, network.names, borders, strict=True)
    ]
