"""A full flood of a lowest domain: one wave for each simple path within the bounds.

The order of its waves changes nothing, so it goes depth first, in little memory.

Most waves never reach another border node, and only need counting. Without bounds, a wave's
descendants depend on where it is and which routers it has passed, not on their order. So such a
dead end is counted once, and looked up afterwards.
"""

import numpy as np

from .budget import tally
from .compact import inline, inner
from .reports import report
from .tables import DEAD_END_BITS, Level, Record, Rules, Work
from .vectors import extend


@inner
def explore(work: Work, level: Level, rules: Rules, origin: int) -> None:
    """A wave waits in `pending` with its `parent`'s depth on the trail, counted from 1."""
    used, trail, pending, visits = work.used[0], work.trail, work.waves, work.visits
    domain = level.above.domain[origin]
    remembers = level.first_site[domain + 1] - level.first_site[domain] < 64
    remembers &= not level.top  # there, a report may be dropped without trace
    remembers &= not rules.scouts
    for limit in rules.limits:
        remembers &= limit == np.inf
    used["visits"] += 1
    on_trail = used["visits"]
    router, row, passed, depth, waiting = origin, 0, level.bits[origin], 0, 0
    while True:
        step = trail[depth]
        step["router"], step["vector"], step["passed"] = router, row, passed
        step["waves"], step["payload"] = used["waves"], used["payload"]
        step["pinned"] = used["pinned"]
        visits[router] = on_trail
        depth += 1
        first = level.first_exit[router]
        position = first if router == level.target else level.first_exit[router + 1]
        while position > first:  # backwards, so that the first link is followed first
            position -= 1
            link, wave = level.exits[position], pending[waiting]
            wave["parent"], wave["entry"], wave["arc"] = depth, link["peer"], link["arc"]
            waiting += visits[link["peer"]] != on_trail
        while True:
            if not waiting:
                return
            waiting -= 1
            wave = pending[waiting]
            while depth > wave["parent"]:
                depth -= 1
                visits[trail[depth]["router"]] = 0
                if remembers:
                    _remember(work, trail[depth])
            router, step = wave["entry"], trail[depth - 1]
            row = max(used["pinned"], step["vector"] + 1)
            if not extend(work, work.room, step["vector"], wave["arc"], row):
                continue
            tally(work, 1, 8 * len(rules.limits) * (1 + rules.scouts) + 4 * depth)
            if level.above.member[router]:
                report(work, level, router, row)
            if not remembers:
                break
            passed = step["passed"] | level.bits[router]
            known = _slot(work, router, passed)
            if (known["router"] != router) | (known["passed"] != passed):
                break
            tally(work, known["waves"], known["payload"])


@inline
def _remember(work: Work, step: Record) -> None:
    """A step's descendants have all ended. Note their counts, if none of them reported."""
    used = work.used[0]
    if used["pinned"] == step["pinned"]:
        known = _slot(work, step["router"], step["passed"])
        known["router"], known["passed"] = step["router"], step["passed"]
        known["waves"] = used["waves"] - step["waves"]
        known["payload"] = used["payload"] - step["payload"]


@inline
def _slot(work: Work, router: int, passed: int) -> Record:
    """Fibonacci hashing. A later entry takes an earlier one's place."""
    word = np.uint64
    mixed = (word(passed) * word(67) + word(router)) * word(0x9E3779B97F4A7C15)
    return work.dead_ends[mixed >> word(64 - DEAD_END_BITS)]
