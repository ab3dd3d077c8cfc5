"""A batch of connections in a lab."""

import json

import networkx as nx
import pytest

import macroroute
from macroroute.routing.spec import Request, Spec
from macroroute.traffic.connecting import connect_all

pytestmark = pytest.mark.lab


def test_a_batch_fills_both_ways_round_a_triangle_and_no_more(cli, tmp_path):
    graph = nx.Graph()
    graph.add_nodes_from("abc", domain="one")
    graph.add_edges_from(["ab", "ac", "cb"], cost=1, delay=1, bandwidth=10)
    (tmp_path / "batch.csv").write_text("source,target,bandwidth\n" + "a,b,4\n" * 6)
    with macroroute.Lab(graph) as lab:
        done = cli("lab", "connect", "--requests", "batch.csv", "--name", lab.name, "--json")
        report = json.loads(done.stdout)
        assert (report["offered"], report["placed"], report["bound"]) == (24, 16, 20)
        assert [link["reserved"] for link in report["links"]] == [8] * 6
        made = [request for request in report["requests"] if request["id"]]
        assert {request["id"] for request in made} == {c.id for c in lab.status().connections}
        assert lab.exec("a", ["ping", "-c1", "-w20", made[-1]["target_ip"]]).returncode == 0

        rest = macroroute.admit(lab, [{"source": "c", "target": "a", "bandwidth": 1}], scale=2)
        assert (rest.placed, rest.requests[0].path) == (2, ["c", "a"])

        def interrupted(futures):
            yield futures[0]
            raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            connect_all(lab, [Spec(Request("b", "c"))] * 2, interrupted)
        assert len(lab.status(read_switches=False).connections) == 5
