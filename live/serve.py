"""`serve`: a network in a browser, to be clicked on."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, cast

from ..agents.custom.wave import Wave
from ..routing.macro.selectors import Selector
from ..topologies.api import Source
from ..topologies.formats import load
from ..topologies.network import Network
from .backend import Backend
from .in_lab import InLab
from .menu import MAX_WAVES, Menu
from .server import Server
from .session import Session
from .simulated import Simulated

if TYPE_CHECKING:
    from ..lab.client.lab import Lab


def serve(
    network: "Source | Network | Lab",
    *,
    port: int = 0,
    waves: Iterable[type[Wave] | str] = (),
    selectors: Iterable[Selector | str] = (),
    max_waves: int = MAX_WAVES,
) -> Server:
    """Serve the live page for a network, in simulation, or for a running `Lab`.

    It returns at once. Open the result's `url`, and end it with `stop()` or a `with` block.

    port       on 127.0.0.1; 0 takes a free one
    waves      classes of your own that the page may launch
    selectors  functions of your own that the page may search with
    max_waves  the most that one search or launch may send
    """
    backend: Backend
    # Only Linux can import `Lab`.
    if type(network).__name__ == "Lab":
        backend = InLab(cast("Lab", network))
    else:
        backend = Simulated(load(network))
    return Server(Session(backend, Menu(backend.network, waves, selectors, max_waves)), port)
