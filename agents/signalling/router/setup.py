"""Phase 3: agents fan out down the hierarchy and set up every segment of a path at once.

Each router books its own link and allocates its own labels. It sends each label straight to the
router that must put it on, installs its rule once its own labels have come, and confirms upward.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial

from msgspec.structs import replace

from ...mechanism.actions import Action, Apply, Finish, Send
from ...mechanism.labels import Lsp, Refusal, Rule
from ...mechanism.place import Place
from ...mechanism.wave import RELEASE, SET_UP, ProtocolWave
from .directory import directory_at
from .lsp_table import PathState, Standby, table_at
from .notices import hold
from .steps import Adjacency, Step, adjacencies


class Reserve(ProtocolWave, frozen=True):
    """Fans out down the hierarchy with each part's share of the path."""

    phase = SET_UP
    lsp: Lsp
    steps: tuple[Step, ...]
    parent: int | None
    inspect: bool = False  # each router is to report its links

    def run(self, place: Place) -> list[Action]:
        if self.level == 1:
            return place.memory(self.job, _Memory).binding.reserve(place, self)
        manager = place.site.managers[self.level - 1]
        if self.parent is not None and manager != place.site.router:
            return [Send(self, manager)]
        return Fork(self).fan_out(place)


class Bind(ProtocolWave, frozen=True):
    """A label, from the router that will take it off to the one that must put it on."""

    phase = SET_UP
    label: int

    def run(self, place: Place) -> list[Action]:
        return place.memory(self.job, _Memory).binding.bind(self)


class Confirm(ProtocolWave, frozen=True):
    """Back up the hierarchy: the rules that now stand, or why a part was refused."""

    phase = SET_UP
    rules: tuple[Rule, ...] = ()
    refusal: Refusal | None = None
    ports: tuple[Adjacency, ...] = ()

    def run(self, place: Place) -> list[Action]:
        fork = place.memory(self.job, _Memory).forks.get(self.level)
        return fork.join(self) if fork else []


class Admit(ProtocolWave, frozen=True):
    """At the ingress: send the connection's traffic down this path."""

    phase = SET_UP
    lsp: Lsp

    def run(self, place: Place) -> list[Action]:
        """This comes last, so no packet meets a half-built path."""
        return table_at(place).admit(self.lsp.id, lambda no: [Finish(Confirm(self.job, 1, (), no))])


class Arm(ProtocolWave, frozen=True):
    """At a backup's ingress: be ready to switch to it."""

    phase = SET_UP
    lsp: Lsp
    standby: Standby

    def run(self, place: Place) -> list[Action]:
        if self.lsp.id in table_at(place).states:
            table_at(place).standbys[self.lsp.connection] = self.standby
        return [Finish(Confirm(self.job, 1))]


class Release(Reserve, frozen=True):
    """Fans out like `Reserve`, and frees whatever the path holds."""

    phase = RELEASE

    def run(self, place: Place) -> list[Action]:
        if self.level > 1:
            return Reserve.run(self, place)
        change = table_at(place).free(self.lsp)
        if change is None:
            return _confirm(self, (), None)
        return [Apply(*change, lambda error: _confirm(self, (), error))]


class Released(Confirm, frozen=True):
    phase = RELEASE


class Fork:
    """An agent that has cloned itself to the children on the path, and waits for them all."""

    def __init__(self, wave: Reserve) -> None:
        self._wave = wave
        self._waiting = 0
        self._replies: list[Confirm] = []

    def fan_out(self, place: Place) -> list[Action]:
        """A share whose managing node is not known here goes to its first router, which knows."""
        level = self._wave.level - 1
        shares: dict[int, list[Step]] = defaultdict(list)
        for step in self._wave.steps:
            shares[step.domains[level - 1]].append(step)
        directory = directory_at(place, level) or {}
        place.memory(self._wave.job, _Memory).forks[level] = self
        self._waiting = len(shares)
        clone = replace(self._wave, level=level, parent=place.site.router)
        return [
            Send(
                replace(clone, steps=tuple(steps)),
                directory.get(domain, steps[0].router),
                otherwise=partial(self._unreachable, steps),
            )
            for domain, steps in shares.items()
        ]

    def join(self, reply: Confirm) -> list[Action]:
        """A refusal goes up at once: other parts may be waiting for a label that never comes."""
        self._replies.append(reply)
        self._waiting -= 1
        if self._waiting < 0 or (self._waiting and not reply.refusal):
            return []
        self._waiting = 0
        rules = tuple(rule for reply in self._replies for rule in reply.rules)
        ports = tuple(port for reply in self._replies for port in reply.ports)
        return _confirm(self._wave, rules, reply.refusal, ports)

    def _unreachable(self, steps: list[Step]) -> list[Action]:
        refusal = Refusal("cannot be reached", steps[0].arrives)
        return self.join(Confirm(self._wave.job, self._wave.level, (), refusal))


class Binding:
    """One router's step, while it waits for labels. They may arrive before the agent does."""

    def __init__(self) -> None:
        self._bound: dict[int, int] = {}
        self._waiting: tuple[Reserve, PathState, tuple[Adjacency, ...]] | None = None

    def reserve(self, place: Place, wave: Reserve) -> list[Action]:
        state, refusal = hold(place, wave.lsp, wave.steps[0], wave.inspect)
        # Labels go out even on a refusal, so that nobody upstream is left waiting.
        binds: list[Action] = [
            Send(Bind(wave.job, w.level, state.labels[w.level]), w.router, along=w.way_back)
            for w in state.step.writers
        ]
        if refusal:
            return binds + _confirm(wave, (), refusal)
        self._waiting = wave, state, adjacencies(place.site) if wave.inspect else ()
        return binds + self._install()

    def bind(self, wave: Bind) -> list[Action]:
        self._bound[wave.level] = wave.label
        return self._install()

    def _install(self) -> list[Action]:
        if not self._waiting or not self._bound.keys() >= set(self._waiting[1].step.pushed):
            return []
        (wave, state, ports), self._waiting = self._waiting, None
        return state.install(self._bound, lambda rule, no: _confirm(wave, (rule,), no, ports))


@dataclass
class _Memory:
    forks: dict[int, Fork] = field(default_factory=dict)  # by level
    binding: Binding = field(default_factory=Binding)


def _confirm(
    wave: Reserve,
    rules: tuple[Rule, ...],
    refusal: Refusal | None,
    ports: tuple[Adjacency, ...] = (),
) -> list[Action]:
    kind = Released if isinstance(wave, Release) else Confirm
    reply = kind(wave.job, wave.level, rules, refusal, ports)
    return [Finish(reply) if wave.parent is None else Send(reply, wave.parent)]
