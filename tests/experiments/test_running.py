"""Workers, resuming, and the command."""

import json
import os
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager, suppress

import networkx as nx
import pytest

import macroroute
from macroroute.common.errors import InputError, MachineError
from macroroute.experiments.definition.study_file import built_in
from tests.experiments.conftest import OWN, SMALL, untimed

# It notes which process tried which request, and waits while the file `gate` exists.
WATCHED = """
import os, pathlib, time

HOME = pathlib.Path({home!r})

def last(candidates, T):
    with open(HOME / "calls", "a") as calls:
        print(os.getpid(), candidates.bounds.tolist(), file=calls)
    while (HOME / "gate").exists():
        (HOME / f"waiting-{{os.getpid()}}").touch()
        time.sleep(0.02)
    time.sleep(0.001 * (HOME / "slow").exists())
    return range(len(candidates) - T, len(candidates))
"""
LONG = {
    "networks": {"generate": "3x5", "degree": 3.4, "graphs": 20},
    "requests": {"count": 120, "bounds": "random", "slack": 2},
    "methods": [{"selector": ["watched:last", "random"], "T": 1}, {"algorithm": "sa-mcp"}],
}


@pytest.fixture
def reference(run, tmp_path):
    (tmp_path / "watched.py").write_text(WATCHED.format(home=str(tmp_path)))
    rows = untimed(run(**LONG).folder)
    (tmp_path / "calls").unlink()
    (tmp_path / "slow").touch()
    return rows


@contextmanager
def process(*arguments, folder):
    with subprocess.Popen([sys.executable, "-m", *map(str, arguments)], cwd=folder) as running:
        try:
            yield running
        finally:
            running.kill()


