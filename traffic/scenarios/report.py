"""report.html: one page that holds its own pictures and runs no script."""

import base64
import math
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.resources import files

from ...topologies.network import Network
from .charts import Cell, Line, Timeline
from .measurements import Measurements, Track
from .results import Played, PlayedConnection
from .series import LinkSample, Samples

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_MOST_LINKS = 30  # in a chart
_MOST_UNFOLDED = 12  # connections
_MOST_DRAWN = 200  # routers
# The least share of a link that each colour stands for.
_LOADS = {0.95: "#d55e00", 0.75: "#08519c", 0.5: "#3182bd", 0.25: "#6baed6", 0.02: "#c6dbef"}
_IDLE, _FAILED = "#f4f4f4", "url(#failed)"


def report(played: Played, measured: Measurements) -> str:
    style = files(__package__).joinpath("report.css").read_text("utf-8")
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(played.title)}</title><style>{style}</style>\n"
        + "\n".join(_Report(played, measured).parts())
        + "\n</html>\n"
    )


class _Report:
    def __init__(self, played: Played, measured: Measurements) -> None:
        self._played, self._measured, self._script = played, measured, measured.script
        self._network, self._samples = self._script.network, Samples(measured)
        self._timeline = Timeline(self._samples.spans, [at for at, _ in self._script.captions])

    def parts(self) -> Iterator[str]:
        played, script = self._played, self._script
        yield self._timeline.definitions()
        yield f"<h1>{escape(played.title)}</h1>"
        yield f"<p>{escape(script.about)}</p>" * bool(script.about)
        yield f'<p class="facts">{self._method()} At the end: {played.tally()}.</p>'
        yield from (f'<p class="notice">{escape(note)}</p>' for note in played.notes)
        yield _table(
            (
                "connection",
                "at the end",
                "#reserved<br>Mbit/s",
                "#delivered",
                "#delay<br>ms",
                "#outage<br>ms",
                "last path",
            ),
            map(self._summary, played.connections),
        )
        events = ((n, f"{at:g}", words) for n, (at, words) in enumerate(script.captions, 1))
        yield '<h2>Events</h2><div class="setting">' + _table(("#", "#at, s", "event"), events)
        yield _picture(self._network) + "</div>"
        yield from self._links()
        yield from self._connections()

    def _method(self) -> str:
        played, strain = self._played, self._played.strain
        span = f"{played.seconds:.1f} s, in steps of {self._measured.step:g} s"
        if strain is None:
            return f"Simulated for {span}."
        return (
            f"Played on real switches for {span}. The emulated links dropped or lost "
            f"{self._measured.dropped:,} frames, and {strain.overrun:,} were lost for want of CPU. "
            f"The relay that carries the links was {strain.late_mean_ms:.2f} ms late on average, "
            f"and {strain.late_worst_ms:.1f} ms at worst."
        )

    def _summary(self, each: PlayedConnection) -> Sequence[object]:
        return (
            each.name,
            each.condition,
            f"{each.bandwidth:.6g}" if each.bandwidth else "–",
            f"{each.delivered_mbit / each.sent_mbit:.1%}" if each.sent_mbit else "–",
            "–" if each.delay_ms is None else f"{each.delay_ms:.1f}",
            f"{each.outage_ms:,.0f}" if each.path else "–",
            "; ".join(filter(None, [self._path(each.path), each.reason])),
        )

    def _links(self) -> Iterator[str]:
        links = {arc: list(self._samples.link(arc)) for arc in self._samples.arcs()}
        yield "<h2>Links</h2>"
        keys = [(_box(fill), f"{least:.0%}") for least, fill in reversed(_LOADS.items())]
        keys.append((_box(_FAILED), "failed"))
        yield f'<p class="facts">Each direction\'s share of its bandwidth, from{_keys(keys)}</p>'
        for title, column in (("Carried", "carried"), ("Reserved", "reserved")):
            rates = {arc: [getattr(s, column) for s in samples] for arc, samples in links.items()}
            # A link without a limit is shown as a share of twice the greatest rate.
            ample = 2 * max((max(each) for each in rates.values()), default=0) or 1
            shares = {
                arc: [_share(rate, s, ample) for rate, s in zip(rates[arc], samples, strict=True)]
                for arc, samples in links.items()
                if any(rates[arc])
            }
            busiest = sorted(shares, key=lambda arc: -max(shares[arc]))[:_MOST_LINKS]
            rows = [
                (self._arc(arc), [*map(_cell, shares[arc], rates[arc], links[arc])])
                for arc in sorted(busiest)
            ]
            if rows:
                which = f": the {len(rows)} busiest of {len(shares):,}" * (len(rows) < len(shares))
                yield f"<h3>{title}{which}</h3>" + self._timeline.strips(title, rows)

    def _connections(self) -> Iterator[str]:
        tracks = [track for track in self._measured.tracks.values() if track.paths]
        if len(tracks) > _MOST_UNFOLDED:
            tracks.sort(key=lambda track: -sum(end - start for start, end in track.outages))
        lines = {"sent": "sent", "delivered": "delivered", "delay": "delay, one way"}
        lines["bound"] = "reservation or bound"
        keys = [(f'<path class="{s}" d="M0 6H22"/>', words) for s, words in lines.items()]
        keys.append(('<rect class="outage" width="22" height="13"/>', "outage"))
        yield f'<h2>Connections</h2><p class="facts">{_keys(keys)}</p>'
        yield from map(self._connection, tracks[:_MOST_UNFOLDED])
        if rest := tracks[_MOST_UNFOLDED:]:
            yield f"<details><summary>{len(rest):,} more, with no longer outages</summary>"
            yield from map(self._connection, rest)
            yield "</details>"

    def _connection(self, track: Track) -> str:
        samples, request, plot = self._samples, track.plan.request, self._timeline.plot
        story = [(at, self._path(path)) for at, path in track.paths]
        story += [(a, f"outage of {1000 * (b - a):,.0f} ms") for a, b in track.outages]
        told = "<br>".join(f"{at:.1f} s: {escape(words)}" for at, words in sorted(story))
        html = f'<h3>{escape(track.plan.name)}</h3><p class="facts">{told}</p>'
        if sends := any(track.sent.values()):
            rates = [
                Line("sent", samples.rates(track.sent)),
                Line("delivered", samples.rates(track.delivered)),
                Line("reserved", [request.bandwidth or None] * len(samples.spans)),
            ]
            html += plot("Mbit/s", rates, track.outages, 70, numbered=True, timed=False)
        bound = Line("bound", [request.bounds.get("delay")] * len(samples.spans))
        delays = [Line("delay", samples.delays(track)), bound]
        return html + plot("ms", delays, track.outages, 50, numbered=not sends, timed=True)

    def _path(self, path: Sequence[str]) -> str:
        return " → ".join(map(self._network.name, path))

    def _arc(self, arc: int) -> str:
        network = self._network
        return f"{network.names[network.tails[arc]]} → {network.names[network.heads[arc]]}"


