"""Our reading of generated dot files, against Graphviz's own."""

import json
import random
import re
import shutil
import subprocess

import pytest

from macroroute.topologies.formats.graphs.dot_parser import read_dot


def statements(rng, arrow, depth=0):
    def end():
        if depth < 2 and rng.random() < 0.25:
            title = rng.choice(["", "subgraph ", f"subgraph s{depth} ", f'subgraph "t {depth}" '])
            return f"{title}{{{statements(rng, arrow, depth + 1)}}}"
        return rng.choice(["a", "b", '"c"', "d", "7", "-1.5", '"e f"'])

    def values():
        return " ".join(f"{name}={rng.randint(1, 9)}" for name in rng.sample("xyz", 2))

    def statement():
        kind = rng.random()
        if kind < 0.25:
            return f"edge [{values()}]"
        chain = f" {arrow} ".join(end() for _ in range(rng.randint(1, 3)))
        return chain + f" [{values()}]" * (kind < 0.6 and not chain.endswith("}"))

    return "; /* next */\n".join(statement() for _ in range(rng.randint(0, 4 - depth)))


def summary(routers, links, directed):
    def link(a, b, values):
        return (a, b) if directed else tuple(sorted((a, b))), [
            str(values.get(n, "")) for n in "xyz"
        ]

    return sorted(routers), sorted(link(*each) for each in links)


def ours(text):
    draft = read_dot(text)
    links = [(edge["source"], edge["target"], edge) for edge in draft.edges]
    return summary([node["id"] for node in draft.nodes], links, draft.directed)


def theirs(graph):
    names = {o["_gvid"]: o["name"] for o in graph.get("objects", [])[graph["_subgraph_cnt"] :]}
    links = [(names[edge["tail"]], names[edge["head"]], edge) for edge in graph.get("edges", [])]
    return summary(names.values(), links, graph["directed"])


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_generated_files_are_read_as_graphviz_reads_them():
    rng, texts = random.Random(1), []
    for _ in range(200):
        kind, arrow = rng.choice([("graph", "--"), ("digraph", "->")])
        texts.append(f"{rng.choice(['', 'strict '])}{kind} {{\n{statements(rng, arrow)}\n}}\n")

    def dot(format):
        command = ["dot", f"-T{format}"]
        done = subprocess.run(command, input="\n".join(texts), capture_output=True, text=True)
        return re.findall(r"^\S.*?^}$", done.stdout, re.MULTILINE | re.DOTALL)

    # The canonical form does not always keep a default where it was, so it is judged by itself.
    texts += dot("canon")
    assert len(texts) == 400
    for text, parsed in zip(texts, dot("dot_json"), strict=True):
        assert ours(text) == theirs(json.loads(parsed)), text
