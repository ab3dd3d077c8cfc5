"""The routers' tables as users' waves have filled them, and a packet's way through them."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

from ..mechanism.routes import LABELS_EACH, MOST_LABELS, TTL, USER_LABELS, Entries, Hop, key_of


class Walk(NamedTuple):
    status: Literal["delivered", "dropped", "loop"]
    hops: list[Hop]  # each with the packet's whole stack
    cause: str = ""  # of a drop, to follow the last router's name


class Tables:
    """Each job has its own. Where several have an entry, that of the latest job is in force."""

    def __init__(self) -> None:
        self._jobs: dict[int, dict[int, dict[int, Hop]]] = {}  # by job, router and key
        self.free_ranges = set(USER_LABELS[:-LABELS_EACH:LABELS_EACH])  # each by its first label

    def __bool__(self) -> bool:
        return bool(self._jobs)

    def change(self, job: int, router: int, entries: Entries) -> Entries:
        """Returns what is now in force for these keys."""
        if job not in self._jobs:
            self._jobs = dict(sorted((self._jobs | {job: {}}).items(), reverse=True))
        table = self._jobs[job].setdefault(router, {})
        for key, hop in entries.items():
            if hop:
                table[key] = hop
            else:
                table.pop(key, None)
        return {key: self.find(router, key) for key in entries}

    def clear(self, job: int) -> dict[int, Entries]:
        """Returns, by router, what is now in force for the keys that the job had."""
        tables = self._jobs.pop(job, {})
        return {
            router: {key: self.find(router, key) for key in tables[router]} for router in tables
        }

    def find(self, router: int, key: int) -> Hop | None:
        for tables in self._jobs.values():
            if (table := tables.get(router)) and key in table:
                return table[key]
        return None

    def in_force(self) -> Iterator[tuple[int, int, int, Hop]]:
        """The router, key and job of each entry, and the entry. A router's routes come first."""
        found = {
            (router, key < 0, abs(key)): (router, key, job, hop)
            for job, tables in reversed(self._jobs.items())
            for router, table in tables.items()
            for key, hop in table.items()
        }
        return (found[place] for place in sorted(found))

    def walk(self, router: int, target: int, across: Callable[[int], int | None]) -> Walk:
        """`across` gives the router that an arc leads to, or None if it carries nothing."""
        hops: list[Hop] = []
        stack: tuple[int, ...] = ()
        seen = set()
        while stack or router != target:
            if (router, stack) in seen:
                return Walk("loop", hops)
            seen.add((router, stack))
            if (hop := self.find(router, key_of(target, stack))) is None:
                lack = f"has no rule for label {stack[0]}" if stack else "has no route"
                return Walk("dropped", hops, lack)
            stack = hop.push + stack[1:]
            if len(stack) > MOST_LABELS:
                return Walk("dropped", hops, f"would give it more than {MOST_LABELS} labels")
            if (onward := across(hop.arc)) is None:
                return Walk("dropped", hops, "sends it on a link that is down")
            if len(hops) + 2 >= TTL:  # the last router counts too
                return Walk("dropped", hops, "has used up its TTL")
            hops.append(Hop(hop.arc, stack))
            router = onward
        return Walk("delivered", hops)
