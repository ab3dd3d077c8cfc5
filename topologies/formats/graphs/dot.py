"""Writing Graphviz's dot language. Domains are clusters."""

from collections.abc import Iterator
from itertools import count, groupby
from typing import Any

from ....common.groups import groups_text
from ...network import Network, Router
from ..draft import Record
from ..metrics import GROUPS
from ..node_link import to_document


def write_dot(network: Network) -> str:
    kind, arrow = ("digraph", "->") if network.directed else ("graph", "--")
    routers = sorted(network.routers, key=lambda router: router.domain)
    lines = [f"{kind} network {{", *_clusters(routers, 0, count())]
    for edge, link in zip(to_document(network)["edges"], network.links, strict=True):
        ends = f"{_quote(edge['source'])} {arrow} {_quote(edge['target'])}"
        names = [*link.metrics, "bandwidth", *GROUPS]
        lines.append(f"  {ends}{_attributes({n: edge[n] for n in names if n in edge})};")
    return "\n".join([*lines, "}\n"])


def _clusters(routers: list[Router], depth: int, numbers: Iterator[int]) -> Iterator[str]:
    indent = "  " * (depth + 1)
    for name, members in groupby(routers, key=lambda router: router.domain[depth : depth + 1]):
        if name:
            yield f"{indent}subgraph cluster_{next(numbers)} {{"
            yield f"{indent}  label={_quote(name[0])};"
            yield from _clusters(list(members), depth + 1, numbers)
            yield f"{indent}}}"
        else:
            for router in members:
                label = {"label": router.attrs["label"]} if "label" in router.attrs else {}
                yield f"{indent}{_quote(router.id)}{_attributes(label)};"


def _attributes(values: Record) -> str:
    pairs = ", ".join(f"{_quote(name)}={_quote(value)}" for name, value in values.items())
    return f" [{pairs}]" if pairs else ""


def _quote(value: Any) -> str:
    text = groups_text(value) if isinstance(value, list) else str(value)
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'
