"""No command lies, destroys its input, or blames the wrong thing."""

import json
import os
import shlex
import subprocess
import sys

import networkx as nx
import pytest
import typer
from hypothesis import given
from hypothesis import strategies as st

import macroroute
from macroroute.cli.app import app
from macroroute.common.atomic import keep_apart
from macroroute.routing.problem import Problem
from macroroute.routing.results.answer import Answer
from macroroute.routing.results.diagnosis import explain
from macroroute.routing.spec import Options, Request
from macroroute.topologies.formats import load

# The path by b fits the bound best, and the path by c is cheaper.
GRAPH = nx.DiGraph()
for u, v, cost, time in ("a", "b", 1, 1), ("b", "d", 20, 0), ("a", "c", 3, 2), ("c", "d", 4, 2):
    GRAPH.add_edge(u, v, cost=cost, time=time)


@pytest.fixture
def network(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    macroroute.write(GRAPH, "net.json")
    return tmp_path / "net.json"


def run(capsys, line):
    with pytest.raises(SystemExit):
        app(shlex.split(line), prog_name="macroroute")
    return capsys.readouterr().out


@pytest.mark.parametrize(
    "spelling", ["net.json", "./net.json", "no/../net.json", "soft", "hard", "here/net.json"]
)
@pytest.mark.parametrize("option", ["trace", "replay"])
def test_route_never_writes_over_its_network(network, capsys, spelling, option):
    os.symlink("net.json", "soft")
    os.symlink(".", "here")
    os.link("net.json", "hard")
    before = network.read_bytes()
    with pytest.raises(macroroute.InputError, match="would overwrite the input"):
        run(capsys, f"route net.json a d --{option} {spelling}")
    with pytest.raises(macroroute.InputError, match="would overwrite the input"):
        macroroute.route(network, "a", "d", **{option: spelling})
    assert network.read_bytes() == before


def test_two_outputs_may_share_a_device_but_no_file(network):
    keep_apart([os.devnull], [os.devnull, os.devnull])
    with pytest.raises(macroroute.InputError, match="the other output"):
        macroroute.route(network, "a", "d", replay="out", trace="./out")


def test_a_users_own_code_is_an_input_too(network, capsys):
    network.with_name("precious.py").write_text("def none(graph, request):\n    return None\n")
    with pytest.raises(macroroute.InputError, match="would overwrite the input"):
        run(capsys, "route net.json a d --algorithm precious:none --trace precious.py")


@pytest.mark.parametrize("algorithm", ["macro", "exact", "samcra", "tamcra", "sa-mcp", "tabu"])
@pytest.mark.parametrize("bound", ["--max time=10", ""])
def test_only_the_least_cost_is_called_minimised(network, capsys, algorithm, bound):
    printed = run(capsys, f"route net.json a d {bound} --algorithm {algorithm}")
    row = next(line.split() for line in printed.splitlines() if line.startswith("cost"))
    assert ("minimised" in row) == (algorithm in ("macro", "exact") or not bound)
    assert "minimised" not in row or row[1] == "7"


@pytest.mark.parametrize(("arguments", "code"), [("a d", 0), ("d a --json", 1)])
def test_a_reader_that_leaves_does_not_change_the_exit_code(network, arguments, code):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "macroroute", "route", "net.json", *arguments.split()]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, "Error" in done.stderr) == (code, False)


@given(
    st.dictionaries(
        st.sampled_from(["cost", "time"]), st.sampled_from([0, 2, 8, 30, float("inf")])
    ),
    st.sampled_from(["infeasible", "not-found"]),
)
def test_every_reason_is_whole_and_true(bounds, claim):
    status, reason = explain(
        Problem(load(GRAPH), Request("a", "d", bounds)), Options(), Answer(claim)
    )
    assert not reason.rstrip().endswith((":", ","))
    paths = nx.all_simple_paths(GRAPH, "a", "d")
    exists = any(all(nx.path_weight(GRAPH, p, m) <= b for m, b in bounds.items()) for p in paths)
    assert exists or not reason.endswith("finds one")
    if sum(bound < float("inf") for bound in bounds.values()) < 2:
        assert (status == "infeasible") == (not exists)


def test_a_reason_has_the_digits_that_make_it_true():
    graph = nx.Graph([("a", "b", {"delay": 16.75412345})])
    reason = macroroute.route(graph, "a", "b", bounds={"delay": 16.754}).reason
    assert reason == "no path meets delay <= 16.754 (the least possible is 16.7541)"


def test_a_users_selector_may_print_and_is_blamed_by_file_and_line(cli, tmp_path):
    macroroute.write(macroroute.generate("paper-9x9"), tmp_path / "net.json")
    (tmp_path / "mine.py").write_text(
        "def loud(candidates, T):\n    print('choosing')\n    return [0]\n"
        "def broken(candidates, T):\n    return candidates.weights[:, 9]\n"
    )
    asked = "route", "net.json", "1.5", "8.2", "-T", 1, "--json", "--selector"
    done = cli(*asked, "mine:loud")
    assert json.loads(done.stdout)["status"] == "found"
    assert "choosing" in done.stderr
    assert "at mine.py, line 5: IndexError" in cli(*asked, "mine:broken", code=2).stderr


def commands(command=None, words=()):
    command = command or typer.main.get_command(app)
    for verb, child in getattr(command, "commands", {}).items():
        yield from commands(child, (*words, verb))
    yield " ".join(words)


@pytest.mark.parametrize("words", list(commands()))
def test_help_is_whole_and_ends_with_an_example_that_parses(words, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    text, _, examples = run(capsys, f"{words} --help").rpartition("Example:\n")
    assert text, "there is no example"
    assert max(map(len, text.splitlines())) <= 80
    for example in examples.splitlines():
        arguments = shlex.split(example.partition(" | ")[0].partition(" > ")[0])
        assert " ".join(arguments).startswith(f"macroroute {words}".strip())
        command, rest = typer.main.get_command(app), arguments[1:]
        while hasattr(command, "commands"):
            command, rest = command.commands[rest[0]], rest[1:]
        command.make_context("example", rest).close()
