"""No circle of imports is long. Imports for types and imports inside functions count too."""

import json
import subprocess
import sys
from pathlib import Path

import networkx as nx

ROOT = Path(__file__).parents[1]
LONGEST_CIRCLE = 3  # files
LIST_IMPORTS = """
import grimp, json
graph = grimp.build_graph("macroroute", cache_dir=None)
print(json.dumps({m: list(graph.find_modules_directly_imported_by(m)) for m in graph.modules}))
"""


def test_no_circle_of_imports_spans_more_than_three_files(tmp_path):
    # grimp needs the package in the shape that it has when installed.
    package = tmp_path / "macroroute"
    package.mkdir()
    parts = {file.parent for file in ROOT.glob("*/__init__.py")}
    parts -= {ROOT / name for name in ("macroroute", "tests", "benchmarks")}
    for path in (*parts, *(ROOT / "macroroute").glob("*.py")):
        (package / path.name).symlink_to(path)
    listed = subprocess.check_output([sys.executable, "-c", LIST_IMPORTS], cwd=tmp_path)
    imports = nx.DiGraph(json.loads(listed))

    assert imports.has_edge("macroroute.agents.mechanism.wave", "macroroute.agents.mechanism.place")
    circles = nx.strongly_connected_components(imports)
    assert [sorted(files) for files in circles if len(files) > LONGEST_CIRCLE] == []
