from functools import partial

from ..flags import grouped
from ..launch import LaunchFlags
from .naming import DEFAULT_NAME, LabName, attach


@grouped
def command(flags: LaunchFlags, name: LabName = DEFAULT_NAME) -> None:
    """Launch a wave of your own over the lab's links.

    Example: macroroute lab launch 1.5 scout:Scout --set target=1.2
    """
    from ...api.launch import saving

    arguments, lab = flags.arguments(), attach(name)
    launching = partial(lab.launch, **arguments, record=bool(flags.replay or flags.trace))
    flags.run(lambda: saving(launching, flags.replay, flags.trace))
