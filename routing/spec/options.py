"""How to search, as opposed to what for."""

import math

from msgspec import Struct, field

from ...common.errors import InputError

_LEAST = {
    **dict.fromkeys(["I", "moves", "tenure"], 0),
    **dict.fromkeys(["T", "max_waves", "max_labels", "k", "lambda_", "grad"], 1),
    "b": 2,
}


class Options(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Each algorithm reads the fields that concern it."""

    algorithm: str = "macro"
    seed: int = 0

    # Macro-routing
    selector: str = "pareto"
    T: int = 5  # paths kept per pair of border nodes
    prune: bool = False  # kill a wave that an earlier one dominates
    wave_cut: bool = True  # above level 1, the selector also cuts each wave's paths back to T
    reenter: bool = False  # a path may enter a domain twice
    scout: bool = False  # learn lower bounds first, and drop the paths that cannot fit
    precomputed: bool = False  # managing nodes keep their EFMs for later requests
    max_waves: int = 2_000_000
    engine: str = "auto"  # "agents", "compiled", or "auto": compiled for large networks and batches

    # exact, SAMCRA and TAMCRA
    max_labels: int = 5_000_000
    front: bool = False  # exact: every non-dominated path, not only the best
    k: int = 4  # TAMCRA: paths kept per router

    # MEFPA and H_MCOP
    b: int = 7  # MEFPA: the degrees to which each weight is cared about
    lambda_: float | None = field(default=None, name="lambda")  # H_MCOP's exponent; None: infinite
    any_path: bool = False  # seek a feasible path, not a cheap one, as the papers' experiments do
    whole_trees: bool = False  # H_MCOP and SA_MCP grow each tree to its end, as the papers timed it

    # SA_MCP
    T0: float = 1.0  # the first temperature
    grad: float = 10.0  # what each pass divides the temperature by
    I: int = 3  # noqa: E741  # the most iterations, of two passes each

    # Tabu search
    moves: int = 30
    tenure: int = 3  # the moves for which a dropped link stays tabu

    def __post_init__(self) -> None:
        for name, least in _LEAST.items():
            value = getattr(self, name)
            if value is not None and not value >= least:
                raise InputError(f"{name.rstrip('_')} must be {least} or more, not {value}")
        if not 0 < self.T0 < math.inf:
            raise InputError(f"T0 must be finite and more than 0, not {self.T0}")
        if self.front and self.algorithm != "exact":
            raise InputError(f"--front needs --algorithm exact, not {self.algorithm}")
