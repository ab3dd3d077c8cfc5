"""Print the table of timings. `python -m benchmarks solvers` runs one part of it."""

import argparse
import importlib
import os
import platform
from collections.abc import Iterator
from importlib.metadata import version

from .measure import Absent, Row

PARTS = (
    *("solvers", "batches", "engine", "reading", "release", "protocols"),
    *("lab", "forwarding", "recovery", "scenario"),
)
SLOW = ("false_alarms",)  # run only when named
COLUMNS = ("task", "ours", "rival", "its time", "speed-up", "target", "note")


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks", description="Exits with 1 if a target is missed."
    )
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS + SLOW)}"
    )
    parts = parser.parse_args().parts or PARTS
    if strays := [part for part in parts if part.partition(":")[0] not in PARTS + SLOW]:
        parser.error(f"there is no part {strays[0]!r}; choose from {', '.join(PARTS + SLOW)}")
    print(f"{_machine()}\n\n{_line(*COLUMNS)}\n{_line(*['---'] * len(COLUMNS))}", flush=True)
    missed = False
    for part in parts:
        for row in _rows(part):
            print(_line(*_cells(row)), flush=True)
            missed |= row.met is not None and not row.met
    return int(missed)


def _rows(part: str) -> Iterator[Row]:
    module, *arguments = part.split(":")  # `lab:start:idle` takes only those measures
    try:
        yield from importlib.import_module(f".{module}", __package__).rows(*arguments)
    except Absent as absent:
        yield Row(f"the rest of `{part}`", None, note=str(absent))


def _machine() -> str:
    return (
        f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores; "
        f"Python {platform.python_version()}, Numba {version('numba')}."
    )


def _line(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _cells(row: Row) -> tuple[str, ...]:
    ours = "skipped" if row.ours is None else _duration(row.ours)
    theirs = "" if row.theirs is None else _duration(row.theirs)
    ratio = f"{_figure(row.theirs / row.ours)}×" if row.ours and row.theirs else ""
    verdict = "" if row.met is None else ": met" if row.met else ": **missed**"
    return row.task, ours, row.rival, theirs, ratio, row.target + verdict, row.note


def _duration(seconds: float) -> str:
    return f"{_figure(seconds)} s" if seconds >= 1 else f"{_figure(1000 * seconds)} ms"


def _figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"


if __name__ == "__main__":
    raise SystemExit(main())
