"""Everyday calls beside the last release. None may be more than 10% slower."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import macroroute

from .measure import LAST_RELEASE, Row, in_new_process, release

_MOST_SLOWER = 1.1
_ROUNDS = 3


def rows() -> Iterator[Row]:
    """The two versions take turns, and each call's least time counts."""
    with tempfile.TemporaryDirectory() as folder:
        for shape in "paper-9x9", "paper-20x20", "100x100":
            macroroute.write(macroroute.generate(shape), Path(folder, f"{shape}.json"))
        sides = None, release(LAST_RELEASE)
        rounds = [
            [in_new_process(_calls, folder, environment=side) for side in sides]
            for _ in range(_ROUNDS)
        ]
    for task in rounds[0][0]:
        ours, theirs = (min(times[task] for times in side) for side in zip(*rounds, strict=True))
        met = ours <= _MOST_SLOWER * theirs
        yield Row(task, ours, LAST_RELEASE, theirs, "at most 10% slower", met)


def _calls(folder: str) -> dict[str, float]:
    """Seconds for each call: the quicker of two, so that loading code and kernels is left out."""
    import random
    import subprocess
    import sys
    import timeit

    import macroroute

    class Flood(macroroute.Wave):
        def run(self, place: macroroute.Place) -> None:
            if place.memory.setdefault("first", self) is self:
                for link in place.links:
                    place.send(link, self)

    small, large, huge = (f"{folder}/{n}.json" for n in ("paper-9x9", "paper-20x20", "100x100"))
    rng = random.Random(1)
    ends = [[f"{rng.randrange(100)}.{rng.randrange(100)}" for _ in "st"] for _ in range(100)]
    batch = [{"source": source, "target": target, "max_delay": 2000} for source, target in ends]
    link = macroroute.route(large, "0.0", "19.19").path[2:4]
    spares = {"protect": True, "local_repair": True, "fail": link}
    calls = {
        "`--help`": lambda: subprocess.check_output([sys.executable, "-m", "macroroute", "--help"]),
        "`read`, 10,000 routers": lambda: macroroute.read(huge),
        "`route` by agents, `pareto`": lambda: macroroute.route(large, "0.0", "19.19"),
        "`route` by agents, `tr`": lambda: macroroute.route(small, "1.5", "8.2", selector="tr"),
        "`route` with spares and a failure": lambda: macroroute.route(
            large, "0.0", "19.19", **spares
        ),
        "`route_all` by `exact`": lambda: [*macroroute.route_all(huge, batch, algorithm="exact")],
        "`route_all` by `pareto`": lambda: [*macroroute.route_all(huge, batch[:20])],
        "`launch`, a flood": lambda: macroroute.launch(large, "0.0", Flood()),
        "`admit`, 81 routers": lambda: macroroute.admit(small, "gravity"),
        "`play recovery`": lambda: macroroute.play("recovery"),
    }
    return {task: min(timeit.repeat(call, number=1, repeat=2)) for task, call in calls.items()}
