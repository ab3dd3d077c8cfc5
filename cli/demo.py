import secrets
import shlex
import shutil
import sys
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..common.errors import MachineError
from .output import say, show, show_table
from .report import show_route, stack

if TYPE_CHECKING:
    from ..agents.signalling.records import Connected
    from ..lab.client.lab import Lab
    from ..topologies.network import Network

# The cheapest path between these two is too slow, so the bound changes the answer.
_PRESET, _SOURCE, _TARGET, _BOUNDS = "paper-9x9", "1.5", "8.2", {"delay": 240.0}
# The paper's best selector. Its full flood gives the replay more to show than `pareto` would.
_SELECTOR, _T = "tr", 3
_NETWORK_FILE = "macroroute-demo.json"


def command(
    simulate: Annotated[
        bool, Option("--simulate", help="Use the simulation even where a lab could run.")
    ] = False,
    replay: Annotated[
        Path, Option(metavar="OUT.html", help="Where to write the page that replays it all.")
    ] = Path("macroroute-demo.html"),
) -> None:
    """Find a path, install it, and ping through it.

    It starts a lab and shows the labels on the wire. Where no lab can run, it simulates one.
    The network is left beside the page, as macroroute-demo.json.

    Example: macroroute demo
    """
    from ..lab.requirements import check
    from ..topologies.formats import save
    from ..topologies.generators import generate

    if missing := [] if simulate else check():
        say(f"No lab can run here, so this is simulated. Missing: {'; '.join(map(str, missing))}")
    network = generate(_PRESET)
    show(
        f"{_PRESET}: {len(network.routers)} routers in {len(network.hierarchy.names[1])} domains. "
        f"Wanted: the cheapest path from {_SOURCE} to {_TARGET} within {_BOUNDS['delay']:g} ms."
    )
    (_in_simulation if simulate or missing else _in_a_lab)(network, replay)
    save(network, file := replay.with_name(_NETWORK_FILE))
    show(f"\nOpen {replay} in a browser to watch the agents.")
    show("To connect routers and break links yourself, start the live page:\n")
    show(f"  {shlex.join([*_ourselves(), 'serve', str(file)])}")


def _ourselves() -> list[str]:
    """As the user must type it: `make demo` does not put its environment on the PATH."""
    script = Path(sys.executable).with_name("macroroute")
    found = shutil.which(script.name)
    if not script.exists():
        return [sys.executable, "-P", "-m", "macroroute"]
    if found and script.samefile(found):
        return [script.name]
    return [str(script.relative_to(Path.cwd()) if Path.cwd() in script.parent.parents else script)]


def _in_simulation(network: "Network", page: Path) -> None:
    from ..api import route as api
    from ..routing.spec import Options, Request, Spec

    request, options = Request(_SOURCE, _TARGET, _BOUNDS), Options(selector=_SELECTOR, T=_T)
    route = api.simulate(network, Spec(request, options), page=page)
    show()
    show_route(route)
    show("\nA simulated packet, passed through the routers' label tables:\n")
    show_table(
        ("link", "label stack"),
        [(f"{a.router} > {b.router}", stack(a.out)) for a, b in pairwise(route.labels)],
    )


def _in_a_lab(network: "Network", page: Path) -> None:
    from ..api.replay import write_replay
    from ..lab.client.lab import Lab

    show("Starting a lab of Open vSwitch routers in Mininet...")
    with Lab(network, f"demo-{secrets.token_hex(4)}") as lab:
        show("Sending the waves...\n")
        connected = lab.connect(
            _SOURCE, _TARGET, bounds=_BOUNDS, selector=_SELECTOR, T=_T, record=True
        )
        show_route(connected)
        if connected.id is None:
            raise MachineError("the demo's connection did not come up")
        _ping(lab, connected)
        trace = lab.trace(connected.id)
    show("\nThe lab is down again.")
    write_replay(trace, page)


def _ping(lab: "Lab", connected: "Connected") -> None:
    hops = list(pairwise(connected.labels))
    with ExitStack() as open_captures:
        captures = [open_captures.enter_context(lab.capture(a.router, b.router)) for a, b in hops]
        ping = lab.exec(_SOURCE, ["ping", "-c", "3", "-i", "0.2", str(connected.target_ip)])
    show(f"\n{ping.stdout}{ping.stderr}")
    show_table(
        ("link", "stack that the agents set up", "stack captured on the wire"),
        [
            (f"{a.router} > {b.router}", stack(a.out), " ".join(map(stack, seen.stacks())) or "-")
            for (a, b), seen in zip(hops, captures, strict=True)
        ],
    )
    if ping.returncode:
        raise MachineError("the ping did not get through")
