"""Telling a user that the chosen method ignores an option they gave."""

import logging
from collections.abc import Callable, Collection

from ..macro.selectors import ALWAYS_PRUNE, SELECTORS
from ..solvers import NAMES
from . import user_code
from .options import Options

# The algorithms that read each option.
READERS = {
    "seed": ("macro", "sa-mcp"),
    **dict.fromkeys(["selector", "T", "prune", "wave_cut", "reenter", "scout"], ("macro",)),
    **dict.fromkeys(["precomputed", "max_waves", "engine"], ("macro",)),
    "max_labels": ("exact", "samcra", "tamcra", "mpas"),
    "k": ("tamcra",),
    "b": ("mefpa",),
    "lambda_": ("h-mcop",),
    "any_path": ("mefpa", "h-mcop"),
    "whole_trees": ("h-mcop", "sa-mcp"),
    **dict.fromkeys(["T0", "grad", "I"], ("sa-mcp",)),
    **dict.fromkeys(["moves", "tenure"], ("tabu",)),
}
_FOR_WAVES = ("seed", "max_waves")  # what a user's own waves are run with


def warn_ignored(
    options: Options, given: Collection[str], spell: Callable[[str], str] = str
) -> None:
    """Log a notice for each `given` field that makes no difference. `spell` turns a field's name
    into what the user typed. A caller that gives every field is handing on a whole `Options`, and
    has chosen none of them."""
    if set(given) >= set(Options.__struct_fields__):
        return
    for name in filter(READERS.__contains__, given):
        if why := _why_ignored(options, name):
            logging.getLogger(__name__).warning("%s is ignored: %s", spell(name), why)


def _why_ignored(options: Options, name: str) -> str | None:
    algorithm, readers = options.algorithm, READERS[name]
    if algorithm in readers:
        return _by_selector(options.selector, name) if algorithm == "macro" else None
    # A name that is neither ours nor a user's is about to be refused.
    if algorithm in ("macro", *NAMES) or (user_code.is_users(algorithm) and name not in _FOR_WAVES):
        return f"it is for algorithm {' or '.join(readers)}, not {algorithm}"
    return None


def _by_selector(selector: str, name: str) -> str | None:
    built_in = selector in SELECTORS or selector.startswith("ts:")
    if name == "seed" and built_in and selector != "random":
        return f"selector {selector} draws nothing at random"
    if name == "prune" and selector in ALWAYS_PRUNE:
        return f"selector {selector} always prunes"
    if name in ("T", "wave_cut") and selector == "pareto":
        return "selector pareto keeps every non-dominated path"
    if name == "scout" and selector in ("pareto", "lookahead"):
        return f"selector {selector} scouts whenever there is a bound"
    if name == "reenter" and selector == "pareto":
        return "selector pareto may always enter a domain twice"
    return None
