"""`macroroute study`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Typer

from .flags import JsonFlag
from .help import options_of, output_option
from .output import say, show, show_json, show_table

if TYPE_CHECKING:
    from ..experiments.results.tables import ResultTable

_trial_option = options_of("Trials")
_worker_option = options_of("Workers")

_HEADINGS = {
    **{measure: f"{measure} %" for measure in ("found", "ceiling", "missed", "blocked")},
    "gap": "gap % (paths)",
    "ms": "CPU ms",
    "setup_ms": "set-up ms",
    "setup_messages": "messages",
}
_LEFT_TO_THE_REPORT = "bytes", "ms", "setup_messages"  # in this order, while a table is too wide
_GAP = 3  # between columns

app = Typer(
    help="Compare methods, and rerun the papers' experiments.\n\nExample: macroroute study list",
    no_args_is_help=True,
)


@app.command("list")
def list_studies(json: JsonFlag = False) -> None:
    """List the built-in studies.

    Example: macroroute study list
    """
    from ..experiments.definition.study_file import built_in, read_study

    titles = {name: read_study(path).title for name, path in built_in().items()}
    if json:
        show_json([{"name": name, "title": title} for name, title in titles.items()])
    else:
        show_table(["study", "what it compares"], titles.items())


@app.command("show")
def show_study(name: Annotated[str, Argument(metavar="NAME", help="A built-in study.")]) -> None:
    """Print a built-in study's file, to copy and change.

    Example: macroroute study show selectors > mine.yaml
    """
    from ..common.errors import unknown
    from ..experiments.definition.study_file import built_in

    if name not in built_in():
        raise unknown("study", name, built_in())
    show(built_in()[name].read_text("utf-8").rstrip())


@app.command("run")
def run(
    study: Annotated[str, Argument(metavar="NAME_OR_FILE", help="A built-in study, or YAML.")],
    output: Annotated[
        Path,
        output_option("--output", "-o", metavar="DIR", help="The results' folder."),
    ],
    jobs: Annotated[
        int | None,
        _worker_option("--jobs", "-j", metavar="N", help="Processes (default: one per core)."),
    ] = None,
    scheduler: Annotated[
        str | None,
        _worker_option(metavar="ADDRESS", help="Run on this Dask scheduler's cluster."),
    ] = None,
    quick: Annotated[
        bool,
        _trial_option("--quick", help="A few requests only, to try it out."),
    ] = False,
    seed: Annotated[
        int | None,
        _trial_option(metavar="N", help="Replace the study's own seed."),
    ] = None,
    restart: Annotated[
        bool, _trial_option("--restart", help="Discard DIR's earlier results.")
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Run a study, and write its data, figures and report.

    Only the trials that DIR lacks are run. So the same command resumes after an interruption, and
    a method that you add to the study runs alone.

    Example: macroroute study run selectors --quick -o results
    """
    from ..experiments.run import run_study

    try:
        results = run_study(
            study, output, jobs=jobs, scheduler=scheduler, quick=quick, seed=seed, restart=restart
        )
    except KeyboardInterrupt:
        say("Interrupted. Run it again, without --restart, to go on from here.")
        raise Exit(130) from None
    if json:
        files = [str(output / name) for name in results.files]
        show_json({"files": files, "notices": results.notices, "summary": results.summary})
        return
    for name, table in results.overviews.items():
        show(name)
        show_table(*_at_a_glance(table))
        show()
    if any("ceiling" in table.columns for table in results.overviews.values()):
        say("Above the ceiling, every feasible path enters a domain twice; see `reenter: true`.")
    say(f"Open {results.report} for the figures and the confidence intervals.")


def _at_a_glance(table: "ResultTable") -> tuple[list[str], list[list[str]]]:
    """What fits in 80 columns. A mean over some of the requests says how many."""
    columns = {"method": ["method", *(method for method, _ in table.rows)]}
    for number, measure in enumerate(map(str, table.columns)):
        entries = (row[number] for _, row in table.rows)
        cells = (f"{e.value} ({e.paths[0]:,})" if e.paths else e.value for e in entries)
        columns[measure] = [_HEADINGS.get(measure, measure), *cells]
    for measure in _LEFT_TO_THE_REPORT:
        if sum(max(map(len, cells)) + _GAP for cells in columns.values()) - _GAP > 80:
            columns.pop(measure, None)
    headings, *lines = map(list, zip(*columns.values(), strict=True))
    return headings, lines
