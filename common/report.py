"""Building a report: one HTML page that holds its own pictures and runs no script.

Every function escapes the text that it is given, unless that is `Html` already.
"""

import base64
from collections.abc import Collection, Iterable, Sequence
from html import escape
from importlib.resources import files

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class Html(str):
    """Markup, as opposed to text."""


def joined(parts: Iterable[object], between: str = "") -> Html:
    return Html(between.join(p if isinstance(p, Html) else escape(str(p)) for p in parts))


def tag(name: str, *content: object, style: str = "") -> Html:
    """`style` is a class of the page's style sheet."""
    styled = f' class="{style}"' if style else ""
    return Html(f"<{name}{styled}>{joined(content)}</{name}>")


def page(
    title: str, about: str, facts: str, notices: Iterable[str], body: Iterable[str], css: str = ""
) -> str:
    """`facts` says how the results were made. `css` adds to the style that all reports share."""
    lines = [
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        tag("title", title),
        f"<style>{files(__package__).joinpath('report.css').read_text('utf-8')}{css}</style>",
        tag("h1", title) + tag("p", about) * bool(about) + tag("p", facts, style="facts"),
        *(tag("p", notice, style="notice") for notice in notices),
        joined(body, "\n"),
    ]
    return "\n".join(lines) + "\n</html>\n"


def table(
    headings: Sequence[str], rows: Iterable[Iterable[object]], numbers: Collection[int] = ()
) -> Html:
    """`numbers` are the positions of the columns that are set to the right."""

    def row(name: str, cells: Iterable[object]) -> Html:
        return tag(
            "tr", *(tag(name, c, style="number" * (n in numbers)) for n, c in enumerate(cells))
        )

    body = joined((row("td", cells) for cells in rows), "\n")
    whole = tag("table", tag("thead", row("th", headings)), tag("tbody", body))
    return tag("div", whole, style="wide")


def folded(summary: str, *content: object, opened: bool = False) -> Html:
    return Html(f"<details{' open' * opened}>{tag('summary', summary)}{joined(content)}</details>")


def image(description: str, kind: str, content: bytes) -> Html:
    """`kind` is `png` or `svg+xml`."""
    source = f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
    return Html(f'<img alt="{escape(description)}" src="{source}">')


def link(file: str) -> Html:
    return Html(f'<a href="{escape(file)}">{escape(file)}</a>')
