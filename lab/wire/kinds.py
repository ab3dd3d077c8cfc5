"""The kinds of waves, and what their fields stand for.

Words and the dissector both come from the waves' types, so a new kind needs no entry anywhere. A
number is shown as a router or a link if its field has one of the usual names.
"""

import pkgutil
from functools import cache
from importlib import import_module

from ... import agents
from ...agents.mechanism.wave import ProtocolWave
from ...agents.transports.wire import loaded_kinds

ROUTER_FIELDS = frozenset(
    {"router", "routers", "origin", "end", "entry", "source", "target", "ingress", "egress", "home"}
    | {"peer", "child", "parent", "manager", "managers", "visited", "sender"}
)
ARC_FIELDS = frozenset({"arc", "arcs", "arrives", "leaves", "way_back"})


@cache
def wave_kinds() -> dict[str, type[ProtocolWave]]:
    """By the name that each has on the wire."""
    for module in pkgutil.walk_packages(agents.__path__, f"{agents.__name__}."):
        import_module(module.name)
    return dict(sorted((str(kind.__struct_config__.tag), kind) for kind in loaded_kinds()))
