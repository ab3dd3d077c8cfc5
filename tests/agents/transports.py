"""Transports for tests: switches that keep their rules, and links that misbehave."""

import random

from macroroute.agents.signalling.router.lsp_table import table_at
from macroroute.agents.transports.framed import FramedRuntime
from macroroute.agents.transports.simulator import Simulator


class Switched(Simulator):
    """Keeps label tables as a switch would, and forwards packets by them alone."""

    def __init__(self, network):
        super().__init__(network)
        self.tables = {}
        self.history = []
        self.broken_switches = set()

    def apply(self, rule, install, done):
        def confirm():
            if install and rule.router in self.broken_switches:
                return done("table full")
            key = rule.router, rule.arrives, rule.connection if rule.label is None else rule.label
            if install:
                old = self.tables.get(key, rule)
                same = (old.connection, old.leaves, old.push) == (
                    rule.connection,
                    rule.leaves,
                    rule.push,
                )
                assert rule.label is None or same, "a label is in use twice"
                self.tables[key] = rule
            else:
                self.tables.pop(key, None)
            self.history.append((rule, install))
            return done(None)

        self.later(1_000_000, confirm)

    def walk(self, router, connection):
        """The arcs that a packet takes with its stack on each, or None if it is dropped."""
        stack, trail = (), []
        rule = self.tables.get((router, None, connection))
        while rule is not None:
            assert len(stack) == rule.depth
            if rule.bypass and (rule.bypassed or rule.leaves >> 1 in self.dark):
                rule = rule.bypass
            stack = rule.push + stack[rule.pop :]
            if rule.leaves is None:
                assert stack == ()
                return trail
            if (
                rule.leaves >> 1 in self.failed
                or not self.network.links[rule.leaves >> 1].bandwidth
            ):
                return None
            assert self.network.tails[rule.leaves] == router
            trail.append((rule.leaves, stack))
            router = self.network.heads[rule.leaves]
            rule = self.tables.get((router, rule.leaves, stack[0]))
        return None

    def is_clean(self):
        ledgers = [table_at(place) for place in self.places.values()]
        return not self.tables and not any(
            k.states or k.admitted or k.standbys or k._labels for k in ledgers
        )


class Wired(FramedRuntime, Switched):
    """Real frames and hellos, on links that lose a share of them."""

    def __init__(self, network):
        super().__init__(network)
        self.loss, self.rng, self.frames = 0, random.Random(1), []

    def transmit(self, arc, frame):
        def arrive():
            if arc >> 1 not in self._cut:
                self.receive(arc, frame)

        self.frames.append(arc)
        if self.rng.random() >= self.loss:
            self.later(self.latency(arc), arrive)


class Noisy(FramedRuntime, Switched):
    """Real frames, of which a share is lost, repeated, cut short, garbled or made up."""

    def __init__(self, network, share, seed):
        super().__init__(network)
        self.share, self.rng = share, random.Random(seed)
        self.hellos.interval_ms = 60_000  # or so bad a link would at times be given up

    def transmit(self, arc, frame):
        rng, frames = self.rng, [frame + bytes(self.rng.randrange(4))]  # Ethernet pads
        if rng.random() < self.share:
            spot = rng.randrange(len(frame))
            garbled = frame[:spot] + bytes([frame[spot] ^ 0x10]) + frame[spot + 1 :]
            junk = rng.randbytes(rng.randrange(60))
            frames = rng.choice([[], [frame, frame], [frame[:spot]], [garbled], [junk, frame]])
        for copy, content in enumerate(frames):
            latency = int(self.network.latencies[arc >> 1]) + copy * rng.randrange(10**9)
            self.later(latency, self.receive, arc, content)


class Lossy(Switched):
    """Loses whole waves for good, as a link that has just died would."""

    def __init__(self, network, share, seed):
        super().__init__(network)
        self.share, self.rng, self.lost = share, random.Random(seed), 0

    def carry(self, parcel, data, way):
        if self.rng.random() < self.share:
            self.lost += 1
        else:
            super().carry(parcel, data, way)


def together(*procedures):
    return (yield procedures)