def until(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def stored(folder):
    with suppress(sqlite3.OperationalError):
        uri = f"file:{folder}/trials.sqlite?mode=rw"
        with closing(sqlite3.connect(uri, uri=True)) as database:
            return [json.loads(rows)[0] for (rows,) in database.execute("SELECT rows FROM trials")]
    return []


def waiting(folder):
    return {int(path.name.partition("-")[2]) for path in folder.glob("waiting-*")}


def test_after_sigkill_nothing_is_lost_or_repeated(reference, run, tmp_path):
    psutil = pytest.importorskip("psutil")
    command = "macroroute", "study", "run", "study.yaml", "-o", "out", "--jobs", 2
    with process(*command, folder=tmp_path):
        until(lambda: stored(tmp_path / "out"))
        (tmp_path / "gate").touch()
        until(lambda: len(waiting(tmp_path)) == 2)
        workers = [psutil.Process(pid) for pid in waiting(tmp_path)]
    for worker in workers:  # they end with their parent
        with suppress(psutil.NoSuchProcess):
            until(lambda worker=worker: worker.status() == psutil.STATUS_ZOMBIE)
    for name in ("gate", "slow", "calls"):
        (tmp_path / name).unlink()
    kept = stored(tmp_path / "out")
    assert 0 < len(kept) < 120

    results = run("out", **LONG)
    assert untimed(results.folder) == reference
    assert all(row in stored(results.folder) for row in kept)  # even their timings
    tried = (tmp_path / "calls").read_text().splitlines()
    bounds = {round(json.loads(line.partition(" ")[2])[0], 6) for line in tried}
    assert bounds
    assert bounds.isdisjoint(round(row["max_cost"], 6) for row in kept)


def test_a_cluster_that_loses_a_worker_gives_the_same_results(
    reference, run, tmp_path, monkeypatch
):
    pytest.importorskip("distributed")
    elsewhere, card = tmp_path / "elsewhere", tmp_path / "scheduler.json"
    elsewhere.mkdir()
    private = "--scheduler-file", card, "--host", "127.0.0.1", "--no-dashboard"
    private += "--dashboard-address", "127.0.0.1:0"
    with ExitStack() as stack:

        def start(*arguments, folder=elsewhere):
            return stack.enter_context(process(*arguments, folder=folder))

        start("distributed.cli.dask_scheduler", *private, "--port", 0)
        alone = "--no-nanny", "--nthreads", 1, "--local-directory", elsewhere
        workers = [start("distributed.cli.dask_worker", *private, *alone) for _ in range(2)]
        until(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        (tmp_path / "gate").touch()
        command = "macroroute", "study", "run", "study.yaml", "-o", "out", "--scheduler", address
        client = start(*command, folder=tmp_path)
        until(lambda: waiting(tmp_path) == {worker.pid for worker in workers})
        (tmp_path / "gate").unlink()
        until(lambda: stored(tmp_path / "out"))
        assert len(stored(tmp_path / "out")) < 120
        workers[0].kill()
        (tmp_path / "slow").unlink()
        assert client.wait(180) == 0
        assert untimed(tmp_path / "out") == reference

        # The other worker lives on, and must not keep the old selector.
        (tmp_path / "watched.py").write_text("def last(candidates, T):\n    return range(T)\n")
        again = untimed(run(options={"jobs": None, "scheduler": address}, **LONG).folder)
        assert reference != again == untimed(run(**LONG).folder)

        # Algorithms reach it too: by name from a file, and as objects that it cannot import.
        (tmp_path / "own_ways.py").write_text(OWN)
        ways = [
            "own_ways:Flood",
            lambda graph, asked: nx.shortest_path(graph, asked.source, asked.target),
        ]
        own = SMALL | {"networks": "3x3", "methods": {"algorithm": ways}}
        monkeypatch.chdir(tmp_path)
        there = macroroute.run_study(own, "there", scheduler=address).folder
        assert untimed(there) == untimed(macroroute.run_study(own, "here", jobs=1).folder)


def test_a_scheduler_that_does_not_answer(run, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("macroroute.experiments.running.workers._CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(MachineError, match="no Dask scheduler answers"):
            run(options={"jobs": None, "scheduler": f"127.0.0.1:{ours.getsockname()[1]}"})


def test_a_changed_study_is_never_mixed_with_old_results(run, tmp_path):
    def write(seed=1, position=0, target="1.1"):
        macroroute.write(macroroute.generate("3x5", seed=seed), tmp_path / "net.json")
        (tmp_path / "own.py").write_text(f"def one(candidates, T):\n    return [{position}]\n")
        (tmp_path / "asked.csv").write_text(f"source,target\n0.0,{target}\n")

    files = {
        "networks": {"file": "net.json"},
        "requests": {"file": "asked.csv"},
        "methods": {"selector": "own:one", "T": 1},
    }
    write()
    first = run("out", **files).rows
    for part, change in [
        ("network file", {"seed": 2}),
        ("selector", {"position": 1}),
        ("request file", {"target": "2.2"}),
    ]:
        write(**change)
        with pytest.raises(InputError, match=f"made with a different {part};"):
            run("out", **files)
    write()
    for options, changes in [({"seed": 9}, {}), ({}, {"methods": {"selector": "own:one", "T": 2}})]:
        with pytest.raises(InputError, match="made with a different study;"):
            run("out", options, **files | changes)

    assert run("out", title="Words and figures may change", figures={}, **files).rows == first
    assert (tmp_path / "out" / "figure-1.png").exists()
    assert len(run("out", {"restart": True}).rows) == 36
    assert not (tmp_path / "out" / "figure-1.png").exists()


def test_a_store_that_cannot_be_read(run, tmp_path):
    store = run("out").folder / "trials.sqlite"
    with closing(sqlite3.connect(store)) as database:
        database.execute("PRAGMA user_version = 3")
    with pytest.raises(InputError, match="a newer macroroute"):
        run("out")
    store.write_text("nonsense" * 100)
    with pytest.raises(InputError, match=r"cannot use .*trials\.sqlite"):
        run("out")


def test_a_selector_that_fails_on_a_worker_is_named(run, tmp_path):
    (tmp_path / "faulty.py").write_text("def pick(candidates, T):\n    return 1 / 0\n")
    with pytest.raises(InputError, match=r"'faulty:pick' failed at .*faulty.py, line 2: Zero"):
        run(options={"jobs": 2}, methods={"selector": "faulty:pick", "T": 1})


def test_the_command_lists_and_copies(cli):
    assert "sa-mcp" in [
        study["name"] for study in json.loads(cli("study", "list", "--json").stdout)
    ]
    assert cli("study", "show", "mpas").stdout == built_in()["mpas"].read_text()
    assert "did you mean 'selectors'" in cli("study", "run", "selector", "-o", "x", code=2).stderr


def test_a_terminal_gets_a_progress_bar_and_json_stays_alone(cli, study, monkeypatch):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("TERM", "xterm")
    done = cli("study", "run", study(), "-o", "out", "--json")
    assert "12/12" in done.stderr
    assert os.path.join("out", "report.html") in json.loads(done.stdout)["files"]
