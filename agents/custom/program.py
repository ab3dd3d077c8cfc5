"""A user's code, and the questions that places put to it.

Questions and answers are plain data, so the code may live in another process. In a lab it does.
"""

import random
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict

from ...common.errors import InputError, LimitError, Option
from ...routing.spec import Request, user_code
from ..mechanism.actions import Done, run_now
from . import fields
from .stopwatch import Overrun, Stopwatch
from .wave import Link, Place, Wave

LONGEST_RUN = 5.0  # CPU seconds for one wave at one router
MOST_BYTES = 32 * 2**20  # of one launch's waves that are under way at once
FIRST = ""  # stands for the class of a launch's first wave, which the program makes itself


class Describe(Struct, tag=True):
    """Is it a wave, and not a function?"""


class Visit(Struct, tag=True):
    """A wave has reached a place. The answer is a `Departure`."""

    kind: str
    data: bytes
    router: str
    domain: str
    is_border: bool
    links: list[Link]
    now: float
    request: Request | None
    max_waves: int


class Departure(Struct):
    clones: list[tuple[int, str, bytes]] = []  # the link's number, the wave's class, its fields
    reports: list[Any] = []


class Solve(Struct, tag=True):
    """Which routers would a function take? The answer is their ids, or None."""

    nodes: list[tuple[str, dict[str, Any]]]
    edges: list[tuple[str, str, dict[str, Any]]]
    directed: bool
    request: Request


Question = Describe | Visit | Solve


class Program(ABC):
    """A user's code, for the length of one launch or one search."""

    @abstractmethod
    def answer(self, question: Question) -> Any:
        """Waits for the code. A fault in it is raised as one line."""

    def ask(self, question: Question, done: Done) -> None:
        """Like `answer`, for a place, which cannot wait."""
        run_now(lambda: self.answer(question), done)

    @abstractmethod
    def close(self) -> None: ...


class LocalProgram(Program):
    def __init__(self, code: Any, seed: int = 0) -> None:
        """`code` is a wave, or else an algorithm: a wave's class, or a function."""
        self._code, self._seed = code, seed
        self._kinds: dict[str, type[Wave]] = {}  # those that it has sent, and no others
        self._memories: dict[str, dict[Any, Any]] = defaultdict(dict)  # by router
        self._generators: dict[str, random.Random] = {}
        self._sent = self._reported = 0
        self._stopwatch = Stopwatch(LONGEST_RUN)

    def answer(self, question: Question) -> Any:
        if isinstance(question, Visit):
            return self._visit(question)
        if isinstance(question, Solve):
            return self._solve(question)
        return isinstance(self._code, Wave) or fields.is_wave_class(self._code)

    def close(self) -> None:
        self._stopwatch.close()

    def _visit(self, visit: Visit) -> Departure:
        wave = self._first(visit.request) if visit.kind == FIRST else self._arrived(visit)
        if visit.router not in self._generators:
            self._generators[visit.router] = random.Random(f"{self._seed}/{visit.router}")
        departure, own, size = Departure(), {link.number for link in visit.links}, 0

        def send(link: Link, clone: Wave) -> None:
            nonlocal size
            if not isinstance(link, Link) or not isinstance(clone, Wave):
                raise InputError("place.send takes one of place.links, and then a wave")
            if link.number not in own:
                raise InputError(f"the link to {link.peer} is not one of this place's")
            self._sent += 1
            data = fields.pack(clone)
            size += len(data)
            _check_budget(self._sent, "waves", visit.max_waves)
            check_size(size)
            departure.clones.append((link.number, self._named(type(clone)), data))

        def report(value: Any) -> None:
            self._reported += 1
            _check_budget(self._reported, "reports", visit.max_waves)
            departure.reports.append(fields.reportable(value))

        place = _Place(
            visit.router,
            visit.domain,
            visit.is_border,
            visit.links,
            self._memories[visit.router],
            visit.now,
            self._generators[visit.router],
            visit.request,
            send,
            report,
        )
        what = f"wave {type(wave).__name__} at router {visit.router}"
        try:
            with user_code.blamed(what):
                self._stopwatch.call(lambda: _run(wave, place))
        except Overrun as overrun:
            stopped = f"{what} was stopped{user_code.position(overrun)}"
            raise LimitError(f"{stopped}: it had run for {LONGEST_RUN:g} s") from None
        return departure

    def _first(self, request: Request | None) -> Wave:
        wave = self._code
        if not isinstance(wave, Wave):
            # Fields without a default, such as `target`, take the request's own.
            given = asdict(request) if request else {}
            values = {name: given[name] for name in fields.required(wave) if name in given}
            wave = fields.make(wave, values, "in an algorithm, give it a default")
        with user_code.blamed(f"wave {type(wave).__name__}"):
            return fields.unpack(fields.pack(wave), type(wave))  # the caller's own stays as it is

    def _arrived(self, visit: Visit) -> Wave:
        if visit.kind not in self._kinds:
            raise InputError(f"a wave names {visit.kind!r}, which this launch never sent")
        with user_code.blamed(f"wave {visit.kind}"):
            return fields.unpack(visit.data, self._kinds[visit.kind])

    def _named(self, kind: type[Wave]) -> str:
        if self._kinds.setdefault(kind.__name__, kind) is not kind:
            raise InputError(f"two classes of wave are both called {kind.__name__}")
        return kind.__name__

    def _solve(self, task: Solve) -> list[str] | None:
        import networkx as nx

        ends = [(u, v) if task.directed else frozenset((u, v)) for u, v, _ in task.edges]
        kinds: Any = [[nx.Graph, nx.DiGraph], [nx.MultiGraph, nx.MultiDiGraph]]
        graph = kinds[len(set(ends)) < len(ends)][task.directed]()
        graph.add_nodes_from(task.nodes)
        graph.add_edges_from(task.edges)
        with user_code.blamed(f"algorithm {getattr(self._code, '__name__', self._code)}"):
            try:
                path = self._code(graph, task.request)
            except nx.NetworkXNoPath:  # how NetworkX's own functions say None
                return None
            if isinstance(path, str | dict) or not isinstance(path, Iterable | None):
                raise InputError(f"it must return a list of routers or None, not {path!r:.60}")
            return None if path is None else [str(router) for router in path]


def _check_budget(count: int, what: str, most: int) -> None:
    if count > most:
        raise LimitError(
            f"the launch passed {most:,} {what}; see that it ends, or raise ", Option("max_waves")
        )


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise LimitError(f"the launch has more than {MOST_BYTES >> 20} MB of waves under way")


def _run(wave: Wave, place: Place) -> None:
    returned = wave.run(place)
    if hasattr(returned, "send"):  # a generator or a coroutine, whose body has not run
        raise InputError("run must be a plain method, which calls place.send and place.report")


@dataclass(slots=True)
class _Place(Place):
    _send: Callable[[Link, Wave], None]
    _report: Callable[[Any], None]

    def send(self, link: Link, wave: Wave) -> None:
        self._send(link, wave)

    def report(self, value: Any) -> None:
        self._report(value)
