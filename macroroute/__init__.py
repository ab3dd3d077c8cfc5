"""Hierarchical QoS routing by mobile agents.

The names in `__all__` are the public interface; the modules beneath them may change.

>>> import macroroute
>>> graph = macroroute.generate("paper-9x9", seed=1)
>>> macroroute.route(graph, "0.0", "8.8", bounds={"delay": 100}).status
'found'
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .agents.custom.wave import Link, Place, Wave
    from .api.batch import route_all
    from .api.efm import efm
    from .api.launch import launch
    from .api.replay import Replay, write_replay
    from .api.route import route
    from .api.simulation import Simulation
    from .api.verify import verify
    from .common.errors import InputError, LimitError, MachineError, MacrorouteError
    from .experiments.run import run_study
    from .lab.client.lab import Lab
    from .live.serve import serve
    from .routing.macro.selectors import Candidates
    from .routing.results.route import Route
    from .topologies.api import draw, generate, info, read, write
    from .traffic.scenarios.play import play

    __version__: str
    from .traffic.admission import admit

__all__ = [
    "Candidates",
    "InputError",
    "Lab",
    "LimitError",
    "Link",
    "MachineError",
    "MacrorouteError",
    "Place",
    "Replay",
    "Route",
    "Simulation",
    "Wave",
    "admit",
    "draw",
    "efm",
    "generate",
    "info",
    "launch",
    "play",
    "read",
    "route",
    "route_all",
    "run_study",
    "serve",
    "verify",
    "write",
    "write_replay",
]

# Names are imported on first use, so that the command line starts quickly.
_HOMES = {
    ".agents.custom.wave": ("Link", "Place", "Wave"),
    ".api.verify": ("verify",),
    ".api.launch": ("launch",),
    ".api.batch": ("route_all",),
    ".api.efm": ("efm",),
    ".api.replay": ("Replay", "write_replay"),
    ".api.route": ("route",),
    ".api.simulation": ("Simulation",),
    ".experiments.run": ("run_study",),
    ".lab.client.lab": ("Lab",),
    ".live.serve": ("serve",),
    ".traffic.scenarios.play": ("play",),
    ".routing.results.route": ("Route",),
    ".routing.macro.selectors": ("Candidates",),
    ".topologies.api": ("draw", "generate", "info", "read", "write"),
    ".common.errors": ("InputError", "LimitError", "MachineError", "MacrorouteError"),
    ".traffic.admission": ("admit",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(home, __name__), name)
        raise AttributeError(f"module 'macroroute' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
