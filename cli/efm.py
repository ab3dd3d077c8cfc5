from typing import Annotated

from typer import Argument, Option

from .flags import JsonFlag, grouped
from .network_flags import NetworkFile, NetworkFlags
from .output import show, show_json, show_table
from .report import number
from .spec_flags import EfmFlags


@grouped
def command(
    file: NetworkFile,
    domain: Annotated[str, Argument(metavar="DOMAIN", help="Its name, such as 3 or eu/west.")],
    *,
    metrics: Annotated[
        str,
        Option(
            metavar="A,B", help="The metrics that the selector looks at.", rich_help_panel="Search"
        ),
    ] = "cost,hops",
    asked: EfmFlags,
    reading: NetworkFlags,
    json: JsonFlag = False,
) -> None:
    """Show the paths that a domain offers between its borders.

    They are its Extended Full-Mesh (EFM): what the selector keeps of all that waves find.

    Example: macroroute efm net.json 2 --metrics cost,delay --selector tr -T 3
    """
    from ..api.efm import build_efm

    names = [word.strip() for word in metrics.split(",") if word.strip()]
    efm = build_efm(reading.load(file), domain, names, asked.spec())
    if json:
        show_json(efm)
        return
    name = efm.naming.name
    show(f"Domain {efm.domain}: border nodes {', '.join(map(name, efm.borders)) or 'none'}")
    show(f"{efm.waves:,} waves, selector {efm.selector}\n")
    rows: list[list[object]] = []
    for pair in efm.pairs:
        lead = [name(pair.from_), name(pair.to), pair.found]
        for kept in pair.paths:
            totals = (number(kept.metrics[metric]) for metric in efm.metrics)
            rows.append([*lead, *totals, efm.naming.path(kept.path)])
            lead = ["", "", ""]
        if not pair.paths:
            rows.append(lead)
    if rows:
        show_table(("from", "to", "found", *efm.metrics, "path"), rows)
