"""Reading Graphviz's dot language. Clusters are domains.

pydot takes 2.7 ms a link, and knows neither lines nor limits, so the grammar is followed here.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import NamedTuple

from ....common.errors import InputError
from ....common.wording import brief
from ...limits import check_limit, values_in
from ..draft import Draft, Record
from ..lines import number_or_text
from .drawn import Arrows, group_the_rest, read_labels

_TOKEN = re.compile(
    r"""\s+|//.*|\#.*|/\*(?s:.*?)(?:\*/|\Z)
    |(?P<quoted>"(?:[^"\\]|\\(?s:.))*+"?)
    |(?P<html><(?:[^<>]|<[^<>]*>)*+>)
    |(?P<mark>--|->|[][{}=;,:+])
    |(?P<word>(?:(?<!\w)-)?[\w.\x80-\U0010ffff]+)
    |(?P<other>.)""",
    re.VERBOSE,
)
_ESCAPES = {"\n": "", '"': '"', "\\": "\\", "n": "\n"}
_LOOKS = re.compile(  # what only tells Graphviz how to draw
    r".*(color|style|size|width|url|href|tooltip|angle)|(font|arrow|label(?!$)|head|tail).*"
    r"|shape|height|len|minlen|constraint|dir|decorate|lp|lhead|ltail|same.*|margin|image|key",
    re.IGNORECASE,
)


class _Token(NamedTuple):
    kind: str  # "name", "keyword", or the mark itself
    text: str
    line: int


@dataclass
class _Scope:
    """A graph or a subgraph."""

    node: Record  # the defaults
    edge: Record
    own: Record
    clusters: tuple[Record, ...] = ()  # the attributes of each one that it lies in


def read_dot(text: str) -> Draft:
    return _Parser(text).graph()


def _tokens(text: str) -> Iterator[_Token]:
    line = 1
    for count, match in enumerate(_TOKEN.finditer(text)):
        kind, word = match.lastgroup, match[0]
        check_limit("values", count // 4)
        if kind == "quoted":
            if not re.fullmatch(r'"(?:[^"\\]|\\(?s:.))*+"', word):
                raise InputError(f"line {line}: a quote is never closed, or the file is cut short")
            plain = re.sub(
                r"\\(?s:(.))", lambda found: _ESCAPES.get(found[1], found[0]), word[1:-1]
            )
            yield _Token("name", plain, line)
        elif kind == "html":
            yield _Token("name", " ".join(re.sub(r"<[^<>]*>", " ", word[1:-1]).split()), line)
        elif kind == "word":
            keyword = word.lower() in ("strict", "graph", "digraph", "subgraph", "node", "edge")
            yield _Token(word.lower() if keyword else "name", word, line)
        elif kind:
            yield _Token(word, word, line)
        line += word.count("\n")
    yield _Token("end", "", line)


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = _tokens(text)
        self.next = next(self._tokens)
        self.draft, self.values = Draft(), 0
        self.nodes: dict[str, Record] = {}
        self.homes: dict[str, tuple[Record, ...]] = {}
        self.strict: dict[tuple[str, ...], Record] | None = None

    def accept(self, *kinds: str) -> _Token | None:
        if self.next.kind not in kinds:
            return None
        token, self.next = self.next, next(self._tokens, self.next)
        return token

    def expect(self, what: str, *kinds: str) -> _Token:
        if token := self.accept(*kinds):
            return token
        cause = f"expected {what}, not {brief(self.next.text)}"
        if self.next.kind == "end":
            cause = "the file is cut short"
        raise InputError(f"line {self.next.line}: {cause}")

    def name(self) -> str:
        text = self.expect("a name", "name").text
        while self.accept("+"):
            text += self.expect("a name", "name").text
        return text

    def graph(self) -> Draft:
        draft, scope, arrows = self.draft, _Scope({}, {}, {}), Arrows()
        self.strict = {} if self.accept("strict") else None
        directed = draft.directed = self.expect("graph", "graph", "digraph").kind == "digraph"
        self.accept("name")
        self.block(scope, 1)
        self.accept(";")
        if self.next.kind != "end":
            raise InputError(f"line {self.next.line}: the file goes on after its graph")
        for name, clusters in self.homes.items():
            path = [str(cluster["label"]).replace("/", "-") for cluster in clusters]
            self.nodes[name].setdefault("domain", path)
        if self.homes:
            group_the_rest(draft)
        for edge in draft.edges:
            way = edge.get("dir", "forward" if directed else "none")
            forward = way in ("forward", "both") and edge.get("arrowhead") != "none"
            arrows.drawn(way in ("back", "both"), forward)
        for record in (*draft.nodes, *draft.edges):
            for key in [
                key for key in record if _LOOKS.fullmatch(key) and "bandw" not in key.lower()
            ]:
                del record[key]
            if record.get("label") == r"\N":  # stands for the node's own name
                del record["label"]
        arrows.settle(draft, directed)
        read_labels(draft)
        draft.graph = {"label": scope.own["label"]} if "label" in scope.own else {}
        return draft

    def block(self, scope: _Scope, depth: int) -> list[str]:
        """The statements between braces. Gives the routers that they name."""
        check_limit("levels of nesting", depth, f"line {self.next.line}")
        self.expect("a name, in quotes if it has a hyphen, or {", "{")
        names: dict[str, None] = {}
        while not self.accept("}"):
            if kind := self.accept("graph", "node", "edge"):
                defaults = {"graph": scope.own, "node": scope.node, "edge": scope.edge}
                defaults[kind.kind].update(self.attributes())
            elif not self.accept(";", ","):
                names |= dict.fromkeys(self.statement(scope, depth))
        return list(names)

    def statement(self, scope: _Scope, depth: int) -> list[str]:
        line, is_node = self.next.line, self.next.kind == "name"
        first = self.name() if is_node else None
        if first is not None and self.accept("="):
            scope.own[first] = self.name()
            return []
        ends = [self.end(scope, depth, first)]
        while self.accept("--", "->"):
            ends.append(self.end(scope, depth, self.name() if self.next.kind == "name" else None))
        attributes = self.attributes()
        for name in ends[0] if is_node and len(ends) == 1 else ():
            self.nodes[name] |= attributes | {"id": name}
        for sources, targets in pairwise(ends):
            for pair in product(sources, targets):
                self.link(line, pair, self.copy(scope.edge | attributes))
        return [name for end in ends for name in end]

    def end(self, scope: _Scope, depth: int, name: str | None) -> list[str]:
        """A list of routers, each perhaps with a port, or a subgraph."""
        names = []
        while name is not None:
            if name not in self.nodes:
                self.nodes[name] = self.copy(scope.node) | {"id": name}
                self.draft.add_node(self.next.line, self.nodes[name])
            if len(scope.clusters) > len(self.homes.get(name, ())):
                self.homes[name] = scope.clusters
            while self.accept(":"):
                self.name()
            names.append(name)
            name = self.name() if self.accept(",") and self.next.kind == "name" else None
        if names:
            return names
        title = self.accept("name") if self.accept("subgraph") else None
        inner = replace(scope, node=self.copy(scope.node), edge=self.copy(scope.edge), own={})
        if title and title.text.lower().startswith("cluster"):
            inner.own["label"] = title.text[7:].lstrip("_") or title.text
            inner.clusters += (inner.own,)
        return self.block(inner, depth + 1)

    def attributes(self) -> Record:
        values: Record = {}
        while self.accept("["):
            while not self.accept("]"):
                key = self.name()
                text = self.name() if self.accept("=") else "true"
                values[key] = text if key in ("label", "domain") else number_or_text(text)
                self.accept(",", ";")
        return values

    def copy(self, record: Record) -> Record:
        self.values += sum(values_in(str(value)) for value in record.values())
        check_limit("values", self.values)
        return dict(record)

    def link(self, line: int, pair: tuple[str, str], edge: Record) -> None:
        edge |= {"source": pair[0], "target": pair[1]}
        key = pair if self.draft.directed else tuple(sorted(pair))
        self.values += 1
        if self.strict is not None and self.strict.setdefault(key, edge) is not edge:
            self.strict[key] |= edge  # a strict graph has no parallel links
        else:
            self.draft.add_edge(line, edge)
