"""XML as a small tree that knows its lines. Entities are refused, so nothing expands or loads."""

from collections.abc import Iterator
from xml.parsers import expat

from msgspec import Struct

from ...common.errors import InputError
from ..limits import check_limit

_CUT_SHORT = {
    expat.errors.codes[message]
    for message in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
}


class Element(Struct, gc=False):
    tag: str  # without its namespace
    attrs: dict[str, str]
    line: int
    children: list["Element"]
    text: str = ""

    def all(self, path: str) -> list["Element"]:
        """The elements at a path of tags, such as `nodes/node`."""
        found = [self]
        for tag in path.split("/"):
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def value(self, path: str) -> str | None:
        return next((element.text.strip() for element in self.all(path)), None)

    def descendants(self) -> Iterator["Element"]:
        for child in self.children:
            yield child
            yield from child.descendants()


def parse_xml(text: str) -> Element:
    check_limit("values", 2 * (text.count("<") - text.count("</")) + text.count("="))
    parser = expat.ParserCreate("utf-8")
    stack: list[tuple[Element, list[str]]] = [(Element("", {}, 0, []), [])]

    def start(tag: str, attrs: dict[str, str]) -> None:
        check_limit("levels of nesting", len(stack))
        element = Element(tag.rpartition(":")[2], attrs, parser.CurrentLineNumber, [])
        stack[-1][0].children.append(element)
        stack.append((element, []))

    def end(_: str) -> None:
        element, pieces = stack.pop()
        element.text = "".join(pieces).strip() if element.children else "".join(pieces)

    def refuse(*_: object) -> None:
        line = parser.CurrentLineNumber
        raise InputError(f"line {line}: XML entity and attribute declarations are not allowed")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda piece: stack[-1][1].append(piece)
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    try:
        parser.Parse(_declaration_first(text), True)
    except expat.ExpatError as error:
        cause = f"not valid XML: {expat.ErrorString(error.code)}"
        cause = "the file is cut short" if error.code in _CUT_SHORT else cause
        raise InputError(f"line {error.lineno}: {cause}") from None
    return stack[0][0].children[0]


def _declaration_first(text: str) -> str:
    """XML allows nothing before its declaration. Move blank lines behind it: lines keep count."""
    body = text.lstrip()
    if len(body) == len(text) or not body.startswith("<?xml"):
        return text
    return body.replace("?>", "?>" + text[: len(text) - len(body)], 1)
