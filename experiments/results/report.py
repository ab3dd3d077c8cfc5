"""report.html: one page that holds its own pictures and runs no script."""

import base64
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

from ..definition.study import Experiment, Figure, Study
from .tables import Entry, ResultTable

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: white;
       max-width: 66rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
p { max-width: 48rem }
h2 { margin-top: 3rem; border-top: 1px solid #ddd; padding-top: 1rem }
img { max-width: 100% }
figure { margin: 2rem 0 }
summary { cursor: pointer; color: #0060a0 }
pre, .wide { overflow-x: auto }
pre { background: #f5f5f5; padding: 1rem; font-size: .85rem }
table { border-collapse: collapse; margin: .5rem 0; font-size: .9rem }
th, td { padding: .3rem .7rem; border-bottom: 1px solid #e4e4e4; text-align: right;
         font-variant-numeric: tabular-nums; vertical-align: top }
th:first-child { text-align: left }
tbody th { font-weight: normal }
td small { display: block; color: #666; white-space: nowrap }
td small.published { color: #a04000 }
.facts { color: #555; font-size: .9rem }
.notice { background: #fff4dc; border-left: 4px solid #e69f00; padding: .5rem 1rem }
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class Exhibit(NamedTuple):
    figure: Figure
    table: ResultTable
    png: bytes | None
    caption: str


class Section(NamedTuple):
    experiment: Experiment
    exhibits: list[Exhibit]
    requests: int
    overview: ResultTable
    by_setting: ResultTable | None


def report(
    study: Study, sections: Sequence[Section], versions: dict[str, str], notices: Sequence[str]
) -> str:
    made_with = ", ".join(f"{name} {number}" for name, number in versions.items())
    lines = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{escape(study.title)}</title><style>{_STYLE}</style>",
        f"<h1>{escape(study.title)}</h1><p>{escape(study.about)}</p>",
        f'<p class="facts">Seed {study.seed}; {escape(made_with)}. Error bars and ranges are 95% '
        'confidence intervals. The data: <a href="results.csv">results.csv</a> and '
        '<a href="summary.csv">summary.csv</a>.</p>',
        *(f'<p class="notice">{escape(notice)}</p>' for notice in notices),
        *(line for section in sections for line in _section(section)),
        f"<h2>The study file</h2><pre>{escape(study.text)}</pre></html>\n",
    ]
    return "\n".join(lines)


def _section(section: Section) -> Iterator[str]:
    experiment = section.experiment
    yield f"<h2>{escape(experiment.name)}</h2><p>{escape(experiment.about)}</p>"
    for figure, table, png, caption in section.exhibits:
        title = escape(figure.title or figure.name)
        if png is None:
            yield f'<h3>{title}</h3>{_table(table)}<p class="facts">{escape(caption)}</p>'
            continue
        source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
        yield f'<figure><img alt="{title}" src="{source}">'
        yield f"<details{' open' * bool(figure.published)}><summary>Numbers</summary>"
        yield f'{_table(table)}<a href="{figure.name}.pdf">{figure.name}.pdf</a></details></figure>'
    yield f"<h3>Over all {section.requests:,} requests</h3>{_table(section.overview)}"
    if section.by_setting:
        yield f"<details><summary>By setting</summary>{_table(section.by_setting)}</details>"


def _table(table: ResultTable) -> str:
    head = "".join(f"<th>{escape(heading)}</th>" for heading in table.headings)
    body = "\n".join(
        f"<tr><th>{escape(label)}</th>{''.join(map(_cell, entries))}</tr>"
        for label, entries in table.rows
    )
    return f'<div class="wide"><table><thead><tr>{head}</tr></thead>\n{body}</table></div>'


def _cell(entry: Entry) -> str:
    published = entry.published and f'<small class="published">paper: {entry.published}</small>'
    paths = "<small>over {:,} of {:,} requests</small>".format(*entry.paths) if entry.paths else ""
    return f"<td>{entry.value}<small>{entry.interval}</small>{paths}{published}</td>"
