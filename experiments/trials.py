"""Running trials. Apart from timings, a trial's rows depend on its setting and number alone."""

import math
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..lab import Lab
from ..routing.request import Problem
from ..routing.selection import load_selector
from ..routing.solvers import mefpa, mpas
from ..topologies.formats.draft import located
from . import traffic
from .attempt import Attempt, Truth, attempt, truth_of
from .demand import draw_request
from .plan import Setting, own_selectors
from .study import Row
from .wavelengths import Wavelengths

_SECONDS = 0.5  # how long a batch works before it hands in what it has
_CENSUS_EVERY = 60  # requests; counting MPAS's table takes as long as routing that many


class Batch(NamedTuple):
    """Some trials on one graph."""

    position: int  # the setting's, in the plan
    setting: Setting
    numbers: Sequence[int]
    folder: str  # where the user's selectors are
    edition: str  # a digest of their source


def run_batch(batch: Batch, lab: Lab | None = None) -> list[list[Row]]:
    """The rows of the batch's first trials: as many as fit in a moment, and at least one."""
    setting, deadline, trials = batch.setting, time.monotonic() + _SECONDS, []
    for name in own_selectors(setting):
        _load(name, batch.folder, batch.edition)
    for number in batch.numbers:
        with located(setting.networks.label):
            if setting.requests.sources:
                trials.append(list(_under_traffic(setting, number)))
            else:
                trials.append(_when_idle(setting, number, lab))
        if time.monotonic() > deadline:
            break
    return trials


_editions: dict[str, str] = {}


def _load(name: str, folder: str, edition: str) -> None:
    """A cluster's workers outlive a study, and may hold an older selector of the same name."""
    if _editions.get(name) != edition:
        load_selector(name, (), folder, fresh=True)
        _editions[name] = edition


def _when_idle(setting: Setting, number: int, lab: Lab | None) -> list[Row]:
    graph = setting.graph_of(number)
    network = setting.network(graph)
    if setting.listed:
        request = setting.listed[number]
    else:
        request = draw_request(network, setting.requests, setting.dice("request", number))
    problem = Problem(network, request)
    truth = truth_of(problem)
    attempts = [attempt(problem, method, truth, lab) for method in setting.methods]
    if "normalised" in setting.extras:
        _normalise(problem, attempts)
    if "unknown_area" in setting.extras:
        for method, (cells, _) in zip(setting.methods, attempts, strict=True):
            if method.options.algorithm == "mefpa" and cells["status"] != "limit":
                area = mefpa.table(problem, method.options).unknown_area(problem.target)
                cells["unknown_area"] = 100 * area
    return _rows(setting, graph, number, problem, attempts)


def _normalise(problem: Problem, attempts: list[Attempt]) -> None:
    """Place each answer between the best and the worst that any method offered, with their
    alternatives."""
    offered = np.array([problem.weigh(path) for _, paths in attempts for path in paths])
    for cells, paths in attempts:
        if paths:
            low, span = offered.min(axis=0), np.ptp(offered, axis=0)
            scaled = (problem.weigh(paths[0]) - low) / np.where(span, span, 1)
            for metric, value in zip(problem.metrics, scaled.tolist(), strict=True):
                cells[f"normalised_{metric}"] = round(value, 6)


def _under_traffic(setting: Setting, graph: int) -> Iterator[Row]:
    """Each ON period asks for a connection and holds it to its end. Each method has a copy of the
    network to fill."""
    network, wanted = setting.network(graph), setting.requests
    size, graphs = len(network.routers), setting.networks.graphs
    first, stop = (wanted.count * edge // graphs for edge in (graph, graph + 1))
    sources, seed = size * (wanted.sources or 1), setting.graph_seed(graph)
    bursts = traffic.arrivals(sources, wanted.hurst, wanted.duty, stop - first, seed)
    shared: Row = {}
    if "hurst_estimate" in setting.extras:
        estimate = traffic.measure_hurst(sources, wanted.hurst, wanted.duty, seed)
        shared["hurst_estimate"] = round(estimate, 6)
    copies = [Wavelengths(network, wanted.wavelengths, wanted.ports) for _ in setting.methods]
    numbers = range(stop - len(bursts.starts), stop)
    for number, source, start, end in zip(numbers, *(c.tolist() for c in bursts), strict=True):
        request = draw_request(network, wanted, setting.dice(graph, number), source % size)
        idle, attempts = Problem(network, request), []
        counted = number >= first  # those under way at time 0 only fill the network
        possible = counted and truth_of(idle).feasible
        for method, copy in zip(setting.methods, copies, strict=True):
            problem = Problem(network, request, copy.closed(start, idle.source, idle.target))
            truth = truth_of(problem) if counted else Truth(None, None)
            cells, paths = made = attempt(problem, method, truth)
            if method.options.algorithm == "mpas" and counted and not number % _CENSUS_EVERY:
                cells["table_paths"] = mpas.tables(network, request.minimize).paths_found(problem)
            if paths:
                copy.hold(paths[0], end)
            cells.update(shared, start=round(start, 6), blocking=not paths if possible else None)
            attempts.append(made)
        if counted:
            yield from _rows(setting, graph, number, idle, attempts)


def _rows(
    setting: Setting, graph: int, number: int, problem: Problem, attempts: list[Attempt]
) -> list[Row]:
    request = problem.request
    asked: Row = {
        "graph_seed": None if setting.packed else setting.graph_seed(graph),
        "request": number,
        "source": request.source,
        "target": request.target,
        "minimize": request.minimize,
    }
    asked |= {f"max_{m}": bound for m, bound in request.bounds.items() if bound < math.inf}
    pairs = zip(setting.methods, attempts, strict=True)
    return [asked | method.columns | cells for method, (cells, _) in pairs]
