"""The JSON keys with which commands and the live page answer. It works in the current folder.

Every release must be able to run this, so it uses only commands, public names and HTTP.
"""

import inspect
import io
import json
import secrets
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import msgspec

import macroroute
from macroroute.cli.app import app

# From a to z by b or by c, with a way round each link. Domains: a and b, c and z.
NETWORK = {
    "nodes": [{"id": r, "domain": "west" if r in "ab" else "east"} for r in "abcz"],
    "edges": [
        {"source": u, "target": v, "cost": cost, "delay": 1, "bandwidth": 10}
        for u, v, cost in [
            ("a", "b", 1),
            ("b", "z", 1),
            ("a", "c", 2),
            ("c", "z", 2),
            ("b", "c", 3),
        ]
    ],
}
FILES = {
    "net.json": json.dumps(NETWORK),
    "asked.csv": "source,target,bandwidth\na,z,6\na,z,60\n",
    "released_wave.py": """import macroroute
class Look(macroroute.Wave):
    word: str = ""
    def run(self, place):
        seen = {"place": place, "link": place.links[0]}
        place.report({k: {n: 0 for n in dir(v) if n[0] != "_"} for k, v in seen.items()})
""",
    "play.yaml": """format_version: 1
network: net.json
events:
  - {at: 0, connect: {name: one, source: a, target: z, bandwidth: 2}}
  - {at: 1, send: {over: one, seconds: 2}}
  - {at: 2, fail: [a, b]}
""",
    "study.yaml": """networks: {file: net.json}
requests: {count: 2, bounds: none}
methods: {algorithm: exact}
figures: {kind: table}
""",
}

SIMULATED = {
    "info": "info net.json",
    "route": "route net.json a z --max hops=3 --max delay=9",
    "route --fail": "route net.json a z --protect --fail a b",
    "route --local-repair": "route net.json a z --local-repair --fail a b",
    "route --front": "route net.json b c --max hops=3 --algorithm exact --front",
    "route --precomputed": "route net.json a z --precomputed",
    "route --requests": "route net.json --requests asked.csv",
    "efm": "efm net.json west",
    "launch": "launch net.json a released_wave:Look",
    "admit": "admit net.json --demands asked.csv",
    "play": "play play.yaml -o played",
    "study list": "study list",
    "study run": "study run study.yaml -o studied --jobs 1",
}
IN_A_LAB = {
    "lab check": "lab check",
    "lab up": "lab up net.json",
    "lab connect": "lab connect a z --bandwidth 1 --protect",
    "lab connect --local-repair": "lab connect z a --local-repair",
    "lab connect --requests": "lab connect --requests asked.csv",
    "lab status": "lab status",
    "lab launch": "lab launch a released_wave:Look",
    "lab fail": "lab fail a b",
    "lab restore": "lab restore a b",
    "lab set": "lab set a b --cost 0.5",
    "lab reoptimize": "lab reoptimize",
}

# Every action of the live page, each with all its keys.
_ASKED = {"minimize": "cost", "bounds": {"delay": 9}}
_PATH = {"source": "a", "target": "z", "bandwidth": 1} | _ASKED
_METHOD = {"selector": "tr", "T": 2}
ACTIONS = [
    {"do": "launch", "wave": 0, "router": "a", "fields": {"word": "hello"}},
    {"do": "connect", "path": _PATH, "method": _METHOD, "protect": True, "local_repair": True},
    {"do": "compare", "path": _PATH, "methods": [_METHOD, {"selector": "pareto"}]},
    {"do": "efm", "level": 1, "domain": 0, "method": _METHOD} | _ASKED,
    {"do": "fail", "routers": ["a", "b"], "silent": True, "selected": 1},
    {"do": "watch", "connection": 1},
    {"do": "ping", "connection": 1},
    {"do": "restore", "fault": "link a -- b", "selected": 1},
    {"do": "disconnect", "connection": 1},
]


def keys(value, prefix=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, prefix)}
    if not isinstance(value, dict):
        return set()
    return {
        k for key, item in value.items() for k in (prefix + key, *keys(item, f"{prefix}{key}."))
    }


def declared_keys(kind, prefix=""):
    found = set()
    for field in getattr(kind, "fields", ()):
        name = prefix + field.encode_name
        found |= {name, *declared_keys(field.type, f"{name}.")}
    inner = [kind.item_type] if hasattr(kind, "item_type") else getattr(kind, "types", ())
    return found.union(*(declared_keys(part, prefix) for part in inner))


def printed(words):
    """The objects that a command prints. It runs in this process, which saves seconds."""
    with redirect_stdout(io.StringIO()) as output:
        app([*words, "--json"], standalone_mode=False)
    return [json.loads(line) for line in output.getvalue().splitlines()]


def keys_of_commands(lines, flags, *more):
    """Of those commands that this version has, as `flags` lists them."""
    for name, content in FILES.items():
        Path(name).write_text(content)
    found = {}
    for name, line in lines.items():
        words = line.split()
        command = " ".join(["macroroute", *words[: 1 + (words[0] in ("lab", "study"))]])
        if {"--json", *(w for w in words if w.startswith("--"))} <= {*flags.get(command, ())}:
            found[name] = sorted(keys(printed([*words, *more])))
    return found


def simulated(flags):
    found = keys_of_commands(SIMULATED, flags)
    # A lab's results have keys that show only when something is wrong, so their types are read.
    for verb in ("connect", "status", "fail", "launch", "events"):
        if method := getattr(macroroute.Lab, verb, None):
            returned = inspect.get_annotations(method, eval_str=True)["return"]
            found[f"Lab.{verb}"] = sorted(declared_keys(msgspec.inspect.type_info(returned)))
    return found


def in_a_lab(flags):
    name = "--name", f"test-{secrets.token_hex(4)}"
    try:
        return keys_of_commands(IN_A_LAB, flags, *name)
    finally:
        subprocess.run([sys.executable, "-m", "macroroute", "lab", "down", *name], stdout=2)


def of_the_page():
    """By route and action: the type of the answer, the keys that were sent, and those that came."""

    def fetch(route, action=None):
        body = action and json.dumps(action).encode()
        with build_opener(ProxyHandler({})).open(page.url.replace("/?", route), body) as reply:
            kind, content = reply.headers.get_content_type(), reply.read()
        answer = keys(json.loads(content)) if kind == "application/json" else ()
        # A recording is a trace, whose format has a version of its own.
        own = (key for key in answer if not key.startswith("recording."))
        return [kind, *sorted(keys(action, "sent: ")), *sorted(own)]

    for name, content in FILES.items():
        Path(name).write_text(content)
    with macroroute.serve("net.json", waves=["released_wave:Look"]) as page:
        found = {f"POST /do {action['do']}": fetch("/do?", action) for action in ACTIONS}
        for route in ("/?", "/state?after=0&", "/progress?", "/replay/1?", "/scenario?"):
            found[f"GET {route.rstrip('?&')}"] = fetch(route)
    return found
