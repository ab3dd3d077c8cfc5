"""Charts over time, as inline SVG. All have one time axis, so that they line up on the page."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from html import escape
from itertools import groupby
from typing import NamedTuple

from ...common.report import Html

_WIDTH, _LEFT, _RIGHT = 960, 170, 20
_TOP, _BOTTOM = 22, 22  # room for the events' numbers, and for the times
_ROW = 15
_LONGEST_LABEL = 26
_MARK_GAP = 26  # events closer than this share a number


class Cell(NamedTuple):
    fill: str
    tip: str


class Line(NamedTuple):
    style: str  # a class of the page's style sheet
    values: Sequence[float | None]


class Timeline:
    def __init__(self, spans: Sequence[tuple[float, float]], events: Sequence[float]) -> None:
        self._spans, self._seconds = spans, spans[-1][1]
        self._events = [at for at in events if at <= self._seconds]

    def definitions(self) -> Html:
        """What the charts share. The page holds it once."""
        marks = "".join(f"M{self._x(at)} 0V2000" for at in dict.fromkeys(self._events))
        numbers, start = defaultdict(list), -math.inf
        for number, at in enumerate(self._events, 1):
            start = start if self._x(at) - start < _MARK_GAP else self._x(at)
            numbers[start].append(number)
        labels = "".join(
            f'<text class="event" x="{x}" y="13">{n[0]}{f"–{n[-1]}" * (len(n) > 1)}</text>'
            for x, n in numbers.items()
        )
        tick = _round_up(self._seconds / 12, (1, 2, 5, 10))
        times = "".join(
            f'<text class="time" x="{self._x(n * tick)}" y="15">{n * tick:g} s</text>'
            for n in range(int(self._seconds / tick + 1e-9) + 1)
        )
        hatch = '<path d="M0 6L6 0" stroke="#444"/>'
        return Html(
            f'<svg class="shared"><defs><path id="marks" class="mark" d="{marks}"/>'
            f'<g id="numbers">{labels}</g><g id="times">{times}</g><pattern id="failed" width="6" '
            f'height="6" patternUnits="userSpaceOnUse">{hatch}</pattern></defs></svg>'
        )

    def strips(self, title: str, rows: Sequence[tuple[str, Sequence[Cell]]]) -> Html:
        """A coloured strip for each row."""
        parts = []
        for number, (label, cells) in enumerate(rows):
            y = number * _ROW
            short = label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
            parts.append(_label(y + _ROW - 4, short))
            for cell, run in groupby(zip(cells, self._spans, strict=True), key=lambda e: e[0]):
                spans = [span for _, span in run]
                box = self._box(spans[0][0], spans[-1][1], y, _ROW - 1)
                tip = escape(f"{label}: {cell.tip}")
                parts.append(f'<rect {box} fill="{cell.fill}"><title>{tip}</title></rect>')
        return self._chart(title, len(rows) * _ROW, parts, numbered=True, timed=True)

    def plot(
        self,
        unit: str,
        lines: Sequence[Line],
        outages: Iterable[tuple[float, float]],
        height: int,
        *,
        numbered: bool,
        timed: bool,
    ) -> Html:
        top = _round_up(max((v for line in lines for v in line.values if v), default=1) * 1.02)
        parts = [
            f'<rect class="outage" {self._box(start, end, 0, height)}><title>outage of '
            f"{1000 * (end - start):,.0f} ms at {start:.2f} s</title></rect>"
            for start, end in outages
        ]
        across = f"H{_WIDTH - _RIGHT}"
        parts.append(f'<path class="grid" d="M{_LEFT} 0{across}M{_LEFT} {height}{across}"/>')
        parts += [_label(8, f"{top:g} {unit}"), _label(height, "0")]
        for style, values in lines:
            heights = [None if v is None else round(height * (1 - v / top), 1) for v in values]
            parts.append(f'<path class="{style}" d="{self._stairs(heights)}"/>')
        return self._chart(f"{unit} over time", height, parts, numbered, timed)

    def _stairs(self, heights: Sequence[float | None]) -> str:
        moves, drawing = [], False
        for y, run in groupby(zip(heights, self._spans, strict=True), key=lambda e: e[0]):
            spans = [span for _, span in run]
            if y is not None:
                moves.append(f"V{y}" if drawing else f"M{self._x(spans[0][0])} {y}")
                moves.append(f"H{self._x(spans[-1][1])}")
            drawing = y is not None
        return "".join(moves)

    def _chart(
        self, title: str, height: int, parts: list[str], numbered: bool, timed: bool
    ) -> Html:
        top = _TOP if numbered else 6
        whole = top + height + (_BOTTOM if timed else 4)
        return Html(
            f'<svg viewBox="0 0 {_WIDTH} {whole}" role="img" aria-label="{escape(title)}">'
            + '<use href="#numbers"/>' * numbered
            + f'<g transform="translate(0 {top})">{"".join(parts)}'
            + f'<svg height="{height}"><use href="#marks"/></svg>'
            + f'<use href="#times" y="{height}"/>' * timed
            + "</g></svg>"
        )

    def _box(self, start: float, end: float, y: int, height: int) -> str:
        width = max(self._x(min(end, self._seconds)) - self._x(start), 2)
        return f'x="{self._x(start)}" y="{y}" width="{width:.1f}" height="{height}"'

    def _x(self, seconds: float) -> float:
        return round(_LEFT + (_WIDTH - _LEFT - _RIGHT) * seconds / self._seconds, 1)


def _label(y: int, text: str) -> str:
    return f'<text class="label" x="{_LEFT - 8}" y="{y}">{escape(text)}</text>'


def _round_up(value: float, steps: Sequence[float] = (1, 1.5, 2, 3, 4, 5, 6, 8, 10)) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return next(n * power for n in steps if n * power >= value * (1 - 1e-9))
