"""`macroroute.play`"""

import os
from pathlib import Path

import msgspec

from ...common.atomic import keep_apart, make_folder, write_atomically
from ...common.errors import InputError, MachineError
from ...common.wording import brief
from .file import locate
from .measurements import Measurements
from .report import report
from .resolve import read_script
from .results import Played, summarise
from .simulated import play_in_simulation
from .tables import TABLES, as_csv

_REPORT, _RESULT = "report.html", "result.json"
_SMALLEST_SCALE = 1e-9


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a play, and the results so far have been written."""

    def __init__(self, played: Played) -> None:
        self.played = played


def play(
    scenario: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    lab: bool = False,
    scale: float = 1.0,
    name: str | None = None,
) -> Played:
    """Play a scenario file, or one of the course's by name, and write the report and the CSV files
    into the folder `output`.

    With `lab` it runs in a lab of its own, which `name` names, with every rate times `scale`.

    >>> [connection.state for connection in play("recovery").connections]
    ['up', 'up', 'up']
    """
    if not isinstance(scenario, str | os.PathLike):
        raise InputError(f"a scenario is given by its file's name, not {brief(scenario)}")
    if not isinstance(output, str | os.PathLike | None):
        raise InputError(f"the output is a folder's name, not {brief(output)}")
    if not (isinstance(scale, int | float) and _SMALLEST_SCALE <= scale <= 1):
        raise InputError(f"the scale must be above 0 and at most 1, not {scale!r}")
    if not lab and (scale != 1 or name is not None):
        raise InputError("a scale and a name are for a lab; a simulation carries any rate")
    measured = Measurements(read_script(locate(scenario)))
    folder = None if output is None else _prepare(Path(output), measured.script.inputs)

    def finish(interrupted: bool) -> Played:
        played = summarise(measured, lab, scale, interrupted)
        if folder:
            _write(played, measured, folder)
        return played

    try:
        if lab:
            from .live import play_in_lab  # Linux only

            play_in_lab(measured, scale, name)
        else:
            play_in_simulation(measured)
    except (KeyboardInterrupt, MachineError) as error:
        if not measured.seconds:
            raise
        played = finish(interrupted=True)
        if isinstance(error, MachineError):
            raise
        raise Interrupted(played) from None
    return finish(interrupted=False)


def _prepare(folder: Path, inputs: list[object]) -> Path:
    """Find out now whether the results can be kept."""
    keep_apart(inputs, [folder / name for name in (_REPORT, _RESULT, *TABLES)])
    make_folder(folder)
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write in the folder {folder}")
    return folder


def _write(played: Played, measured: Measurements, folder: Path) -> None:
    played.files = [str(folder / name) for name in (_REPORT, *TABLES, _RESULT)]
    for name, rows in TABLES.items():
        write_atomically(folder / name, as_csv(rows(played, measured)))
    write_atomically(folder / _RESULT, msgspec.json.format(msgspec.json.encode(played)) + b"\n")
    write_atomically(folder / _REPORT, report(played, measured))
