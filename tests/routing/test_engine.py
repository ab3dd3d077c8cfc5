"""The compiled engine against the simulated agents."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from macroroute.agents.routes import solve
from macroroute.routing import engine
from macroroute.routing.options import Options
from macroroute.routing.request import Problem
from macroroute.routing.selectors import SELECTORS
from tests.strategies import cases


def assert_same_answer(network, request, **options):
    problem = Problem(network, request)
    simulated = solve(problem, Options(engine="agents", **options))
    assert engine.solve(problem, Options(**options)) == simulated
    return simulated


@pytest.mark.parametrize("selector", [*SELECTORS, "ts:"])
@given(cases(levels=(1, 2, 3, 4), most_routers=12), st.integers(1, 3), st.booleans())
def test_the_engine_answers_as_the_agents_do(selector, case, T, prune):
    network, request = case
    selector += request.minimize if selector == "ts:" else ""
    assert_same_answer(network, request, selector=selector, T=T, prune=prune, seed=T)
