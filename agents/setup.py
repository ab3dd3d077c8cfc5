"""Phase 3: agents fan out down the hierarchy and set up every segment of a path at once.

Each router books its own link and allocates its own labels. It sends each label straight to the
router that must put it on, installs its rule once its own labels have come, and confirms upward.
"""

from collections import defaultdict

from msgspec.structs import replace

from .actions import Action, Apply, Finish, Send
from .labels import Rule, Step
from .ledger import Holding, Ledger
from .site import Site
from .waves import Admit, Bind, Confirm, Refusal, Release, Released, Reserve


class Fork:
    """An agent that has cloned itself to the children on the path, and waits for them all."""

    def __init__(self, router: int, wave: Reserve) -> None:
        self._router, self._wave = router, wave
        self._shares: dict[int, list[Step]] = defaultdict(list)
        for step in wave.steps:
            self._shares[step.managers[wave.level - 2]].append(step)
        self._replies: list[Confirm] = []

    def fan_out(self) -> list[Action]:
        clone = replace(self._wave, level=self._wave.level - 1, parent=self._router)
        return [
            Send(replace(clone, steps=tuple(steps)), child) for child, steps in self._shares.items()
        ]

    def join(self, reply: Confirm) -> list[Action]:
        self._replies.append(reply)
        if len(self._replies) != len(self._shares):
            return []
        rules = tuple(rule for reply in self._replies for rule in reply.rules)
        refusal = next((reply.refusal for reply in self._replies if reply.refusal), None)
        return _confirm(self._wave, rules, refusal)


class Binding:
    """One router's step, while it waits for labels. They may arrive before the agent does."""

    def __init__(self) -> None:
        self._bound: dict[int, int] = {}
        self._waiting: tuple[Reserve, Holding] | None = None

    def reserve(self, site: Site, ledger: Ledger, wave: Reserve) -> list[Action]:
        holding, refusal = ledger.hold(site, wave.lsp, wave.steps[0])
        # Labels go out even on a refusal, so that nobody upstream is left waiting.
        binds: list[Action] = [
            Send(Bind(wave.job, w.level, holding.labels[w.level]), w.router, along=w.way_back)
            for w in holding.step.writers
        ]
        if refusal:
            return binds + _confirm(wave, (), refusal)
        self._waiting = wave, holding
        return binds + self._install()

    def bind(self, wave: Bind) -> list[Action]:
        self._bound[wave.level] = wave.label
        return self._install()

    def _install(self) -> list[Action]:
        if not self._waiting or not self._bound.keys() >= set(self._waiting[1].step.pushed):
            return []
        (wave, holding), self._waiting = self._waiting, None
        return holding.install(self._bound, lambda rule, error: _confirm(wave, (rule,), error))


def admit(ledger: Ledger, wave: Admit) -> list[Action]:
    """Open the ingress. This comes last, so no packet meets a half-built path."""
    rule = ledger.holdings[wave.lsp.id].rule
    assert rule is not None
    ledger.admitted[wave.lsp.connection] = wave.lsp.id
    return [Apply(rule, True, lambda error: [Finish(Confirm(wave.job, 1, (rule,), error))])]


def release(ledger: Ledger, wave: Release) -> list[Action]:
    rule = ledger.free(wave.lsp)
    if rule is None:
        return _confirm(wave, (), None)
    return [Apply(rule, False, lambda error: _confirm(wave, (), error))]


def _confirm(wave: Reserve, rules: tuple[Rule, ...], refusal: Refusal | None) -> list[Action]:
    kind = Released if isinstance(wave, Release) else Confirm
    reply = kind(wave.job, wave.level, rules, refusal)
    return [Finish(reply) if wave.parent is None else Send(reply, wave.parent)]
