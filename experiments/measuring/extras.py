"""The measures that cost time, and so are taken only now and then, or where `extras` names them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...routing.problem import Problem
from ...routing.solvers import mefpa, mpas
from ..definition.setting import Setting
from ..definition.study import Method
from .attempt import Attempt
from .final_paths import share_within_bounds

_COUNT_TABLE_EVERY = 60  # requests; counting MPAS's table takes as long as routing that many
_OFFERED = "_offered"  # stored with a row, and turned into its `normalised_` cells when it is read


def of_attempt(
    setting: Setting, number: int, problem: Problem, method: Method, made: Attempt
) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    options, measures = method.options, method.options.method.measures
    if setting.requests.sources and not number % _COUNT_TABLE_EVERY and "table_paths" in measures:
        tables = mpas.tables(problem.network, problem.request.minimize)
        cells["table_paths"] = tables.paths_found(problem)
    if setting.requests.traffic or made.cells["status"] == "limit":
        return cells
    if "normalised" in setting.extras and made.paths:
        weights = np.array([problem.weigh(path) for path in made.paths])
        ranges = np.column_stack([weights[0], weights.min(axis=0), weights.max(axis=0)])
        cells[_OFFERED] = dict(zip(problem.metrics, ranges.tolist(), strict=True))
    if "unknown_area" in setting.extras and "unknown_area" in measures:
        cells["unknown_area"] = 100 * mefpa.table(problem, options).unknown_area(problem.target)
    if "paths_within" in setting.extras and options.method.by_agents and problem.is_plain:
        share = share_within_bounds(problem, options, setting.rng("paths", number).getrandbits(63))
        cells["paths_within"] = None if share is None else round(100 * share, 6)
    return cells


def normalise(rows: Sequence[dict[str, Any]]) -> None:
    """Place each answer to one request between the best and the worst that any method offered,
    with their alternatives."""
    offers = [row.pop(_OFFERED, {}) for row in rows]
    if any(key.startswith("normalised_") for row in rows for key in row):
        return  # format 1 stored these cells, and not the ranges that a later method would need
    for row, offer in zip(rows, offers, strict=True):
        for metric, (own, _, _) in offer.items():
            low = min(other[metric][1] for other in offers if other)
            high = max(other[metric][2] for other in offers if other)
            row[f"normalised_{metric}"] = round((own - low) / (high - low or 1), 6)
