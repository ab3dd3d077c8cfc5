"""A path that somebody else chose, as routers: checking it, and picking its links."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ..common.arcs import Arcs
from ..common.errors import InputError
from .problem import Problem
from .results.diagnosis import waypoints_of
from .results.route import request_fields
from .spec import Spec

GIVEN: dict[str, Any] = {"algorithm": "given", "selector": None, "minimized": False}


class UnfitPath(InputError):
    """A given path cannot be installed."""


def refused(problem: Problem, spec: Spec, reason: str) -> dict[str, Any]:
    """The fields of a `Route` whose given path is unfit."""
    fields = request_fields(problem, spec.options) | GIVEN
    return fields | {"status": "not-found", "reason": reason}


def given_path(problem: Problem, names: Sequence[str]) -> Arcs:
    """The arcs through these routers, if they are a path that meets the request."""
    routers = [problem.network.index(name) for name in names]
    try:
        if twice := [name for n, name in enumerate(names) if routers[n] in routers[:n]]:
            raise InputError(f"it passes {twice[0]} twice")
        arcs = arcs_along(problem, routers)
        if tuple(router for router in routers if router in problem.stops) != problem.stops:
            raise InputError(f"it does not pass {waypoints_of(problem)}")
        if broken := broken_bounds(problem, arcs):
            raise InputError(f"it breaks {' and '.join(broken)}")
    except InputError as error:
        raise UnfitPath(f"the path {','.join(names)} cannot be installed: {error}") from None
    return arcs


def broken_bounds(problem: Problem, arcs: Arcs) -> list[str]:
    over = problem.weigh(arcs) > problem.limits
    totals, bounds = problem.network.totals(arcs), problem.request.bounds
    return [
        f"{metric} <= {bounds[metric]:.15g} (it is {totals[metric]:.15g})"
        for metric, broken in zip(problem.metrics, over, strict=True)
        if broken
    ]


def arcs_along(problem: Problem, routers: Sequence[int]) -> Arcs:
    """The usable arcs that join these routers, from the source to the target. Where links run in
    parallel, the cheapest choice that fits the bounds, or else the cheapest."""
    names = problem.network.names
    if not routers or (routers[0], routers[-1]) != (problem.source, problem.target):
        raise InputError(f"it does not run from {names[problem.source]} to {names[problem.target]}")
    choices: list[Arcs] = [()]
    for here, there in pairwise(routers):
        joining = _joining(problem, here, there)
        choices = [(*choice, arc) for choice in choices for arc in joining]
        if len(joining) > 1:
            choices = _undominated(problem, choices)
    return min(choices, key=lambda arcs: (not problem.fits(arcs), problem.weigh(arcs).tolist()))


def _joining(problem: Problem, here: int, there: int) -> list[int]:
    network = problem.network
    first, outgoing = network.outgoing
    arcs = [
        a for a in outgoing[first[here] : first[here + 1]].tolist() if network.heads[a] == there
    ]
    if not arcs:
        raise InputError(f"no link leads from {network.names[here]} to {network.names[there]}")
    if usable := [arc for arc in arcs if problem.usable[arc]]:
        return usable
    raise InputError(f"link {network.describe(arcs[0])} is down, too full or to be avoided")


def _undominated(problem: Problem, choices: list[Arcs]) -> list[Arcs]:
    kept: list[Arcs] = []
    front = np.empty((0, len(problem.metrics)))
    for choice in sorted(choices, key=lambda arcs: problem.weigh(arcs).tolist()):
        weights = problem.weigh(choice)
        if not (front <= weights).all(axis=1).any():
            kept.append(choice)
            front = np.vstack([front, weights])
    return kept
