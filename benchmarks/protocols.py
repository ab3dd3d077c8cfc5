"""A user's protocol beside the same flood written on SimPy, and the time that `verify` takes."""

import statistics
from collections.abc import Iterator
from typing import Any

import macroroute

from .measure import Absent, Row, timed


class Start(macroroute.Wave):
    def run(self, place: Any) -> None:
        Advert(place.router, {link.peer: link.weights["cost"] for link in place.links}).run(place)


class Advert(macroroute.Wave):
    origin: str
    costs: dict[str, float]

    def run(self, place: Any) -> None:
        if self.origin not in place.memory:
            place.memory[self.origin] = self.costs
            for link in place.links:
                if link != place.came_by:
                    place.send(link, self)


def as_protocol(graph: Any) -> int:
    net = macroroute.Simulation(graph)
    running = net.start(Start())
    net.run(60)
    return running.waves


def on_simpy(graph: Any) -> int:
    """With a process for each message. It encodes nothing, and counts no bytes."""
    import simpy

    env, sent = simpy.Environment(), 0
    memories: dict[str, dict[str, Any]] = {router: {} for router in graph}
    delays = {router: {peer: k["delay"] for peer, k in graph[router].items()} for router in graph}

    def arrive(router: str, sender: str | None, origin: str, costs: Any) -> None:
        nonlocal sent
        if origin not in memories[router]:
            memories[router][origin] = costs
            for peer, delay in delays[router].items():
                if peer != sender:
                    sent += 1
                    env.process(message(delay, peer, router, origin, costs))

    def message(delay: float, *what: Any) -> Iterator[Any]:
        yield env.timeout(delay)
        arrive(*what)

    for router in graph:
        arrive(router, None, router, {peer: k["cost"] for peer, k in graph[router].items()})
    env.run()
    return sent


def rows() -> Iterator[Row]:
    small = macroroute.generate("paper-9x9")
    for name in ("link-state", "distance-vector", "ldp"):
        seconds, result = timed(lambda name=name: macroroute.verify(small, name))
        met = result.passed and seconds < 10
        yield Row(f"`verify` of `{name}` on paper-9x9", seconds, target="under 10 s", met=met)
    try:
        import simpy  # noqa: F401
    except ImportError:
        raise Absent("needs `pip install simpy`") from None
    graph = macroroute.generate("paper-20x20")
    turns = [(timed(lambda: as_protocol(graph)), timed(lambda: on_simpy(graph))) for _ in range(3)]
    ours, theirs = (statistics.median(turn[side][0] for turn in turns) for side in (0, 1))
    (_, waves), (_, messages) = turns[0]
    yield Row(
        "a user's protocol floods every router's links over paper-20x20",
        ours,
        "SimPy",
        theirs,
        "as fast",
        ours <= theirs and waves == messages,
        f"{waves:,} waves, and {messages:,} messages on SimPy; CPU time",
    )
