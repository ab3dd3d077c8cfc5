"""`Replay` and `write_replay`: what the agents did, as a page to watch."""

import html
import os
from functools import cached_property

from ..agents.tracing.files import load_trace, save_trace
from ..agents.tracing.format import Trace
from ..common.atomic import keep_apart, write_atomically
from ..replay.page import render

FileName = str | os.PathLike[str]


class Replay:
    """The page that plays a trace, from `Lab.trace` or from a file. Jupyter shows it inline."""

    def __init__(self, trace: Trace | FileName) -> None:
        self._source = None if isinstance(trace, Trace) else trace
        self.trace = trace if isinstance(trace, Trace) else load_trace(trace)

    @cached_property
    def html(self) -> str:
        """The whole page, which needs no other file."""
        return render(self.trace)

    def save(self, page: FileName) -> None:
        keep_apart(inputs=[self._source], outputs=[page])
        write_atomically(page, self.html)

    def __repr__(self) -> str:
        if route := self.trace.route:
            return f"<Replay of {route.source} to {route.target}>"
        launch = self.trace.launch
        return f"<Replay of {launch.wave if launch and launch.router is None else 'a launch'}>"

    def _repr_html_(self) -> str:
        # The sandbox keeps the page's script away from the notebook, and their styles apart.
        return (
            '<iframe sandbox="allow-scripts" title="macroroute replay" allow="fullscreen" '
            f'style="width: 100%; height: 640px; border: 0" srcdoc="{html.escape(self.html)}">'
            "</iframe>"
        )


def write_replay(trace: Trace | FileName, page: FileName) -> None:
    """Make the page that replays a trace, from `Lab.trace` or from a file."""
    Replay(trace).save(page)


def save_recording(trace: Trace, page: FileName | bool | None, file: FileName | None) -> Replay:
    """Write the replay page, the trace file, or both. A `page` of True is kept in memory alone."""
    replay = Replay(trace)
    if file:
        save_trace(trace, file)
    if page and page is not True:
        replay.save(page)
    return replay
