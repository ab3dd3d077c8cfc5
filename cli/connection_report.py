"""A connection's protection and recoveries, as a person reads them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .output import show

if TYPE_CHECKING:
    from ..agents.signalling.records import Connected, Recovery
    from ..routing.results.showing import Naming

_MEANS = {
    "backup": "to its backup",
    "alternative": "to a stored alternative",
    "search": "by a new search",
}


def show_protection(connected: "Connected") -> None:
    naming = connected.naming
    for refusal in connected.refusals:
        show(f"refused first: {refusal}")
    if connected.backup:
        show(f"backup: {naming.path(connected.backup.path)}")
    elif connected.unprotected:
        show(f"no backup: {connected.unprotected}")
    for bypass in connected.bypasses:
        show(f"bypass: {naming.path(bypass.path)}")
    for near, far in connected.no_bypass:
        show(f"no bypass from {naming.name(near)} to {naming.name(far)}")
    for near, far in connected.link_only:
        show(f"only the link is protected from {naming.name(near)} to {naming.name(far)}")
    for victim in connected.displaced:
        show(f"it displaced connection {victim}")


def show_recoveries(recoveries: Sequence["Recovery"], naming: "Naming") -> None:
    for recovery in recoveries:
        if not recovery.route or not recovery.by:
            show(f"connection {recovery.id} is down: {recovery.reason}")
            continue
        if recovery.by == "bypass":
            show(f"connection {recovery.id} stays on its bypass: {recovery.reason}")
        else:
            path = naming.path(recovery.route.path)
            took = f" in {recovery.ms:,.0f} ms" if recovery.ms else ""
            how = f"{_MEANS[recovery.by]}{took}, with {recovery.waves:,} waves"
            show(f"connection {recovery.id} moved {how}: {path}")
            if recovery.reason:
                show(f"  that no longer fits, but {recovery.reason}")
        if recovery.detected_ms is not None:
            noticed = f"the failure was noticed after {recovery.detected_ms:,.0f} ms"
            show(f"  {noticed}; traffic stopped for {recovery.outage_ms:,.0f} ms")
    if not recoveries:
        show("no connection had to move")
