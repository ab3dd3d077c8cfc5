"""The measures that cost time, and are taken only where a study's `extras` names them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...routing.problem import Problem
from ...routing.solvers import mefpa
from ..definition.setting import Setting
from ..definition.study import Method, Row
from ..workloads import on_off
from .attempt import Attempt
from .final_paths import share_within_bounds

_OFFERED = "_offered"  # stored with a row, and turned into its `normalised_` cells when it is read


def of_attempt(
    setting: Setting, number: int, problem: Problem, method: Method, made: Attempt
) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    if made.cells["status"] == "limit":
        return cells
    options = method.options
    if "normalised" in setting.extras and made.paths:
        weights = np.array([problem.weigh(path) for path in made.paths])
        ranges = np.column_stack([weights[0], weights.min(axis=0), weights.max(axis=0)])
        cells[_OFFERED] = dict(zip(problem.metrics, ranges.tolist(), strict=True))
    if "unknown_area" in setting.extras and options.algorithm == "mefpa":
        cells["unknown_area"] = 100 * mefpa.table(problem, options).unknown_area(problem.target)
    if "paths_within" in setting.extras and options.algorithm == "macro":
        share = share_within_bounds(problem, options, setting.dice("paths", number).getrandbits(63))
        cells["paths_within"] = None if share is None else round(100 * share, 6)
    return cells


def of_sources(setting: Setting, seed: int) -> Row:
    """What can be said of one run's ON/OFF sources."""
    wanted, cells = setting.requests, {}
    each, law = wanted.sources or 1, (wanted.hurst, wanted.duty, seed)
    if "hurst_estimate" in setting.extras:
        cells["hurst_estimate"] = on_off.measure_hurst(setting.routers * each, *law)
    if "packet_loss" in setting.extras:
        lost = on_off.measure_loss(setting.routers, each, wanted.ports, wanted.buffer, *law)
        cells["packet_loss"] = 100 * lost
    return {name: round(value, 6) for name, value in cells.items()}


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
