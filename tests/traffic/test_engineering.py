"""Priorities, resizing and single links in scenarios."""

import pytest

import macroroute

CONNECT = "at: 0, connect: {name: x, source: s, target: t, bandwidth: 2}"


def test_voice_displaces_bulk_traffic_after_a_failure():
    played = {each.name: each for each in macroroute.play("priorities").connections}
    voice, bulk = played["voice"], played["bulk"]
    assert (voice.displaced_by, bulk.displaced_by) == ([], ["voice"])
    assert voice.outage_ms < 500 < bulk.outage_ms
    assert (voice.state, bulk.state) == ("up", "up")


def test_the_policer_follows_a_resize(scenario):
    events = (
        "at: 2, send: {over: x, rate: 8, seconds: 20}",
        "at: 12, resize: {name: x, bandwidth: 6}",
    )
    (x,) = macroroute.play(scenario(CONNECT, *events)).connections
    assert (x.bandwidth, x.outage_ms) == (6, 0)
    assert x.delivered_mbit == pytest.approx(10 * 2 + 10 * 6, abs=2.5)


def test_a_resize_that_does_not_fit_is_told_in_the_report(scenario, tmp_path):
    file = scenario(CONNECT, "at: 2, resize: {name: x, bandwidth: 11}")
    assert macroroute.play(file, tmp_path).connections[0].bandwidth == 2
    assert "not resized to 11: every path" in (tmp_path / "report.html").read_text()


def test_a_link_is_named_by_its_position(scenario):
    events = "at: 2, fail: {link: 1}", "at: 4, restore: {link: 1}", "at: 5, set: {link: 3, cost: 0}"
    (x,) = macroroute.play(scenario(CONNECT, *events, "at: 6, reoptimize: x")).connections
    assert (x.path, len(x.outages)) == (list("sct"), 1)
