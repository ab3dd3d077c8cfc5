"""`launch`: a user's own wave, in simulation."""

from collections.abc import Hashable

from ..agents.custom.launch import MAX_WAVES, LaunchResult
from ..agents.custom.wave import Wave
from ..common.atomic import keep_apart
from ..routing.spec import user_code
from ..topologies.api import Source
from ..topologies.formats import inputs
from ..topologies.network import Network
from .replay import FileName, save_recording
from .simulation import Simulation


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
    keep_apart([*inputs(network), user_code.file_of(type(wave))], [replay, trace])
    record = bool(replay or trace)
    result = Simulation(network).launch(router, wave, max_waves=max_waves, seed=seed, record=record)
    if record:
        result.replay = save_recording(result.trace, replay, trace)
    return result
