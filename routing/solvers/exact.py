"""The optimum, or a proof that no path is feasible: lower bounds by Dijkstra, then `astar`."""

import contextlib

from ...common.arcs import Arcs
from ...common.errors import LimitError
from ...topologies.network import Floats
from ..problem import Problem
from ..results.answer import Answer
from ..spec import Options
from .astar import Goal, best_paths
from .corridor import EVERYWHERE, Corridor, corridor_of
from .graph import Graph, both_ways, first_bounds, lower_bounds

_ARCS_PER_LABEL = 8  # Dijkstra scans about this many arcs in the time that one label takes
_CORRIDOR_RUNS = 16  # the Dijkstra runs that a corridor takes


def solve(problem: Problem, options: Options) -> Answer:
    """With `options.front`, the paths are the whole Pareto front within the bounds, best first."""
    graphs = both_ways(problem, problem.usable)
    ends = problem.source, problem.target
    paths, made = search(*graphs, *ends, problem.limits, options.max_labels, options.front)
    return Answer("found" if paths else "infeasible", paths, details={"labels": made})


def search(
    forward: Graph,
    backward: Graph,
    source: int,
    target: int,
    limits: Floats,
    budget: int,
    front: bool,
) -> tuple[list[Arcs], int]:
    """The paths, and how many labels were made."""

    def attempt(
        bounds: Floats, most: int, corridor: Corridor = EVERYWHERE
    ) -> tuple[list[Arcs], int]:
        return best_paths(forward, Goal(source, target, limits, front, bounds, corridor), most)

    metrics = len(limits)
    if metrics == 1:
        return attempt(first_bounds(backward, source, target, limits), budget)
    # Most of an easy request's time would go to Dijkstra's runs. So each further aid comes only
    # after a trial without it, which lasts about as long as the aid would take.
    run = len(forward.arcs) // _ARCS_PER_LABEL
    if not front:
        with contextlib.suppress(LimitError):
            trial = min(budget, (metrics - 1) * run)
            return attempt(first_bounds(backward, source, target, limits), trial)
    bounds = lower_bounds(backward, target, limits, metrics)
    if not front or metrics > 2:
        return attempt(bounds, budget)
    with contextlib.suppress(LimitError):
        return attempt(bounds, min(budget, _CORRIDOR_RUNS * run))
    return attempt(bounds, budget, corridor_of(backward, source, target))
