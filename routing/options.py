"""How to search, as opposed to what for."""

from msgspec import Struct

from ..topologies.errors import InputError


class Options(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Each algorithm reads the fields that concern it."""

    algorithm: str = "macro"
    seed: int = 0

    # Macro-routing
    selector: str = "pareto"
    T: int = 5  # paths kept per pair of border nodes
    prune: bool = False  # kill a wave that an earlier one dominates
    max_waves: int = 2_000_000
    engine: str = "auto"  # "agents", "compiled", or "auto": compiled for large networks and batches

    def __post_init__(self) -> None:
        for name in ("T", "max_waves"):
            if getattr(self, name) < 1:
                raise InputError(f"{name} must be 1 or more, not {getattr(self, name)}")
