"""Runs procedures side by side on a transport's clock, and cancels them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from functools import partial
from typing import Any

from ..mechanism.actions import Done, run_now
from ..mechanism.procedures import (
    At,
    Cancelled,
    Compute,
    Interrupted,
    Launch,
    Pause,
    Procedure,
    Until,
)

Cancel = Callable[[], None]


def unattended(_: object, error: Exception | None) -> None:
    """The end of a procedure that nobody waits for. A fault in it must not pass in silence."""
    if error and not isinstance(error, Cancelled):
        raise error


class Scheduler(ABC):
    @abstractmethod
    def now(self) -> int:
        """A monotonic clock, in nanoseconds."""

    @abstractmethod
    def later(self, delay: int, callback: Callable[..., None], *arguments: Any) -> None:
        """Call back after `delay` nanoseconds; never from within this call."""

    @abstractmethod
    def launch(self, launch: Launch, done: Done, home: int | None) -> Cancel:
        """Start a job. With a `home`, it sets out from that router and ends there."""

    def compute(self, work: Callable[[], Any], done: Done) -> None:
        """Run slow work. A live transport does so in another thread."""
        run_now(work, done)

    def start(self, procedure: Procedure[Any], done: Done, home: int | None = None) -> "Task":
        """Run a procedure, beside any others, and call `done` when it ends. `home` is the
        router that it runs `At`."""
        task = Task(self, procedure, done, home)
        task.resume(None, None)
        return task

    def begin(
        self,
        task: Launch | Pause | Compute | Until | At | Procedure[Any],
        done: Done,
        home: int | None,
    ) -> Cancel:
        """Start one of the things that a procedure has yielded. `done` is called once."""
        if isinstance(task, Launch):
            return self.launch(task, done, home)
        if isinstance(task, Generator):
            return self.start(task, done, home).cancel
        if isinstance(task, At):
            return self.start(task.procedure, done, task.router).cancel
        if isinstance(task, Until):
            return self._until(task, done, home)
        waiting = [done]

        def end(outcome: Any, error: Exception | None) -> None:
            if waiting:
                waiting.pop()(outcome, error)

        if isinstance(task, Compute):
            self.compute(task.work, end)
        elif task.nanoseconds is not None:
            self.later(task.nanoseconds, end, None, None)
        return lambda: end(None, Cancelled())

    def _until(self, until: Until, done: Done, home: int | None) -> Cancel:
        def end(outcome: Any, error: Exception | None) -> None:
            until.signal.waiting.pop(end, None)
            done(outcome, Interrupted() if isinstance(error, Cancelled) else error)

        until.signal.waiting[end] = lambda: self.later(0, cancel)
        cancel = self.begin(until.task, end, home)
        return cancel


class Task:
    """A procedure that is running."""

    def __init__(
        self, scheduler: Scheduler, procedure: Procedure[Any], done: Done, home: int | None
    ) -> None:
        self._home = home
        self._scheduler, self._procedure, self._done = scheduler, procedure, done
        self._children: list[Cancel] = []
        self._cancelled = self._told = False

    def cancel(self) -> None:
        """Stop what the procedure waits for, and raise `Cancelled` in it. It may still yield, to
        tidy up, and is not cancelled a second time."""
        if not self._cancelled:
            self._cancelled = True
            for cancel in self._children:
                cancel()

    def resume(self, outcomes: Any, error: Exception | None) -> None:
        self._children = []
        if self._cancelled and not self._told:
            self._told, error = True, Cancelled()
        try:
            tasks = self._procedure.throw(error) if error else self._procedure.send(outcomes)
        except StopIteration as stop:
            return self._done(stop.value, None)
        except Exception as raised:
            return self._done(None, raised)
        ended: dict[int, tuple[Any, Exception | None]] = {}

        def end(position: int, outcome: Any, error: Exception | None) -> None:
            ended[position] = outcome, error
            if len(ended) == len(tasks):
                outcomes, errors = zip(*(ended[n] for n in range(len(tasks))), strict=True)
                first = next(filter(None, errors), None)
                self._scheduler.later(0, self.resume, list(outcomes), first)

        if not tasks or (self._cancelled and not self._told):
            return self._scheduler.later(0, self.resume, [], None)
        self._children = [
            self._scheduler.begin(t, partial(end, n), self._home) for n, t in enumerate(tasks)
        ]
        return None
