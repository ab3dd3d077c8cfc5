"""Running trials. Apart from timings, a trial's rows depend on its setting and number alone."""

import math
import time
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ...common.errors import located
from ...lab import Lab
from ...routing.problem import Problem, Request
from ...routing.solvers import mpas
from ..definition.own_code import load_in_worker
from ..definition.setting import Setting
from ..definition.study import Row
from ..measuring import extras
from ..measuring.attempt import Attempt, Truth, attempt, in_turn, truth_of
from ..workloads import on_off
from ..workloads.drawing import draw_request
from ..workloads.reservations import Reservations, calls
from ..workloads.wavelengths import Wavelengths

_SECONDS = 0.5  # how long a batch works before it hands in what it has
_COUNT_TABLE_EVERY = 60  # requests; counting MPAS's table takes as long as routing that many
_UNJUDGED = Truth(None, None)


class Batch(NamedTuple):
    """Some trials on one graph."""

    setting: Setting  # with the methods that are still to run
    numbers: Sequence[int]
    folder: str  # where the user's code is


def run_batch(
    batch: Batch, lab: Lab | None = None, code: dict[str, Any] | None = None
) -> list[list[Row]]:
    """The rows of the batch's first trials: as many as fit in a moment, and at least one. `code`
    holds the functions that were given as objects, for a worker that cannot import them."""
    setting, deadline, trials = batch.setting, time.monotonic() + _SECONDS, []
    for method in setting.methods:
        load_in_worker(method, batch.folder, code or {})
    for number in batch.numbers:
        with located(setting.networks.label):
            if setting.requests.sources:
                trials.append(list(_under_bursts(setting, number)))
            elif setting.requests.erlangs:
                trials.append(list(_under_load(setting, number)))
            else:
                trials.append(_when_idle(setting, number, lab))
        if time.monotonic() > deadline:
            break
    return trials


def _when_idle(setting: Setting, number: int, lab: Lab | None) -> list[Row]:
    graph, methods = setting.graph_of(number), setting.methods
    request = setting.listed[number] if setting.listed else _draw(setting, graph, "request", number)
    problem = Problem(setting.network(graph), request)
    truth = truth_of(problem)
    attempts = {i: attempt(problem, methods[i], truth, lab) for i in in_turn(methods, number)}
    for i, made in attempts.items():
        made.cells.update(extras.of_attempt(setting, number, problem, methods[i], made))
    return _rows(setting, graph, number, request, attempts)


def _under_bursts(setting: Setting, run: int) -> Iterator[Row]:
    """Each ON period asks for a connection and holds it to its end. Each method has a copy of the
    network to fill."""
    network, wanted, methods = setting.network(run), setting.requests, setting.methods
    size, counted = len(network.routers), setting.numbers_in(run)
    sources, seed = size * (wanted.sources or 1), setting.graph_seed(run)
    bursts = on_off.arrivals(sources, wanted.hurst, wanted.duty, len(counted), seed)
    shared = extras.of_sources(setting, seed)
    copies = [Wavelengths(network, wanted.wavelengths, wanted.ports) for _ in methods]
    # Those under way at time 0 only fill the network.
    numbers = range(counted.stop - len(bursts.starts), counted.stop)
    for number, source, start, end in zip(numbers, *(c.tolist() for c in bursts), strict=True):
        request = _draw(setting, run, run, number, source=source % size)
        idle, attempts = Problem(network, request), {}
        possible = number in counted and truth_of(idle).feasible
        for i in in_turn(methods, number):
            problem = Problem(network, request, copies[i].closed(start, idle.source, idle.target))
            truth = truth_of(problem) if number in counted else _UNJUDGED
            cells, paths = attempts[i] = attempt(problem, methods[i], truth)
            due = number in counted and not number % _COUNT_TABLE_EVERY
            if due and methods[i].options.algorithm == "mpas":
                cells["table_paths"] = mpas.tables(network, request.minimize).paths_found(problem)
            if paths:
                copies[i].hold(paths[0], end)
            cells.update(shared, start=round(start, 6), blocking=not paths if possible else None)
        if number in counted:
            yield from _rows(setting, run, number, request, attempts)


def _under_load(setting: Setting, run: int) -> Iterator[Row]:
    """Connections arrive, hold bandwidth and leave. Each method has its own network to fill."""
    network, methods, counted = setting.network(run), setting.methods, setting.numbers_in(run)
    arrivals = calls(setting.requests, len(counted), setting.dice("calls", run))
    usual = math.fsum(call.bandwidth for call in arrivals[-len(counted) :]) / len(counted)
    copies = [Reservations(network, method.refresh) for method in methods]
    for number, call in enumerate(arrivals, counted.stop - len(arrivals)):
        request, attempts = _draw(setting, run, run, number, bandwidth=call.bandwidth), {}
        for i in in_turn(methods, number):
            actual, seen = copies[i].problems(request, call.start)
            truth = truth_of(actual) if number in counted else _UNJUDGED
            cells, paths = attempts[i] = attempt(actual, methods[i], truth, seen=seen)
            if paths:
                copies[i].hold(paths[0], call)
            cells.update(start=round(call.start, 6), bandwidth=call.bandwidth)
            # Weighted so that its mean over a run is the share of the bandwidth that was refused.
            cells["blocked"] = 0 if paths else round(100 * call.bandwidth / usual, 6)
        if number in counted:
            yield from _rows(setting, run, number, request, attempts)


def _draw(
    setting: Setting, graph: int, *purpose: object, source: int | None = None, bandwidth: float = 0
) -> Request:
    network, dice = setting.network(graph), setting.dice(*purpose)
    return draw_request(network, setting.requests, dice, source, bandwidth, setting.demands)


def _rows(
    setting: Setting, graph: int, number: int, request: Request, attempts: dict[int, Attempt]
) -> list[Row]:
    asked: Row = {
        "graph_seed": None if setting.packed else setting.graph_seed(graph),
        **({"run": graph} if setting.requests.runs else {}),
        "request": number,
        "source": request.source,
        "target": request.target,
        "minimize": request.minimize,
    }
    asked |= {f"max_{m}": bound for m, bound in request.bounds.items() if bound < math.inf}
    return [asked | method.columns | attempts[i].cells for i, method in enumerate(setting.methods)]
