"""The baseline for phase 3, in RSVP-TE's style: PATH to the target, then RESV back, hop by hop."""

from msgspec.structs import replace

from .actions import Action, Finish, Send
from .labels import Rule
from .ledger import Ledger
from .site import Site
from .waves import Confirm, Path, Refusal, Resv


def path(site: Site, ledger: Ledger, wave: Path) -> list[Action]:
    arc = wave.steps[wave.position].leaves
    if arc is None or all(port.arc != arc for port in site.ports):
        refusal = None if arc is None else Refusal("is down", arc)
        turned = Resv(wave.job, wave.level, wave.lsp, wave.steps, wave.position, {}, (), refusal)
        return resv(site, ledger, turned)
    onward = replace(wave, position=wave.position + 1)
    return [Send(onward, wave.steps[onward.position].router, along=(arc,))]


def resv(site: Site, ledger: Ledger, wave: Resv) -> list[Action]:
    """A router passes RESV on only when its rule stands, so traffic may flow once it is back."""
    if wave.refusal:
        return _upstream(wave)
    holding, refusal = ledger.hold(site, wave.lsp, wave.steps[wave.position])
    if refusal:
        return _upstream(replace(wave, refusal=refusal))

    def installed(rule: Rule, error: Refusal | None) -> list[Action]:
        labels = wave.labels | holding.labels
        return _upstream(replace(wave, labels=labels, rules=(rule, *wave.rules), refusal=error))

    return holding.install(wave.labels, installed)


def _upstream(wave: Resv) -> list[Action]:
    arc = wave.steps[wave.position].arrives
    if arc is None:
        return [Finish(Confirm(wave.job, wave.level, wave.rules, wave.refusal))]
    back = replace(wave, position=wave.position - 1)
    return [Send(back, wave.steps[back.position].router, along=(arc ^ 1,))]
