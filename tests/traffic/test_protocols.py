"""Scenarios with protocols, launches, and traffic that has no connection."""

import shutil
from pathlib import Path

import pytest

from macroroute import InputError, play
from macroroute.traffic.scenarios.file import course

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def file(tmp_path):
    def write(*events):
        shutil.copy(course()["igp"].with_name("backbone.json"), tmp_path)
        shutil.copy(EXAMPLES / "distance_vector.py", tmp_path / "beside.py")
        lines = "".join(f"  - {{{event}}}\n" for event in events)
        (tmp_path / "play.yaml").write_text(f"network: backbone.json\nevents:\n{lines}")
        return tmp_path / "play.yaml"

    return write


def test_an_igp_is_out_longer_than_a_protected_connection_and_shares_its_links(tmp_path):
    protected, routed, _ = play("igp", tmp_path).connections
    assert 0 < protected.outage_ms < 50 < routed.outage_ms < 200  # it waits 50 ms to compute
    assert routed.sent_mbit - routed.delivered_mbit > 2
    assert protected.sent_mbit - protected.delivered_mbit < 0.1
    assert "link-state" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("lab", [False, pytest.param(True, marks=pytest.mark.lab)])
def test_routed_traffic_ends_with_its_protocol_and_takes_no_connection(file, lab):
    played = play(
        file(
            "at: 0, start: {protocol: distance-vector, set: {metric: delay}}",
            "at: 0, connect: {name: c, source: seattle, target: boston}",
            "at: 0, launch: {router: boston, wave: 'beside:Advert', set: {metric: hops}}",
            "at: 0, send: {source: seattle, target: boston, rate: 0.1, seconds: 0.5}",
            "at: 0.2, stop: all",
        ),
        lab=lab,
    )
    connection, routed = played.connections
    assert (routed.name, routed.state, connection.state) == ("seattle to boston", "down", "up")
    assert routed.outages[-1].at + routed.outages[-1].ms / 1000 > played.seconds - 0.3
    assert {r.router: r.value["distance"] for r in played.agents[1].reports}["seattle"] == 3


def test_ants_move_traffic_off_a_loaded_link(tmp_path):
    _, stream = play(EXAMPLES / "antnet.yaml", tmp_path).connections
    paths = [row.split(",") for row in (tmp_path / "paths.csv").read_text().splitlines()]
    before = [path for name, at, path in paths if name == "stream" and float(at) < 15]
    assert before[-1] == "seattle denver chicago"
    assert stream.path[-2:] == ["memphis", "chicago"]


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ("send: {source: seattle, target: boston, rate: 1, seconds: 1}", "needs routes"),
        ("send: {source: seattle, rate: 1, seconds: 1}", "line 3: .*either `over`"),
        ("start: rip", "line 3: unknown protocol 'rip'"),
        ("start: {protocol: ldp, set: {metrc: hops}}", "did you mean 'metric'"),
        ("stop: all", "line 3: by this time"),
    ],
)
def test_a_mistake_is_refused_before_the_play(file, event, message):
    with pytest.raises(InputError, match=message):
        play(file(f"at: 0, {event}"))
