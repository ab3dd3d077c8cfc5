"""Launches and connections that are recorded at the same time keep out of each other's traces."""

import json
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from urllib.request import urlopen

import networkx as nx
import pytest

import macroroute
from macroroute import Lab, Wave

LINE = nx.path_graph("abc")


class Hello(Wave):
    def run(self, place):
        place.report(place.router)


class Walk(Wave):
    """As an algorithm, it offers a path to the target. Its first act is to report one."""

    path: tuple[str, ...] = ()

    def run(self, place):
        path = (*self.path, place.router)
        if place.router == place.request.target:
            place.report(path)
        elif not self.path:
            place.report(["a", "b", "c"])
        for link in place.links:
            if link.peer not in path:
                place.send(link, Walk(path))


def test_the_page_launches_a_wave_that_stays_at_home_beside_a_connection():
    def do(**action):
        with urlopen(page.url.replace("/?", "/do?"), json.dumps(action).encode()) as reply:
            return json.load(reply)

    with macroroute.serve(LINE, waves=Hello) as page:
        assert do(do="connect", path={"source": "a", "target": "c"})["connection"] == 1
        assert "1 report" in do(do="launch", wave=0, router="b")["news"]


def test_an_algorithm_that_reports_at_its_source_is_recorded(tmp_path):
    route = macroroute.route(LINE, "a", "c", algorithm=Walk, trace=tmp_path / "trace.json")
    scenes = json.loads((tmp_path / "trace.json").read_text())["episodes"][0]["scenes"]
    assert route.path == ["a", "b", "c"]
    assert "launch" in [scene["phase"] for scene in scenes]


@pytest.mark.lab
def test_a_lab_records_only_the_launch_that_was_asked_for():
    begun, overtaken = Event(), Event()

    class Late(Wave):
        def run(self, place):
            begun.set()
            overtaken.wait(20)
            place.report("late")

    class Step(Wave):
        def run(self, place):
            if place.router == "a":
                place.send(place.links[0], self)

    with Lab(LINE) as lab, ThreadPoolExecutor(1) as thread:
        lab.connect("a", "c", record=True)
        assert [report.value for report in lab.launch("b", Hello()).reports] == ["b"]
        late = thread.submit(lab.launch, "a", Late(), record=True)
        assert begun.wait(60)
        assert lab.launch("a", Step()).waves == 1
        overtaken.set()
        assert "carrier" not in map(str.lower, late.result().trace.kinds)
