"""Making, replaying and ending connections."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ..flags import JsonFlag, ReplayFlag, TraceFlag, grouped
from ..output import say, show, show_json
from ..report import show_protection, show_route
from ..request_flags import RequestFlags, TermsFlags
from ..search_flags import SearchFlags
from .naming import DEFAULT_NAME, LabName, attach

if TYPE_CHECKING:
    from ...agents.trace import Trace

_Id = Annotated[int, Argument(metavar="ID", help="The number that `lab connect` gave.")]


@grouped
def connect(
    source: Annotated[str, Argument(metavar="SRC", help="The source's id or label.")],
    target: Annotated[str, Argument(metavar="DST", help="The target's.")],
    *,
    wanted: RequestFlags,
    search: SearchFlags,
    terms: TermsFlags,
    precomputed: Annotated[
        bool, Option("--precomputed", help="Let managing nodes keep and reuse their EFMs.")
    ] = False,
    replay: ReplayFlag = None,
    trace: TraceFlag = None,
    name: LabName = DEFAULT_NAME,
    json: JsonFlag = False,
) -> None:
    """Find a path within bounds, and install it in both directions."""
    from msgspec.structs import asdict

    request, options = wanted.request(source, target), search.options()
    lab = attach(name)
    connected = lab.connect(
        **asdict(request),
        **asdict(options),
        protect=terms.protect,
        sequential=terms.sequential,
        precomputed=precomputed,
        record=bool(replay or trace),
    )
    if json:
        show_json(connected)
    else:
        show_route(connected)
        show_protection(connected)
        if connected.id is not None:
            show(f"connection {connected.id} is up: {connected.source_ip} to {connected.target_ip}")
    if replay or trace:
        _save(lab.trace(connected.id), replay, trace)
    raise Exit(1 if connected.id is None else 0)


def disconnect(id: _Id, name: LabName = DEFAULT_NAME) -> None:
    """Free a connection's labels, rules and bandwidth."""
    attach(name).disconnect(id)
    show(f"connection {id} is gone")


def replay(
    id: _Id,
    output: Annotated[Path, Option("-o", "--output", metavar="OUT.html", help="The page.")],
    trace: TraceFlag = None,
    name: LabName = DEFAULT_NAME,
) -> None:
    """Replay a connection that was made with --replay or --trace, with its recoveries since."""
    _save(attach(name).trace(id), output, trace)


def _save(recording: "Trace", page: Path | None, trace: Path | None) -> None:
    from ...agents.trace import save_trace
    from ...replay.page import write_page

    if trace:
        save_trace(recording, trace)
    if page:
        write_page(recording, page)
        say(f"Open {page} to watch the agents.")
