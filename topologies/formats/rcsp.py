"""OR-Library's resource-constrained shortest path files (Beasley and Christofides, 1989)."""

from collections.abc import Iterator
from itertools import islice

from ..limits import check_limit
from .draft import Draft
from .lines import Lines


def read_rcsp(text: str) -> Draft:
    """Routers 1..n, metrics `cost` and `r1`..`rK`, and the request from 1 to n."""
    lines = Lines(text)
    stream: Iterator[str] = (word for words in lines for word in words)

    def take(count: int, what: str) -> list[str]:
        words = list(islice(stream, count))
        if len(words) < count:
            raise lines.error(f"the file is cut short in {what}")
        return words

    def amounts(what: str) -> list[float]:
        return [lines.real(word, f"a value in {what}") for word in take(resources, what)]

    size, arcs, resources = (lines.count(word, "a size") for word in take(3, "the sizes"))
    check_limit("routers", size)
    check_limit("links", arcs)
    check_limit("link attributes", resources)
    check_limit("values", (size + arcs) * (resources + 3))
    names = [f"r{number + 1}" for number in range(resources)]
    if any(limit > 0 for limit in amounts("the lower limits")):
        raise lines.error("lower limits above 0 are not supported")
    bounds = dict(zip(names, amounts("the upper limits"), strict=True))
    draft, tolls = Draft(directed=True), {}
    for vertex in map(str, range(1, size + 1)):
        tolls[vertex] = amounts(f"vertex {vertex} of {size}")
        draft.add_node(lines.number, {"id": vertex})
    for number in range(arcs):
        what = f"arc {number + 1} of {arcs}"
        source, target, cost = take(3, what)
        used = amounts(what)
        if min(used, default=0) < 0:
            raise lines.error(f"an amount in {what} is negative: {min(used)}")
        # What a vertex uses is charged on the way in.
        used = [a + b for a, b in zip(used, tolls.get(target, used), strict=True)]
        edge = {"source": source, "target": target, "cost": lines.real(cost, "cost")}
        draft.add_edge(lines.number, edge | dict(zip(names, used, strict=True)))
    if next(stream, None):
        raise lines.error(f"the file goes on after the {arcs} arcs that it announces")
    if any(map(any, tolls.values())):
        draft.notes.append("what a vertex uses is added to each arc into it")
        bounds = {name: bounds[name] - toll for name, toll in zip(names, tolls["1"], strict=True)}
    request = {"source": "1", "target": str(size), "bounds": bounds, "minimize": "cost"}
    draft.graph["request"] = request
    return draft
