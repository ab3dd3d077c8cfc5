"""Running a study from its file to its report."""

import logging
import os
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby
from pathlib import Path

from .. import lab
from ..topologies.errors import InputError, MachineError
from ..topologies.formats.draft import located
from . import workers
from .measures import check_figure
from .outputs import Results, write_outputs
from .plan import Plan, make_plan
from .progress import progress_of
from .store import Key, Store, open_store
from .study import Row, Study
from .study_file import read_study
from .trials import Batch

_log = logging.getLogger(__name__)
_QUICK = "this is a --quick run, with too few requests to conclude anything from"


def run_study(
    study: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    quick: bool = False,
    seed: int | None = None,
    restart: bool = False,
    progress: bool = True,
) -> Results:
    """Run a built-in study or a YAML file, and write its results into the folder `output`.

    Trials run on `jobs` processes (by default, one for each core) or on the Dask cluster of a
    `scheduler`. Those that the folder holds already are kept, unless `restart` is set.
    """
    if jobs is not None and scheduler is not None:
        raise InputError("give --jobs or --scheduler, not both")
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be 1 or more, not {jobs}")
    parsed = read_study(study, seed)
    with located(study):
        plan = make_plan(parsed, quick)
        _check_figures(parsed, plan)
    folder, notices = Path(output), [_QUICK] * quick
    with open_store(folder, plan.identity, restart) as store:
        batches = list(_batches(plan, parsed.folder, store.finished()))
        _announce(plan, store)
        simulated = [batch for batch in batches if not batch.setting.needs_lab]
        live = [batch for batch in batches if batch.setting.needs_lab]
        if simulated and scheduler:
            finished = workers.on_cluster(simulated, scheduler, plan.modules)
        else:
            jobs = min(jobs or workers.cores(), sum(len(batch.numbers) for batch in simulated))
            finished = workers.on_cores(simulated, jobs) if jobs > 1 else workers.here(simulated)
        _collect(finished, simulated, store, "Trials", progress)
        if live and (obstacle := _in_the_lab(live, store, quick, progress)):
            notices.append(f"the trials in the lab were skipped: {obstacle}")
        results = write_outputs(parsed, _rows(parsed, plan, store), folder, notices, quick)
        store.keep_only(results.files)
    for notice in results.notices:
        _log.warning("%s", notice)
    return results


def _check_figures(study: Study, plan: Plan) -> None:
    for number, experiment in enumerate(study.experiments):
        settings = [setting for setting in plan.settings if setting.experiment == number]
        for figure in experiment.figures:
            with located(figure.name):
                check_figure(figure, settings)


def _batches(plan: Plan, folder: str, finished: set[Key]) -> Iterator[Batch]:
    """The trials still to run. Those on one graph come together, so that it is built once."""
    places = list(enumerate(plan.settings))
    for _, alike in groupby(places, lambda place: (place[1].experiment, place[1].networks.label)):
        graphs = []
        for position, setting in alike:
            left = (n for n in range(setting.trials) if (position, n) not in finished)
            for graph, numbers in groupby(left, setting.graph_of):
                batch = Batch(position, setting, list(numbers), folder, plan.identity["selector"])
                graphs.append((graph, batch))
        yield from (batch for _, batch in sorted(graphs, key=lambda pair: pair[0]))


def _announce(plan: Plan, store: Store) -> None:
    if done := len(store.finished()):
        total = sum(setting.trials for setting in plan.settings)
        _log.info("%s of %s trials are stored already", f"{done:,}", f"{total:,}")


def _collect(
    finished: workers.Stream, batches: list[Batch], store: Store, title: str, shown: bool
) -> None:
    total = sum(len(batch.numbers) for batch in batches)
    with progress_of(title, total, shown) as advance, closing(finished):
        for batch, trials in finished:
            store.add(zip(((batch.position, n) for n in batch.numbers), trials, strict=False))
            advance(len(trials))


def _in_the_lab(batches: list[Batch], store: Store, quick: bool, progress: bool) -> str | None:
    """They come last and run alone, since they measure real time. Returns what stopped them."""
    if quick:
        return "--quick leaves them out"
    if missing := lab.check():
        return f"a lab needs {', '.join(map(str, missing))}"
    try:
        _collect(workers.in_labs(batches), batches, store, "In the lab", progress)
    except MachineError as error:
        return str(error)
    return None


def _rows(study: Study, plan: Plan, store: Store) -> list[Row]:
    shared: list[Row] = [
        {"experiment": study.experiments[s.experiment].name, "setting": position, **s.columns}
        for position, s in enumerate(plan.settings)
    ]
    return [shared[position] | row for position, rows in store.trials() for row in rows]
