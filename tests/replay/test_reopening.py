"""Every trace that is written opens again, and says what each wave's weights measure."""

import json
import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import macroroute
from macroroute.agents.tracing.files import load_trace, save_trace
from macroroute.agents.transports.simulator import Simulator
from macroroute.common.errors import InputError
from macroroute.routing.spec import Options
from macroroute.routing.spec.methods import SELECTORS
from macroroute.topologies.network import additive
from tests.replay.recordings import preset, troubled
from tests.strategies import cases

RELEASED = Path(__file__).parents[1] / "released" / "0.2.0"
# Release 0.2.0 wrote it, for `route 0.1 1.0 --max delay=900 --local-repair` on `3x3 --seed 1`.
BOUNDED = Path(__file__).with_name("traces") / "bounded-bypass-2.json"


def weighed_waves(trace):
    scenes = [scene for episode in trace.episodes for scene in episode.scenes]
    return [flight for scene in scenes for flight in scene.flights if flight.paths]


def assert_weights_are_of_their_metrics(trace):
    for flight in weighed_waves(trace):
        for arcs, weights in flight.paths if flight.kind != "bestcase" else ():  # it has no path
            links = [trace.network.links[arc // 2].metrics | {"hops": 1} for arc in arcs]
            for metric, weight in zip(flight.metrics or trace.choice.metrics, weights, strict=True):
                total = sum(additive(metric, link.get(metric, 0)) for link in links)
                assert weight == pytest.approx(total, rel=1e-5)


@given(
    cases(),
    st.sampled_from([*({"selector": name} for name in SELECTORS), {"algorithm": "exact"}]),
    st.fixed_dictionaries(dict.fromkeys(["precomputed", "scout"], st.booleans())),
    st.fixed_dictionaries(
        dict.fromkeys(["protect", "local_repair", "sequential", "restore"], st.booleans())
    ),
    st.integers(0, 2),
)
def test_every_trace_reopens(tmp_path_factory, case, method, search, service, failures):
    network, request = case
    options = Options(**method, **search)
    trace = troubled(Simulator(network), request, failures=failures, options=options, **service)
    file = tmp_path_factory.getbasetemp() / "trace.json"
    save_trace(trace, file)
    assert load_trace(file) == trace
    assert_weights_are_of_their_metrics(trace)
    assert trace.choice is None or "selector" in method  # a bypass's search is not the route's


@pytest.mark.parametrize("file", [BOUNDED, RELEASED / "trace-local-repair.json"])
def test_the_bypass_waves_of_an_old_trace_get_their_metric(file):
    trace = load_trace(file)
    assert {flight.metrics for flight in weighed_waves(trace)} == {(), ("delay",)}
    assert_weights_are_of_their_metrics(trace)


def test_the_backup_waves_of_an_old_trace_keep_the_metrics_of_the_request():
    trace = load_trace(RELEASED / "trace-backup.json")
    assert {flight.metrics for flight in weighed_waves(trace)} == {()}


def test_a_converted_trace_is_saved_as_format_3(tmp_path):
    save_trace(trace := load_trace(BOUNDED), tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text())["format_version"] == 3
    assert load_trace(tmp_path / "again.json") == trace


@pytest.mark.parametrize(
    ("path", "message"),
    [([[999], [1]], "names arc 999"), ([[0], [1, 2, 3]], "one weight for each")],
)
def test_an_old_trace_with_a_damaged_wave_is_refused(tmp_path, path, message):
    plain = json.loads((RELEASED / "trace-local-repair.json").read_text())
    standby = next(s for s in plain["episodes"][0]["scenes"] if s["purpose"] == "standby")
    standby["flights"][0][7] = [path]
    (tmp_path / "trace.json").write_text(json.dumps(plain))
    with pytest.raises(InputError, match=message):
        load_trace(tmp_path / "trace.json")


def test_the_page_calls_the_weight_of_a_bypass_wave_its_delay(cli, viewer, tmp_path):
    net, trace, page = (tmp_path / name for name in ("net.json", "t.json", "t.html"))
    macroroute.write(preset("paper-4x4"), net)
    cli("route", net, "0.1", "3.2", "--max", "delay=200", "--local-repair", "--trace", trace)
    cli("replay", trace, "-o", page)
    viewer.open(page)
    viewer.scrub("Standby", 0.3)
    marks = viewer.marks()

    def room(mark):
        others = (m["point"][:2] for m in marks if m is not mark)
        return min((math.dist(mark["point"][:2], point) for point in others), default=0)

    mark = max((m for m in marks if m["wave"]["metrics"]), key=room)
    viewer.click_on("map", mark["point"])
    ((_, (weight,)),) = mark["wave"]["paths"]
    assert viewer.text(".carried b") == f"delay {weight:g} ms"


def test_a_flat_algorithm_is_credited_with_its_path_though_waves_found_the_bypasses(
    viewer, tmp_path
):
    network, page = preset("paper-4x4"), tmp_path / "page.html"
    macroroute.route(network, "0.1", "3.2", algorithm="exact", local_repair=True, replay=page)
    viewer.open(page)
    assert "exact found this path" in viewer.tour()
