"""The traces that macroroute 0.2.0 wrote play in today's page."""

import re
from pathlib import Path

import pytest

from macroroute import write_replay

FOLDER = Path(__file__).parents[1] / "released" / "0.2.0"


@pytest.mark.parametrize(
    ("name", "words"),
    [("failure", "fail"), ("backup", "backup"), ("local-repair", "bypass"), ("launch", "Walk")],
)
def test_traces_of_format_2_play(viewer, tmp_path, name, words):
    write_replay(FOLDER / f"trace-{name}.json", tmp_path / "page.html")
    viewer.open(tmp_path / "page.html")
    text = viewer.tour()
    assert words in text
    assert not re.findall(r"\b(?:undefined|NaN|Infinity)\b", text)


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (Path(__file__).with_name("traces") / "recovery-1.json", r"\d+ of \d+ domains take part"),
        (Path(__file__).with_name("traces") / "recovery-1.json", "router's reply"),
        (FOLDER / "trace-failure.json", "answer for the source"),
        (FOLDER / "trace-launch.json", "report going home"),
    ],
)
def test_waves_that_had_other_names_keep_their_words(viewer, tmp_path, file, words):
    write_replay(file, tmp_path / "page.html")
    viewer.open(tmp_path / "page.html")
    assert re.search(words, viewer.tour())
