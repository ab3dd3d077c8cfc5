"""Files that people bring and we do not read. None may pass for a list of links."""

import re

from ...common.errors import InputError, load_option
from .file import File

# Some of these are JSON, YAML or XML. A file must have both marks, the first near its start.
_TOOLS = {
    "a GNS3 project": (r'"topology"\s*:\s*\{', r'"type"\s*:\s*"topology"'),
    "a lab of Cisco's CML": (r"node_definition\"?:", r"(?m)^lab:|\b(interfaces|n1)\"?:"),
    "a CORE or IMUNES scenario": (r"(?m)^node \S+ \{$", r"(?m)^\s*type \w+$"),
    "a CORE scenario": (r"<scenario\b", r"<(device|network|link)s?\b"),
    "a Kathará or Netkit lab": (r"(?m)^\w+\[\d+\]=[\"']?\w", r"\[0\]="),
    "an OMNeT++ network": (r"(?m)^(network|module) \w+", r"(?m)^\s*(submodules|connections.*):"),
    "an OMNeT++ configuration": (r"(?m)^\[(General|Config \w+)\]", r"(?m)^\s*network\s*="),
}
_TEXTS = {
    r"(from\s+[\w.]+\s+import\s|import\s+mininet|class\s+\w+\(.*\):)": (
        "a Python script, which runs only if you say so: to use its Mininet topology, "
        "give --custom FILE --topo NAME in place of FILE"
    ),
    r"\A(geo|hier|ts)(\s+-?\d+){1,2}$": (
        "a GT-ITM parameter file; use: macroroute generate --itm FILE"
    ),
    r"\ADEMANDS\b.*\nlabel\s": "REPETITA's demands, not a network; name the .graph file beside it",
    r"\A\d+\|\d+\|(-1|0)(\|\w+)?\n": (
        InputError(
            "a list of CAIDA's AS relationships, which are no costs",
            load_option("columns", "source,target", "; to read its links alone, give {}"),
        )
    ),
    r"-?\d+\s+@\S+.*->": "a Rocketfuel router map (.cch); name a weights or latencies file",
    r"\$ns_?\s+(du|sim)plex-link|set\s+\S+\s+\[(\$ns|new\s)": "an ns-2 script, which is not read",
    r"\[(nodes|switches)\]\n(.*\n)*?\[links\]\n\S+:\S": "a Mini-NDN topology, which is not read",
    r"\A(\S+ 0\n)*\S+ \d+\n\S+ \{": "NetworkX's multiline adjacency list; use write_edgelist",
    r"\*[Vv]ertices\s+\d": "a Pajek file, which is not read; save it as GraphML or GML",
}


def refuse_other_tools(file: File) -> None:
    for what, (first, second) in _TOOLS.items():
        if re.search(first, file.head) and re.search(second, file.text):
            raise InputError(
                f"this is {what}, which is not read; "
                "list its links in a CSV file with the columns source and target"
            )


def refuse_other_texts(file: File) -> None:
    """For a file that does not start as any format of ours does."""
    for pattern, what in _TEXTS.items():
        if re.search(f"^(?:{pattern})", file.head[:10_000], re.MULTILINE):
            raise InputError("this is ", what)
