"""Saying why there is no path. This looks at the whole graph, but only after a search failed."""

from collections.abc import Iterator
from math import inf

import numpy as np
from numpy.typing import NDArray

from ...common.arcs import link_of
from ..distances import distances
from ..problem import Problem
from ..spec import Options
from .answer import Answer, Status
from .ceiling import needs_reentry
from .showing import figure


def explain(problem: Problem, options: Options, answer: Answer) -> tuple[Status, str]:
    """The status, raised to `infeasible` where one bound alone proves it, and the reason."""
    request = problem.request
    bounded = [
        (column, m) for column, m in enumerate(problem.metrics) if problem.limits[column] < inf
    ]
    if not bounded and _least(problem, 0, problem.usable) is None:
        return "infeasible", _cut_off(problem)
    broken: list[str] = []
    met: list[str] = []
    for column, metric in bounded:
        least = _least(problem, column, problem.usable)
        if least is None:
            return "infeasible", _cut_off(problem)
        verdict = broken if least > problem.limits[column] else met
        verdict.append(
            _against(metric, request.bounds[metric], problem.network.value(metric, least))
        )
    if broken:
        return "infeasible", f"no path meets {', nor '.join(broken)}"
    exists = len(met) < 2  # the least path in the one bounded metric, or any path at all
    if answer.status == "infeasible" and not exists:
        return "infeasible", f"each bound can be met alone, but not all at once: {', '.join(met)}"
    if answer.status == "infeasible":
        return "not-found", "no path was open during the search, but one has opened since"
    if not answer.complete:
        return "not-found", "waves were lost, so the search is incomplete"
    if options.selecting and not options.reenter and needs_reentry(problem):
        paths = "every path within the bounds" if met else "every path"
        return "not-found", (
            f"{paths} enters a domain twice, which selector {options.selector} never does, "
            "whatever T; --reenter allows it"
        )
    if options.selecting:
        method, remedy = f"selector {options.selector}", "--selector pareto"
    else:
        method, remedy = options.algorithm, "--algorithm exact"
    wanted = f" that meets {' and '.join(met)}" if met else ""
    offered = f", though it offered {answer.rejected:,} out of bounds" if answer.rejected else ""
    promise = "finds one" if exists else "finds one if there is one"
    return "not-found", f"{method} found no path{wanted}{offered}; {remedy} {promise}"


def _against(metric: str, bound: float, least: float) -> str:
    """With just enough digits to show on which side of the bound the least possible lies."""
    texts = (figure(least, digits) for digits in range(4, 14))
    shown = next((text for text in texts if (float(text) > bound) == (least > bound)), least)
    return f"{metric} <= {bound:.15g} (the least possible is {shown})"


def _cut_off(problem: Problem) -> str:
    network, request = problem.network, problem.request
    ends = f"from {network.names[problem.source]} to {network.names[problem.target]}"
    if _least(problem, 0, network.passable) is None:
        return f"no links lead {ends}"
    if _least(problem, 0, network.passable & network.carries_data) is None:
        return f"every path {ends} has a link of 0 Mbit/s"
    for end in {problem.source, problem.target}.intersection(problem.rule.exclude):
        return f"router {network.names[end]} is an end of the path, and is excluded"
    if not (request.bandwidth or request.avoid or request.exclude):
        return f"no path is left {ends}"
    obstacles = [
        *([f"has less than {request.bandwidth:g} Mbit/s free"] if request.bandwidth else []),
        *([f"is in SRLG {' or '.join(map(str, request.avoid))}"] if request.avoid else []),
        *(["leads to an excluded router"] if request.exclude else []),
        *(["is down or ruled out"] if problem.rule.closed else []),
    ]
    return f"every path {ends} has a link that {' or '.join(obstacles)}"


def _least(problem: Problem, column: int, usable: NDArray[np.bool_]) -> float | None:
    """The least total in one metric from the source to the target, if any path leads there."""
    first, arcs = problem.network.outgoing
    starts = np.append(0, usable[arcs].cumsum())[first].data  # once the other arcs are left out
    arcs = arcs[usable[arcs]]
    heads, weights = problem.network.heads[arcs].data, problem.weights[link_of(arcs), column].data

    def leaving(router: int) -> Iterator[tuple[int, float]]:
        for n in range(starts[router], starts[router + 1]):
            yield heads[n], weights[n]

    return distances(leaving, {problem.source: 0.0}, problem.target).get(problem.target)
