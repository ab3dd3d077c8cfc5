"""`launch`: a user's own wave, in simulation."""

from collections.abc import Callable, Hashable

from ..agents.custom.launch import MAX_WAVES, LaunchResult
from ..agents.custom.wave import Wave
from ..common.atomic import keep_apart
from ..common.errors import MacrorouteError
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

    After a fault or at a limit, the files are still written, and the error has the `result` so far.
    """
    keep_apart([*inputs(network), user_code.file_of(type(wave))], [replay, trace])
    net, record = Simulation(network), bool(replay or trace)
    return saving(
        lambda: net.launch(router, wave, max_waves=max_waves, seed=seed, record=record),
        replay,
        trace,
    )


def saving(
    launching: Callable[[], LaunchResult], replay: FileName | bool | None, trace: FileName | None
) -> LaunchResult:
    """Write what a launch has recorded, however it ends."""
    result = None
    try:
        return (result := launching())
    except MacrorouteError as error:
        result = getattr(error, "result", None)
        raise
    finally:
        if result and result.trace:
            result.replay = save_recording(result.trace, replay, trace)
