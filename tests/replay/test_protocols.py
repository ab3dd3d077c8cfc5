"""Protocols in the replay and on the live page."""

import networkx as nx

import macroroute

LINE = nx.Graph()
nx.add_path(LINE, "abcd", cost=1, delay=20)


def test_a_replay_shows_the_loop_and_the_memory_of_its_moment(viewer, tmp_path):
    net = macroroute.Simulation(LINE)
    rip = net.start("distance-vector", split_horizon=False, infinity=16, record=True)
    net.run(1)
    net.fail("c", "d")
    rip.settle()
    macroroute.write_replay(rip.trace("d"), tmp_path / "page.html")
    viewer.open(tmp_path / "page.html")
    assert viewer.chapters() == ["Start", "Failure"]
    for chapter, share, fate in (
        ("Failure", 0.5, "loops"),
        ("Start", 0.96, "arrives"),
        ("Failure", 0.97, "dropped"),
    ):
        viewer.scrub(chapter, share)
        assert [row[2] for row in viewer.rows("next-hops")] == [fate] * 3
    viewer.click_node("map", 0)
    assert [(row[0], row[2]) for row in viewer.rows("routes")] == [("b", "b"), ("c", "b")]
    assert dict(viewer.rows("memory"))["routes[c]"] == "cost: 2, hops: 2, via: b"


def test_the_live_page_plays_a_protocols_repair_and_shows_its_tables(viewer):
    with macroroute.serve(nx.cycle_graph("abcde"), protocol="link-state") as server:
        viewer.visit(server.url)
        viewer.choose("#destination", "to b")
        assert viewer.rows("next-hops")[0][:3] == ["a", "b", "arrives"]
        viewer.click_link(0)
        viewer.act("Fail this link")
        assert viewer.chapters() == ["Failure", "Now"]
        viewer.go("Now")
        assert viewer.rows("next-hops")[0][:3] == ["a", "e", "arrives"]
        viewer.click_node("map", 0)
        viewer.until("document.querySelector('table.memory')")
        assert dict(viewer.rows("memory"))["serial"] == "2"
        viewer.page.goto("about:blank")
