"""What a release wrote opens whole. These tests use only public names and the files."""

import csv
import json
import shutil
from pathlib import Path

import msgspec
import pytest

import macroroute

TESTS = Path(__file__).parents[1]
SECOND = TESTS / "released" / "0.2.0"
TRACES = [
    *(TESTS / "replay" / "traces" / f"{n}-1.json" for n in ("no-path", "recovery", "sequential")),
    *(SECOND / f"trace-{n}.json" for n in ("failure", "backup", "local-repair", "launch")),
]
# Format 3 of the trace has other names for these kinds of wave.
RENAMED_WAVES = {
    "summon": "invite",
    "present": "joining",
    "nudge": "poll",
    "verdict": "outcome",
    "homeward": "response",
}
STUDIES = {"0.1.0": TESTS / "experiments" / "format1", "0.2.0": SECOND / "study"}


def missing(old, new, place=""):
    """The places at which `new` lacks or differs from what `old` holds. It may hold more."""
    if isinstance(old, dict) and isinstance(new, dict):
        pairs = [(key, value, new.get(key, ...)) for key, value in old.items()]
    elif isinstance(old, list) and isinstance(new, list) and len(new) >= len(old):
        pairs = [(n, value, new[n]) for n, value in enumerate(old)]
    else:
        return [] if old == new else [place]
    return [found for key, a, b in pairs for found in missing(a, b, f"{place}/{key}")]


@pytest.mark.parametrize("file", [TESTS / "topologies/stored/net.json", SECOND / "net.json"])
def test_a_network_file_opens_whole(file, tmp_path):
    macroroute.write(file, tmp_path / "again.json")
    assert not missing(*(json.loads(f.read_bytes()) for f in (file, tmp_path / "again.json")))


@pytest.mark.parametrize("file", TRACES, ids=lambda file: file.stem)
def test_a_trace_opens_whole(file):
    text = file.read_text()
    for old, new in RENAMED_WAVES.items():
        text = text.replace(f'"{old}"', f'"{new}"')
    stored, replay = json.loads(text), macroroute.Replay(file)
    del stored["format_version"]
    if stored["route"]:
        stored["route"].pop("recoveries", None)  # a copy of those in the episodes
    assert not missing(stored, json.loads(msgspec.json.encode(replay.trace)))
    assert "<script" in replay.html


@pytest.mark.parametrize("name", ["saved", "typed"])
def test_a_scenario_plays_to_the_same_end(name):
    outcome = json.loads((SECOND / name / "outcome.json").read_text())
    played = macroroute.play(SECOND / name / "scenario.yaml").to_dict()
    assert not missing(outcome, played)
    assert len(played["connections"]) == len(outcome["connections"])


def table(folder):
    with open(folder / "out" / "results.csv", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("version", STUDIES)
def test_a_study_is_reopened_and_then_extended(version, tmp_path):
    folder = Path(shutil.copytree(STUDIES[version], tmp_path / "study"))
    study, before = folder / "study.yaml", table(folder)
    macroroute.run_study(study, folder / "out", jobs=1)
    assert not missing(before, table(folder))
    assert [row["version"] for row in table(folder)] == [version] * len(before)

    study.write_text(study.read_text().replace("{algorithm: exact}", "{algorithm: [exact, tabu]}"))
    macroroute.run_study(study, folder / "out", jobs=1)
    kept = [row for row in table(folder) if row["method"] != "tabu"]
    added = [row["version"] for row in table(folder) if row["method"] == "tabu"]
    assert [(row["version"], row["ms"]) for row in kept] == [(version, r["ms"]) for r in before]
    assert added == [macroroute.__version__] * sum(row["method"] == "exact" for row in before)
