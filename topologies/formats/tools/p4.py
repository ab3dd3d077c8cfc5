"""The `topology.json` and `p4app.json` of P4's tutorials and of p4-utils."""

import re
from typing import Any

from ....common.errors import InputError
from ....common.wording import brief
from ..draft import Draft, Record
from ..file import File
from .mininet import shaped, shaping
from .wiring import Cable, Wiring, mapping, sequence


def topology_in(document: Any) -> Record | None:
    for path in ((), ("topology",), ("targets", "multiswitch")):
        part = document
        for key in path:
            part = part.get(key) if type(part) is dict else None
        if type(part) is dict and "nodes" not in part and type(part.get("switches")) is dict:
            links = part.get("links")
            if type(links) is list and all(type(link) is list for link in links[:1]):
                return part
    return None


def read_p4(file: File) -> Draft:
    topology, wiring = topology_in(file.json), Wiring()
    if topology is None:
        raise InputError("a P4 topology has the mapping 'switches' and the list 'links'")
    for key in ("switches", "hosts"):
        names = topology.get(key)
        for name in names if type(names) is dict else sequence(names, repr(key)):
            wiring.add(name, is_host=key == "hosts")
    usual = {k.removeprefix("default_"): v for k, v in topology.items() if k.startswith("default_")}
    usual |= mapping(topology.get("default"), "'default'")
    for number, link in enumerate(topology["links"], 1):
        if type(link) is not list or len(link) < 2:
            raise InputError(f"link {number} must list its two ends, not {brief(link)}")
        ends = [e if e in wiring.devices else re.sub(r"-p\d+$", "", e) for e in map(str, link[:2])]
        wiring.cables.append(Cable(ends, shaping(usual | _options(link[2:]))))
    return shaped(wiring.draft(file.reading.hosts))


def _options(rest: list[Any]) -> Record:
    """Mininet's own, or a delay (in ms, if it is a number) and then a bandwidth."""
    if rest and type(rest[0]) is dict:
        return rest[0]
    options = dict(zip(("delay", "bw"), rest, strict=False))
    if type(options.get("delay")) in (int, float):
        options["delay"] = f"{options['delay']}ms"
    return options
