"""`route` and `efm`, as a user runs them."""

import json
import subprocess
import sys

import networkx as nx
import pytest

# Three ways from s to t: cheap and slow, dear and quick, and one in between.
NETWORK = {
    "directed": False,
    "graph": {},
    "nodes": [
        {"id": name, "domain": domain}
        for domain, names in {"west": "s", "mid": "abcd", "east": "t"}.items()
        for name in names
    ],
    "edges": [
        {"source": u, "target": v, "cost": cost, "delay": delay, "bandwidth": mbit, "loss": 0.1}
        for u, v, cost, delay, mbit in [
            ("s", "a", 1, 0.1, 100),
            ("a", "d", 1, 30, 10),
            ("a", "b", 2, 5, 100),
            ("b", "d", 2, 5, 100),
            ("a", "c", 5, 0.2, 100),
            ("c", "d", 5, 0, 100),
            ("d", "t", 1, 0, 100),
        ]
    ],
}


@pytest.fixture
def route(cli, tmp_path):
    (tmp_path / "net.json").write_text(json.dumps(NETWORK))
    return lambda *arguments, code=0: cli("route", "net.json", *arguments, code=code)


def test_json_has_the_path_its_totals_and_its_stacks(route):
    result = json.loads(route("s", "t", "--max", "delay=20", "--json").stdout)
    assert (result["status"], result["path"]) == ("found", list("sabdt"))
    assert result["metrics"] == {"cost": 6, "delay": 10.1, "hops": 4, "loss": 0.3439}
    assert [other["path"] for other in result["alternatives"]] == [list("sacdt")]
    hops = result["labels"]
    assert [hop["router"] for hop in hops] == result["path"]
    assert [len(hop["out"]) for hop in hops] == [1, 2, 2, 1, 0]
    assert [hop["in"] for hop in hops] == [[], *(hop["out"] for hop in hops[:-1])]
    assert result["waves"] == sum(phase["waves"] for phase in result["phases"]) > 0


@pytest.mark.parametrize(
    ("options", "path"),
    [
        ("--max delay=0.3", "sacdt"),  # 0.1 + 0.2, inclusive
        ("--max delay=0.02s", "sabdt"),
        ("--max loss=0.271 --minimize delay", "sadt"),  # 1 - 0.9**3
        ("--bandwidth 11", "sabdt"),
        ("--selector ts:delay -T 1 --max delay=99", "sacdt"),
    ],
)
def test_options_change_the_path(route, options, path):
    assert json.loads(route("s", "t", *options.split(), "--json").stdout)["path"] == list(path)


def test_the_table_shows_routers_totals_and_alternatives(route):
    rows = [line.split() for line in route("s", "t", "--max", "delay=20").stdout.splitlines()]
    assert ["delay", "10.1", "<=", "20"] in rows
    assert ["cost", "6", "minimised"] in rows
    assert any(row[:2] == ["b", "mid"] and len(row) == 6 for row in rows)
    assert any(row[-5:] == list("sacdt") for row in rows)


@pytest.mark.parametrize(
    ("options", "status", "reason"),
    [
        ("--max delay=0.2 --selector tr", "infeasible", "delay <= 0.2 (the least possible is 0.3)"),
        ("--max delay=5 --max cost=7", "infeasible", "not all at once"),
        ("--max delay=5 --max cost=7 --selector tr", "not-found", "--selector pareto"),
        ("--bandwidth 101", "infeasible", "less than 101 Mbit/s"),
    ],
)
def test_with_no_path_it_says_why(route, options, status, reason):
    result = json.loads(route("s", "t", *options.split(), "--json", code=1).stdout)
    assert (result["status"], result["path"]) == (status, [])
    assert reason in result["reason"]


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("s tt", 2, "did you mean 't'"),
        ("s t --max dely=3", 2, "did you mean 'delay'"),
        ("s t --selector paretto", 2, "did you mean 'pareto'"),
        ("s t --selector nowhere:pick", 2, "cannot load selector"),
        ("s t --max delay", 2, "delay=120"),
        ("s t --max delay=nan", 2, "0 or more"),
        ("s t --bandwidth -1", 2, "0 or more"),
        ("s t -T 0", 2, "1 or more"),
        ("s", 2, "name a target"),
        ("", 2, "no request of its own"),
        ("s t --selector tr --max-waves 3", 3, "--prune"),
    ],
)
def test_a_mistake_gets_one_line(route, arguments, code, message):
    done = route(*arguments.split(), code=code)
    assert message in done.stderr
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)


def test_a_users_selector_is_loaded_from_the_working_directory(route, tmp_path):
    code = "def dearest(candidates, T):\n    return candidates.weights[:, 0].argsort()[-T:]\n"
    (tmp_path / "mine.py").write_text(code)
    done = route("s", "t", "--selector", "mine:dearest", "-T", 1, "--json")
    assert json.loads(done.stdout)["path"] == list("sacdt")


def test_a_batch_gives_one_object_a_line(route, tmp_path):
    (tmp_path / "asks.csv").write_text("source,target,max_delay\ns,t,\nt,s,20\ns,t,0.1\na,a,0\n")
    lines = route("--requests", "asks.csv", "--engine", "agents", "--json").stdout.splitlines()
    assert ["".join(json.loads(line)["path"]) for line in lines] == ["sadt", "tdbas", "", "a"]


def test_a_failure_is_recovered_from(route):
    result = json.loads(route("s", "t", "--fail", "a", "d", "--json").stdout)
    assert result["recoveries"][0]["route"]["path"] == list("sabdt")
    assert "is down" in route("s", "t", "--fail", "s", "a", "--protect").stdout


def test_efm_counts_the_paths_that_networkx_counts(cli, tmp_path):
    cli("generate", "paper-9x9", "--seed", 2, "-o", "net.json")
    graph = nx.node_link_graph(json.loads((tmp_path / "net.json").read_text()), edges="edges")
    domain = graph.subgraph(n for n, name in graph.nodes(data="domain") if name == "4")
    done = cli("efm", "net.json", 4, "--metrics", "cost", "--selector", "tn", "-T", 2, "--json")
    pairs = json.loads(done.stdout)["pairs"]
    assert {pair["from"] for pair in pairs} == {n for n in domain if set(graph[n]) - set(domain)}
    for pair in pairs:
        paths = nx.all_simple_paths(domain, pair["from"], pair["to"])
        costs = sorted(nx.path_weight(graph, path, "cost") for path in paths)
        assert pair["found"] == len(costs)
        assert sorted(kept["metrics"]["cost"] for kept in pair["paths"]) == costs[:2]


def test_help_imports_nothing_heavy():
    code = "import sys, macroroute.cli.app; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "typer" in loaded.split()
    assert not {"numpy", "numba", "networkx", "matplotlib", "mininet"} & set(loaded.split())
