"""Writes small files of each stored format into FOLDER. README.md says how to run it."""

import io
import json
import os
import sys
import zipfile
from pathlib import Path
from urllib.request import urlopen

import macroroute
from tests.released import answers

TRACES = {
    "failure": "route net.json a z --max delay=9 --fail a b",
    "backup": "route net.json a z --bandwidth 2 --protect --fail a b",
    "local-repair": "route net.json a z --local-repair --fail b z",
    "launch": "launch net.json a released_walk:Walk",
}
WALK = """import macroroute
class Walk(macroroute.Wave):
    hops: int = 0
    def run(self, place):
        place.report({"hops": self.hops})
        for link in place.links if self.hops < 2 else ():
            place.send(link, Walk(self.hops + 1))
"""


def traces():
    Path("released_walk.py").write_text(WALK)
    for name, line in TRACES.items():
        answers.printed([*line.split(), "--trace", f"trace-{name}.json"])
    Path("released_walk.py").unlink()


def saved_scenario():
    with macroroute.serve("net.json") as page:
        for action in answers.ACTIONS:
            if action["do"] in ("connect", "fail", "restore", "disconnect"):
                urlopen(page.url.replace("/?", "/do?"), json.dumps(action).encode()).close()
        with urlopen(page.url.replace("/?", "/scenario?")) as reply:
            zipfile.ZipFile(io.BytesIO(reply.read())).extractall("saved")


def outcomes():
    """What became of each scenario's connections."""
    for scenario in ("saved/scenario.yaml", "typed/scenario.yaml"):
        played = macroroute.play(scenario).to_dict()
        kept = ("name", "bandwidth", "state", "path")
        outcome = {
            "title": played["title"],
            "connections": [{key: one[key] for key in kept} for one in played["connections"]],
        }
        Path(scenario).with_name("outcome.json").write_text(json.dumps(outcome) + "\n")


def study():
    macroroute.run_study("study/study.yaml", "study/out", jobs=1, restart=True)
    for file in Path("study/out").iterdir():
        if file.name not in ("results.csv", "run.json", "trials.sqlite"):
            file.unlink()


if __name__ == "__main__":
    os.chdir(sys.argv[1])
    Path("net.json").write_text(json.dumps(answers.NETWORK))
    macroroute.write(macroroute.read("net.json"), "net.json")
    traces()
    saved_scenario()
    outcomes()
    study()
