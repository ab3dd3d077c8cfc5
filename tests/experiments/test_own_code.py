"""Users' own algorithms, and studies given as Python objects."""

import networkx as nx
import numpy as np
import pytest

import macroroute
from macroroute.common.errors import InputError
from macroroute.experiments.run import run_study
from tests.experiments.conftest import OWN, SMALL


def test_a_function_and_a_wave_are_judged_by_the_exact_solver(run, tmp_path, capfd):
    (tmp_path / "own_ways.py").write_text(OWN)
    small = {"networks": "3x3", "requests": {"count": 20, "metrics": "cost", "bounds": "none"}}
    small["methods"] = {"algorithm": ["own_ways:fewest_hops", "own_ways:Flood"]}
    rows = run("out", {"jobs": 2}, **small).rows
    assert {row["optimal"] for row in rows[::2]} == {True, False}
    assert all(row["optimal"] and row["waves"] for row in rows[1::2])
    assert "thinking" not in capfd.readouterr().out
    (tmp_path / "own_ways.py").write_text(OWN + "# edited")
    with pytest.raises(InputError, match="made with a different algorithm;"):
        run("out", **small)


def keeping(position):
    return lambda candidates, T: [position % len(candidates)]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_dict_holds_graphs_and_functions(tmp_path, jobs):
    graph = macroroute.generate("3x5", degree=3.4)

    def study(last):
        return {
            "networks": [graph, {"graph": nx.petersen_graph(), "name": "Petersen"}],
            "requests": {"count": np.int64(8), "bounds": "none"},
            "methods": {"selector": (keeping(0), keeping(last)), "T": range(1, 2)},
            "figures": [],
        }

    rows = run_study(study(-1), tmp_path, jobs=jobs).rows
    assert [(row["network"], row["method"]) for row in rows[15:17]] == [
        ("graph 1", "lambda-2"),
        ("Petersen", "lambda"),
    ]
    for row in rows[:16]:
        selector = keeping(0 if row["method"] == "lambda" else -1)
        bounds = dict.fromkeys(["delay", "hops"], np.inf)
        route = macroroute.route(
            graph, row["source"], row["target"], bounds=bounds, selector=selector, T=1
        )
        assert route.metrics["cost"] == row["path_cost"]
    assert run_study(study(-1), tmp_path, jobs=jobs).rows == rows
    with pytest.raises(InputError, match="made with a different selector;"):
        run_study(study(-2), tmp_path, jobs=jobs)


def test_pandas_keeps_routers_apart(tmp_path):
    pandas = pytest.importorskip("pandas")
    study = SMALL | {"networks": nx.path_graph(["1.1", "1.10"]), "methods": {"algorithm": "exact"}}
    assert set(run_study(study, tmp_path, jobs=1).to_pandas().source) == {"1.1", "1.10"}
    assert set(pandas.read_csv(tmp_path / "results.csv").pair) == {"1.1 > 1.10", "1.10 > 1.1"}


@pytest.mark.parametrize("name", ["results.csv", "link.csv"])
def test_no_input_is_written_over(run, tmp_path, name):
    links = "source,target\na,b\n"
    (tmp_path / "results.csv").write_text(links)
    (tmp_path / "link.csv").symlink_to("results.csv")
    for changes in (
        {"networks": {"file": name}},
        {"networks": {"file": "n.csv"}, "requests": {"file": name}},
    ):
        (tmp_path / "n.csv").write_text(links)
        with pytest.raises(InputError, match=r"results\.csv"):
            run(".", **changes)
    assert (tmp_path / "results.csv").read_text() == links


def test_advice_names_only_what_a_study_has(run, study, tmp_path, caplog):
    foreign = "source,target\nМосква,Казань\nКазань,Пермь\n".encode("cp1251")  # noqa: RUF001
    (tmp_path / "foreign.csv").write_bytes(foreign)
    with pytest.raises(InputError, match=r"give `load: \{encoding: NAME\}`"):
        run(networks={"file": "foreign.csv"})
    run(networks={"file": "foreign.csv", "load": {"encoding": "cp1251"}})
    assert "`load: {assume: {cost:" in caplog.text
    assert " --" not in caplog.text.replace("(", " ")
    with pytest.raises(InputError, match=r"save the file as UTF-8$"):
        run_study(tmp_path / "foreign.csv", tmp_path / "out")
    with pytest.raises(InputError, match=r"save the file as UTF-8, or give FILE:encoding=NAME"):
        run_study(study(requests={"file": "foreign.csv"}), tmp_path / "out")
    run(networks={"file": "foreign.csv", "load": {"encoding": "cp1251", "domains": "1"}})


def test_a_wave_that_no_worker_could_import_is_not_sent_to_a_cluster(tmp_path):
    class Local(macroroute.Wave):
        def run(self, place):
            pass

    with pytest.raises(InputError, match="define Local in a module"):
        run_study(SMALL | {"methods": {"algorithm": Local}}, tmp_path, scheduler="127.0.0.1:1")
