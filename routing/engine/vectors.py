"""Runs of vectors: `efm.joined`, `efm.Front` and `efm.non_dominated`, compiled.

A run is the rows `first:stop` of `Work.vectors`, in depth-first order. No path in a run is the
beginning of another, so joining heads to tails in turn keeps that order without a sort.
"""

import numpy as np
from numpy.typing import NDArray

from ...topologies.network import Floats
from .compact import inline, inner
from .tables import Full, Work


@inline
def extend(work: Work, limits: Floats, head: int, piece: int, row: int) -> bool:
    """Write a vector followed by a piece into `row`. Does it keep within the bounds?"""
    if row >= len(work.vectors):
        raise Full
    vector, before, tail = work.vectors[row], work.vectors[head], work.pieces[piece]
    vector["before"], vector["piece"] = head, piece
    vector["length"] = before["length"] + tail["length"]
    vector["age"] = before["age"] + tail["age"]
    fits = True
    for metric in range(len(limits)):
        weight = work.weights[head, metric] + work.piece_weights[piece, metric]
        work.weights[row, metric] = weight
        fits &= weight <= limits[metric]
    return fits


@inline
def copy(work: Work, row: int, to: int) -> None:
    work.vectors[to] = work.vectors[row]
    copy_weights(work.weights, row, work.weights, to)


@inline
def copy_weights(source: Floats, row: int, destination: Floats, to: int) -> None:
    for metric in range(source.shape[1]):
        destination[to, metric] = source[row, metric]


@inner
def write_arcs(work: Work, row: int, out: NDArray[np.int32]) -> int:
    """Write out a vector's arcs, and return how many they are."""
    length: int = work.vectors[row]["length"]
    if length > len(out):
        raise Full
    while row:
        vector = work.vectors[row]
        piece = work.pieces[vector["piece"]]
        offset = vector["length"] - piece["length"]
        for step in range(piece["length"]):
            out[offset + step] = work.arcs[piece["start"] + step]
        row = vector["before"]
    return length


@inline
def dominates(these: Floats, this: int, those: Floats, that: int) -> bool:
    no_worse = True
    for metric in range(these.shape[1]):
        no_worse &= these[this, metric] <= those[that, metric]
        if metric > 2 and not no_worse:  # among the first few, a branch costs more than it saves
            break
    return no_worse


@inline
def covered(work: Work, router: int, row: int) -> bool:
    """Does a member of the router's front dominate this vector?"""
    site = work.sites[router]
    for member in range(site["front"], site["front"] + site["members"]):
        if dominates(work.fronts, member, work.weights, row):
            return True
    return False


@inline
def in_front(work: Work, router: int, row: int) -> bool:
    """Is a `covered` vector equal to a member of the router's front?"""
    site = work.sites[router]
    for member in range(site["front"], site["front"] + site["members"]):
        if dominates(work.weights, row, work.fronts, member):
            return True
    return False


@inner
def add_to_front(work: Work, router: int, row: int) -> None:
    """Add a vector that is not `covered` to the router's front, and drop what it dominates."""
    site, used = work.sites[router], work.used[0]
    first, stop = site["front"], site["front"] + site["members"]
    if site["members"] == site["room"]:  # move to a block of twice the size
        site["front"], site["room"] = used["fronts"], 2 * site["room"] + 4
        used["fronts"] += site["room"]
        if used["fronts"] > len(work.fronts):
            raise Full
    to = site["front"]
    for member in range(first, stop):
        if not dominates(work.weights, row, work.fronts, member):
            if to != member:
                copy_weights(work.fronts, member, work.fronts, to)
            to += 1
    copy_weights(work.weights, row, work.fronts, to)
    site["members"] = to + 1 - site["front"]


@inner
def non_dominated(work: Work, first: int, stop: int) -> int:
    """Shrink a run to its Pareto set, and return its new stop. Of equal vectors the first stays."""
    kept = first
    for row in range(first, stop):
        for other in range(first, kept):
            if dominates(work.weights, other, work.weights, row):
                break
        else:
            to = first
            for other in range(first, kept):
                if not dominates(work.weights, row, work.weights, other):
                    if to != other:
                        copy(work, other, to)
                    to += 1
            copy(work, row, to)
            kept = to + 1
    return kept
