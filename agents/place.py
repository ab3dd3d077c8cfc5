"""A place: where waves run, one per router. It takes a wave and returns what to do next."""

from collections import defaultdict
from dataclasses import dataclass, field

from msgspec.structs import replace

from . import sequential, setup, waves
from .actions import Action, Died, Finish, Send
from .explorer import Explorer
from .ledger import Ledger
from .manager import Manager, Store
from .site import Site


@dataclass
class _Memory:
    """What the waves of one job leave here for each other."""

    explorer: Explorer | None = None
    managers: dict[int, Manager] = field(default_factory=dict)  # by level
    forks: dict[int, setup.Fork] = field(default_factory=dict)  # by level
    binding: setup.Binding = field(default_factory=setup.Binding)


class Place:
    def __init__(self, site: Site) -> None:
        self.site = site
        self.ledger = Ledger(site.router)
        self._store = Store()
        self._jobs: dict[int, _Memory] = defaultdict(_Memory)

    def run(self, wave: waves.Wave, now: int) -> list[Action]:
        """Run the program that the wave names. `now` is this place's clock, in nanoseconds."""
        memory = self._jobs[wave.job]
        if wave.phase in (waves.PARTICIPANTS, waves.PATHS):
            return self._search(memory, wave, now)
        return self._signal(memory, wave)

    def waits(self, job: int, level: int) -> bool:
        """Is this a managing node whose domain at this level has waves outstanding?"""
        manager = self._jobs[job].managers.get(level)
        return manager is not None and not manager.done

    def expire(self, job: int, level: int) -> list[Action]:
        """The deadline has passed: stop waiting."""
        return self._jobs[job].managers[level].expire()

    def forget(self, job: int) -> None:
        self._jobs.pop(job, None)

    def _search(self, memory: _Memory, wave: waves.Wave, now: int) -> list[Action]:
        managers = memory.managers
        match wave:
            case waves.Explore() if memory.explorer:
                return memory.explorer.explore(wave, now)
            case waves.Report() | waves.Refund() if wave.level in managers:
                return managers[wave.level].collect(wave)
            case waves.Cross() if (child := managers.get(wave.level - 1)) and child.transit:
                return child.transit.cross(wave)
            case waves.Explore() | waves.Cross():
                # The summons was lost, which the managing node knows from its roll call.
                refund = waves.Refund(wave.job, wave.level, wave.credit)
                return [Died("dead end"), Send(refund, self.site.managers[wave.level])]
            case waves.Ready() if wave.level in managers:
                return managers[wave.level].ready(wave)
            case waves.Summon(level=1):
                memory.explorer = Explorer(self.site, self.ledger, wave.query)
                return memory.explorer.present(wave)
            case waves.Summon():
                return self._manage(wave.job, wave.level - 1, wave.query, wave.parent)
            case waves.Climb():
                return self._climb(wave)
            case waves.Verdict():
                return [Finish(wave)]
        return []

    def _climb(self, wave: waves.Climb) -> list[Action]:
        level, query = wave.level, wave.query
        sees_both = level > 0 and self.site.domains[level] == wave.destination[level]
        # The flat optimum may leave the lowest common domain, so an exhaustive search takes all.
        if level == len(self.site.domains) - 1 or (sees_both and not query.selection.exhaustive):
            return self._manage(wave.job, level, replace(query, top=level), None)
        return [Send(replace(wave, level=level + 1), self.site.managers[level + 1])]

    def _manage(self, job: int, level: int, query: waves.Query, parent: int | None) -> list[Action]:
        manager = Manager(self.site, self._store, job, level, query, parent)
        self._jobs[job].managers[level] = manager
        return manager.summon()

    def _signal(self, memory: _Memory, wave: waves.Wave) -> list[Action]:
        match wave:
            case waves.Release(level=1):
                return setup.release(self.ledger, wave)
            case waves.Reserve(level=1):
                return memory.binding.reserve(self.site, self.ledger, wave)
            case waves.Reserve():
                fork = memory.forks[wave.level - 1] = setup.Fork(self.site.router, wave)
                return fork.fan_out()
            case waves.Bind():
                return memory.binding.bind(wave)
            case waves.Confirm() if wave.level in memory.forks:
                return memory.forks[wave.level].join(wave)
            case waves.Admit():
                return setup.admit(self.ledger, wave)
            case waves.Resv():
                return sequential.resv(self.site, self.ledger, wave)
            case waves.Path():
                return sequential.path(self.site, self.ledger, wave)
        return []
