"""GML, the Graph Modelling Language."""

import html
import re
from typing import Any, NamedTuple

from ....common.errors import InputError
from ....common.wording import brief
from ...limits import LIMITS, check_limit
from ..draft import Draft, Record
from ..lines import number_or_text
from .drawn import Arrows, group_the_rest, read_labels
from .zoo import finish_zoo, only_graph

_TOKEN = re.compile(r'\n|#.*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_DEEPEST = LIMITS["levels of domains"]
_LIST_START = "_networkx_list_start"  # how NetworkX marks a list of one


class _Block(NamedTuple):
    line: int
    pairs: list[tuple[str, Any]]


def read_gml(text: str) -> Draft:
    top = _parse(text).pairs
    graphs = [v for key, v in top if key == "graph" and isinstance(v, _Block)]
    draft, rest = Draft(), _Block(0, [])
    for key, value in only_graph(graphs).pairs:
        if key in ("node", "edge") and isinstance(value, _Block):
            (draft.add_node if key == "node" else draft.add_edge)(value.line, _record(value))
        elif key == "directed":
            draft.directed = value in (1, "1", "true")
        elif key != "multigraph":
            rest.pairs.append((key, value))
    draft.graph = _record(rest)
    if ("Creator", "yFiles") in top:
        _read_drawing(draft)
    return finish_zoo(draft)


def _read_drawing(draft: Draft) -> None:
    """yEd calls every graph directed, so its arrowheads decide. Its groups are domains."""
    groups = {str(node.get("id")): node for node in draft.nodes if node.get("isGroup")}
    kept = [n for n, node in enumerate(draft.nodes) if not node.get("isGroup")]
    draft.nodes = [draft.nodes[n] for n in kept]
    draft.node_lines = [draft.node_lines[n] for n in kept]
    for node in draft.nodes:
        path, inner = list[str](), node
        while (inner := groups.get(str(inner.get("gid")), {})) and len(path) <= _DEEPEST:
            path.insert(0, str(inner.get("label") or inner.get("id")).replace("/", "-"))
        node |= {"domain": path} if path else {}
    if groups:
        group_the_rest(draft)
    arrows = Arrows()
    for edge in draft.edges:
        style = edge["graphics"] if isinstance(edge.get("graphics"), dict) else {}
        heads = (("source", "first"), ("target", "last"))
        arrows.drawn(*(f"{e}Arrow" in style or style.get("arrow") in (w, "both") for e, w in heads))
    arrows.settle(draft, draft.directed)
    read_labels(draft)


def _parse(text: str) -> _Block:
    stack, key, line, count = [_Block(1, [])], None, 1, 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "\n" or token[0] == "#":
            line += token == "\n"
        elif key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None:
            if not _KEY.fullmatch(token):
                raise InputError(f"line {line}: expected a key, not {brief(token)}")
            key = token
            check_limit("values", count := count + 2)
        elif token == "]":
            raise InputError(f"line {line}: {key} has no value")
        elif token == "[":
            check_limit("levels of nesting", len(stack), f"line {line}")
            stack.append(_Block(line, []))
            stack[-2].pairs.append((key, stack[-1]))
            key = None
        else:
            if token[0] == '"' and (len(token) < 2 or token[-1] != '"'):
                raise InputError(f"line {line}: a quote is never closed, or the file is cut short")
            value = _unescape(token[1:-1]) if token[0] == '"' else number_or_text(token)
            stack[-1].pairs.append((key, value))
            key, line = None, line + token.count("\n")
    if len(stack) > 1 or key:
        raise InputError(f"line {line}: the file is cut short")
    return stack[0]


def _unescape(text: str) -> str:
    """Only whole entities: `html.unescape` alone would also change `R&notes`."""
    return re.sub(r"&#?\w{1,30};", lambda match: html.unescape(match[0]), text)


def _record(block: _Block) -> Record:
    """A key that is repeated gives a list."""
    values: dict[str, list[Any]] = {}
    for key, value in block.pairs:
        values.setdefault(key, []).append(_record(value) if isinstance(value, _Block) else value)
    return {
        key: many[0] if len(many) == 1 else [value for value in many if value != _LIST_START]
        for key, many in values.items()
    }
