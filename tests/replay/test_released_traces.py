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
