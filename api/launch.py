"""`launch`: a user's own wave, in simulation."""

from collections.abc import Hashable

from ..agents.custom import launch as procedures
from ..agents.custom.fields import check_launch
from ..agents.custom.launch import MAX_WAVES, LaunchResult
from ..agents.custom.program import LocalProgram
from ..agents.custom.wave import Wave
from ..agents.tracing.launch import LaunchRecorder
from ..agents.transports.simulator import Simulator
from ..common.atomic import keep_apart
from ..routing.results.showing import Naming
from ..routing.spec import user_code
from ..topologies.api import Source
from ..topologies.formats import inputs, load
from ..topologies.network import Network
from .replay import FileName, save_recording


def launch(
    network: "Source | Network",
    router: Hashable,
    wave: Wave,
    *,
    max_waves: int = MAX_WAVES,
    seed: int = 0,
    replay: FileName | bool | None = None,
    trace: FileName | None = None,
) -> LaunchResult:
    """Start a wave of your own at a router, in simulation, and collect what it reports.

    max_waves  stop with a `LimitError` once this many waves have been sent
    seed       for `place.random`
    replay     a page to write, which replays the waves; or True, to show it in a notebook
    trace      a file to write the recording to
    """
    check_launch(wave, max_waves)
    keep_apart([*inputs(network), user_code.file_of(type(wave))], [replay, trace])
    loaded = load(network)
    simulation, home = Simulator(loaded), loaded.index(str(router))
    program = LocalProgram(wave, seed)
    recorder = LaunchRecorder(simulation, program) if replay or trace else None
    result = simulation.run(procedures.launch(simulation, home, program, max_waves))
    result.naming = Naming(loaded, network)
    if recorder:
        recording = recorder.trace(type(wave).__name__, loaded.routers[home].id, result)
        result.replay = save_recording(recording, replay, trace)
    return result
