"""`macroroute study`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from .flags import JsonFlag
from .output import say, show, show_json, show_table

app = Typer(
    help="Compare methods on the same requests, and rerun the papers.", no_args_is_help=True
)


@app.command("list")
def list_studies(json: JsonFlag = False) -> None:
    """List the built-in studies."""
    from ..experiments.study_file import built_in, read_study

    titles = {name: read_study(path).title for name, path in built_in().items()}
    if json:
        show_json([{"name": name, "title": title} for name, title in titles.items()])
    else:
        show_table(["study", "what it compares"], titles.items())


@app.command("show")
def show_study(name: Annotated[str, Argument(metavar="NAME", help="A built-in study.")]) -> None:
    """Print a built-in study's file, to copy and change.

    For example: macroroute study show selectors > mine.yaml
    """
    from ..experiments.study_file import built_in
    from ..topologies.errors import unknown

    if name not in built_in():
        raise unknown("study", name, built_in())
    show(built_in()[name].read_text("utf-8").rstrip())


@app.command("run")
def run(
    study: Annotated[str, Argument(metavar="NAME_OR_FILE", help="A built-in study, or YAML.")],
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The results' folder.")],
    jobs: Annotated[
        int | None, Option("--jobs", "-j", metavar="N", help="Processes (default: one per core).")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's cluster.")
    ] = None,
    quick: Annotated[bool, Option("--quick", help="A few requests only, to try it out.")] = False,
    seed: Annotated[int | None, Option(metavar="N", help="Replace the study's own seed.")] = None,
    restart: Annotated[bool, Option("--restart", help="Discard DIR's earlier results.")] = False,
    json: JsonFlag = False,
) -> None:
    """Run a study, and write results.csv, figures and report.html.

    If it is interrupted, the same command resumes.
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
    for name, (headings, rows) in results.overviews.items():
        lines = [[label, *(entry.value for entry in entries)] for label, entries in rows]
        show_table([name, *headings[1:]], lines)
        show()
    say(f"Open {results.report} for the figures and the confidence intervals.")
