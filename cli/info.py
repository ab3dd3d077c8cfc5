"""`macroroute info`"""

from collections.abc import Iterator
from typing import Annotated, Any

from typer import Option

from .flags import JsonFlag, grouped
from .network_flags import NetworkFile, NetworkFlags
from .output import show, show_json, show_table

_UNITS = {"delay": " ms", "bandwidth": " Mbit/s"}


@grouped
def command(
    file: NetworkFile,
    reading: NetworkFlags,
    routers: Annotated[bool, Option("--routers", help="List the routers too.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Count a network's routers, links and domains, and list its metrics."""
    from ..topologies.summary import list_routers, summarise

    network = reading.load(file)
    summary = summarise(network)
    if as_json:
        show_json(summary | ({"routers": list_routers(network)} if routers else {}))
        return
    for heading, text in _rows(summary):
        show(f"{heading:<10} {text}")
    if routers:
        show()
        rows = [
            (r["id"], r["label"] or "", r["domain"], "yes" if r["border"] else "")
            for r in list_routers(network)
        ]
        show_table(["router", "label", "domain", "border"], rows)


def _rows(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    def count(key: str, words: str) -> str:
        return f", {summary[key]:,} {words}" if summary[key] else ""

    parts = f" in {summary['components']:,} components" if summary["components"] > 1 else ""
    yield "routers", f"{summary['nodes']:,}{parts}"
    kind = "directed" if summary["directed"] else "undirected"
    oddities = count("parallel_links", "parallel") + count("self_loops", "looped")
    yield "links", f"{summary['links']:,} {kind}{oddities}; degree {summary['degree']:.2f}"
    yield "domains", f"{summary['domains']:,} of size {_span(summary['domain_sizes'])}"
    yield "levels", str(summary["levels"])
    if summary["borders"]:
        between = count("inter_domain_links", "links between domains")
        yield "borders", f"{summary['borders']:,} routers{between}"
    yield "metrics", ", ".join(summary["metrics"])
    for name, values in summary["ranges"].items():
        yield name if name == "bandwidth" else f"  {name}", _span(values) + _UNITS.get(name, "")
    if summary["srlgs"]:
        yield "SRLGs", f"{summary['srlgs']:,}"
    if request := summary["request"]:
        bounds = "".join(f", {name} <= {bound:g}" for name, bound in request["bounds"].items())
        ends = f"{request['source']} to {request['target']}"
        yield "request", f"{ends}, least {request['minimize']}{bounds}"


def _span(values: list[float]) -> str:
    texts = (f"{value:,.0f}" if 1e5 <= value < 1e15 else f"{value:,.6g}" for value in values)
    return " to ".join(dict.fromkeys(texts))