def _share(rate: float, sample: LinkSample, ample: float) -> float:
    whole = sample.bandwidth if sample.bandwidth < math.inf else ample
    return rate / whole if whole else float(rate > 0)


def _cell(share: float, rate: float, sample: LinkSample) -> Cell:
    if sample.failed:
        return Cell(_FAILED, "failed")
    fill = next((fill for least, fill in _LOADS.items() if share >= least - 1e-9), _IDLE)
    whole = f" of {sample.bandwidth:g}" if sample.bandwidth < math.inf else ""
    return Cell(fill, f"{float(f'{rate:.2g}'):g}{whole} Mbit/s")


def _box(fill: str) -> str:
    return f'<rect width="22" height="13" fill="{fill}"/>'


def _keys(keys: Iterable[tuple[str, str]]) -> str:
    return "".join(f'<svg class="key">{shape}</svg>{words}' for shape, words in keys)


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A heading that starts with # is over numbers. A long table is folded away."""
    styles = [' class="number"' * heading.startswith("#") for heading in headings]
    head = "".join(f"<th{s}>{h.lstrip('#')}</th>" for s, h in zip(styles, headings, strict=True))
    body = [
        "".join(f"<td{s}>{escape(str(cell))}</td>" for s, cell in zip(styles, row, strict=True))
        for row in rows
    ]
    table = f'<div class="wide"><table><tr>{"</tr><tr>".join([head, *body])}</tr></table></div>'
    if len(body) > 3 * _MOST_UNFOLDED:
        return f"<details><summary>A table of {len(body):,} rows</summary>{table}</details>"
    return table


def _picture(network: Network) -> str:
    if len(network.routers) > _MOST_DRAWN:
        return ""
    from ...topologies.drawing import Drawing  # matplotlib is slow to import

    data = base64.b64encode(Drawing(network)._repr_svg_().encode()).decode()
    return f'<img alt="The network" src="data:image/svg+xml;base64,{data}">'
