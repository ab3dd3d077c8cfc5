"""What every flat algorithm owes its caller, checked against brute force."""

import json
import random
import subprocess
import sys

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from macroroute.cli.app import app
from macroroute.common.errors import InputError
from macroroute.routing.problem import Problem
from macroroute.routing.solvers import solver
from macroroute.routing.spec import Options, Request
from macroroute.topologies.formats import save
from macroroute.topologies.network import Link, Network, Router
from tests import oracle
from tests.routing.solving import NAMES, flat, solve, tight_requests
from tests.strategies import cases

every_solver = pytest.mark.parametrize("name", NAMES)
tunings = st.sampled_from(
    [
        {},
        {"b": 2, "k": 1, "lambda_": 1, "I": 0, "moves": 0},
        {"b": 3, "lambda_": 25, "any_path": True, "T0": 1e-3, "grad": 1e200, "tenure": 0},
    ]
)


@every_solver
@settings(max_examples=2 * settings().max_examples)
@given(case=cases(levels=(1, 2, 3)), tuning=tunings, seed=st.integers(-5, 2**70))
def test_answers_are_sound(name, case, tuning, seed):
    network, request = case
    rng = random.Random(seed)
    closed = {arc for arc in range(2 * len(network.links)) if rng.random() < 0.1}
    if rng.random() < 0.2:
        zero = {rng.choice(["cost", "delay"]): 0}
        request = msgspec.structs.replace(request, bounds=request.bounds | zero)
    feasible = [p for p in oracle.feasible_paths(network, request) if closed.isdisjoint(p)]
    problem, options = Problem(network, request, closed), Options(seed=seed, **tuning)
    answer = solver(name)(problem, options)
    assert set(answer.paths) <= set(feasible)
    assert (answer.status == "found") == bool(answer.paths)
    assert answer.status != "infeasible" or not feasible
    if name in ("exact", "samcra"):
        assert answer.status == ("found" if feasible else "infeasible")
    assert (
        json.loads(json.dumps([answer.details, answer.paths], allow_nan=False))[0] == answer.details
    )
    assert solver(name)(problem, options) == answer


@every_solver
@given(case=cases(levels=(1,)))
def test_without_bounds_the_path_is_the_shortest(name, case):
    network, request = case
    request = Request(request.source, request.target, minimize=request.minimize)
    totals = [
        oracle.total(network, p, request.minimize) for p in solve(name, network, request).paths
    ]
    assert min(totals, default=None) == oracle.optimum(network, request)


@pytest.mark.parametrize("name", [name for name in NAMES if name != "mpas"])
def test_tight_requests_are_mostly_served(name):
    """All are feasible. A heuristic that gave up early would pass the test of soundness. MPAS is
    left out, since its tables are made without regard to the bounded metrics."""
    found = 0
    for network, request in tight_requests():
        answer = solve(name, network, request)
        assert answer.status != "infeasible"
        for path in answer.paths:
            oracle.assert_valid(network, request, path)
        found += answer.status == "found"
    assert found >= {"exact": 100, "samcra": 100}.get(name, 80)


@every_solver
@pytest.mark.parametrize("bounds", [{}, {"delay": 0}, {"cost": 5, "hops": 1}])
def test_a_router_reaches_itself(name, bounds):
    for network in Network([Router("0")], []), flat([(0, 1, 1, 1), (0, 0, 0, 0)]):
        answer = solve(name, network, Request("0", "0", bounds))
        assert (answer.status, answer.paths) == ("found", [()])


@every_solver
@pytest.mark.filterwarnings("error")
def test_loss_composes_and_a_dead_link_is_avoided(name):
    losses = [(0, 2, 1.0), (0, 1, 0.1), (1, 2, 0.1)]
    links = [Link(a, b, {"cost": 1, "loss": loss}) for a, b, loss in losses]
    network = Network([Router(str(n)) for n in range(3)], links)
    for bound, paths in (1, [(2, 4)]), (0.19, [(2, 4)]), (0.189, []):
        assert solve(name, network, Request("0", "2", {"loss": bound})).paths == paths


@every_solver
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("unit", [1e-310, 1e-200, 1e-9, 1e15, 1e200])
def test_extreme_weights(name, unit):
    network = flat([(0, 1, 1, 4 * unit), (1, 2, 1, 4 * unit), (0, 2, 5, unit)])
    assert solve(name, network, Request("0", "2", {"delay": 9 * unit})).status == "found"
    answer = solve(name, network, Request("0", "2", {"delay": 2 * unit}))
    assert answer.paths == [(4,)]
    assert not solve(name, network, Request("0", "2", {"delay": 5e-324})).paths


@pytest.mark.parametrize(
    "flags",
    [
        "exact --front --max-labels 99",
        "mefpa -b 3 --any-path",
        "sa-mcp --T0 0.5 --grad 2 -I 4 --seed 7",
        "mpas",
        "h-mcop --lambda 25",
        "samcra",
        "tamcra -k 2",
        "tabu --moves 9 --tenure 2",
    ],
)
def test_the_route_command_reaches_each(flags, tmp_path):
    file = str(tmp_path / "net.json")
    save(flat([(0, 2, 1, 9), (0, 1, 2, 2), (1, 2, 2, 2)]), file)
    for bound, code, path in (4, 0, ["0", "1", "2"]), (3, 1, []):
        arguments = f"0 2 --max delay={bound} --json --algorithm {flags}".split()
        done = CliRunner().invoke(app, ["route", file, *arguments])
        route = json.loads(done.stdout)
        assert (done.exit_code, route["path"]) == (code, path)
        assert [hop["router"] for hop in route["labels"]] == path


@pytest.mark.parametrize(("typed", "meant"), [("samcr", "samcra"), ("marco", "macro")])
def test_an_unknown_name_gets_the_nearest(typed, meant):
    with pytest.raises(InputError, match=f"did you mean '{meant}'"):
        Options(algorithm=typed)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("b", 1), ("k", 0), ("I", -1), ("moves", -1), ("tenure", -1), ("max_labels", 0)],
        *[("T0", 0), ("T0", float("inf")), ("grad", 0.5), ("grad", float("nan"))],
        *[("lambda_", 0.5), ("front", True)],
    ],
)
def test_bad_options_are_named(name, value):
    with pytest.raises(InputError) as refusal:
        Options(**{name: value})
    assert refusal.value.option == name


def test_options_survive_json():
    for options in Options(), Options(lambda_=25), Options(lambda_=float("inf")):
        again = msgspec.json.decode(msgspec.json.encode(options), type=Options)
        assert (again.lambda_ or float("inf")) == (options.lambda_ or float("inf"))


def test_the_registry_does_not_import_numba():
    code = "import sys, macroroute.routing.solvers; sys.exit('numba' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
