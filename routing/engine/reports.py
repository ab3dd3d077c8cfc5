"""A managing node's part: collect the reports of one origin's flood, and fold them."""

from ..macro.efm import SPARE_ALTERNATIVES
from .choice import fold
from .compact import inline, inner
from .tables import NONE, Full, Level, Rules, Work
from .vectors import add_to_front, copy, copy_weights, covered, in_front, write_arcs


@inline
def report(work: Work, level: Level, end: int, row: int) -> None:
    """Add a vector to the chain at the border node `end`, unless it cannot be shortlisted."""
    if level.top and _hopeless(work, end, row):
        return
    site, used = work.sites[end], work.used[0]
    if site["first_report"] == NONE:
        site["first_report"] = row
    else:
        work.vectors[site["last_report"]]["next"] = row
    site["last_report"], work.vectors[row]["next"] = row, NONE
    used["pinned"] = max(used["pinned"], row + 1)


@inner
def _hopeless(work: Work, target: int, row: int) -> bool:
    """Is this arrival dominated, and behind enough others that are? `work.spares` holds the least
    values of the first metric among the dominated arrivals so far, in rising order."""
    if not covered(work, target, row):
        add_to_front(work, target, row)
        return False
    spares, weight, hole = work.spares, work.weights[row, 0], len(work.spares) - 1
    if weight > spares[hole]:
        return not in_front(work, target, row)  # of equal vectors, any may rank first
    while hole and spares[hole - 1] > weight:
        spares[hole] = spares[hole - 1]
        hole -= 1
    spares[hole] = weight
    return False


@inner
def conclude(work: Work, level: Level, rules: Rules, end: int, in_order: bool) -> None:
    """Turn the reports at `end` into the next PAIR. At the top, that holds the shortlist."""
    used, found, row = work.used[0], 0, work.sites[end]["first_report"]
    while row != NONE:
        work.chosen[found] = row
        found, row = found + (not rules.scouts or _fits(work, row)), work.vectors[row]["next"]
    if level.top or not in_order:
        _sort(work, found, level.top)
    first = used["pinned"]
    if first + found > len(work.vectors):
        raise Full
    for position in range(found):
        copy(work, work.chosen[position], first + position)
    if level.top:
        stop = _shortlist(work, end, first, first + found)
    else:
        stop = fold(work, rules, rules.selector, first, first + found)
    add_pair(work, first, stop, found)


@inline
def _fits(work: Work, row: int) -> bool:
    fits = True
    for metric in range(len(work.room)):
        fits &= work.weights[row, metric] <= work.room[metric]
    return fits


@inner
def add_pair(work: Work, first: int, stop: int, found: int) -> None:
    """Make the next PAIR of a run."""
    used = work.used[0]
    if used["pairs"] == len(work.pairs):
        raise Full
    pair = work.pairs[used["pairs"]]
    used["pairs"] += 1
    pair["first"], pair["stop"] = used["pieces"], used["pieces"] + stop - first
    pair["found"] = found
    for row in range(first, stop):
        _keep(work, row)


@inline
def _shortlist(work: Work, target: int, first: int, stop: int) -> int:
    """Shrink a ranked run to its Pareto set and the best few of the rest."""
    work.sites[target]["members"] = 0
    kept, spare = first, 0
    for row in range(first, stop):
        if not covered(work, target, row):
            add_to_front(work, target, row)
        elif (spare := spare + 1) > SPARE_ALTERNATIVES:
            continue
        copy(work, row, kept)
        kept += 1
    return kept


@inline
def _keep(work: Work, row: int) -> None:
    """Make a piece of a vector, so that it outlasts its flood."""
    used = work.used[0]
    if used["pieces"] == len(work.pieces):
        raise Full
    piece = work.pieces[used["pieces"]]
    piece["start"], piece["age"] = used["arcs"], work.vectors[row]["age"]
    piece["length"] = write_arcs(work, row, work.arcs[used["arcs"] :])
    copy_weights(work.weights, row, work.piece_weights, used["pieces"])
    used["arcs"] += piece["length"]
    used["pieces"] += 1


@inner
def _sort(work: Work, count: int, ranked: bool) -> None:
    """Shell sort of the vectors named in `work.chosen`: by arcs, after weights if `ranked`."""
    rows, gap = work.chosen, count
    while gap > 1:
        gap = max(1, gap * 5 // 11)
        for position in range(gap, count):
            row, hole = rows[position], position
            while hole >= gap and _precedes(work, row, rows[hole - gap], ranked):
                rows[hole] = rows[hole - gap]
                hole -= gap
            rows[hole] = row


@inline
def _precedes(work: Work, row: int, other: int, ranked: bool) -> bool:
    for metric in range(work.weights.shape[1] if ranked else 0):
        if work.weights[row, metric] != work.weights[other, metric]:
            return bool(work.weights[row, metric] < work.weights[other, metric])
    these, those = work.path_buffers[0], work.path_buffers[1]
    length, other_length = write_arcs(work, row, these), write_arcs(work, other, those)
    for step in range(min(length, other_length)):
        if these[step] != those[step]:
            return bool(these[step] < those[step])
    return length < other_length
