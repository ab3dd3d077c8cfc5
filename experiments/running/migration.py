"""Opening a folder that an earlier macroroute filled.

Format 1 of trials.sqlite filed a trial under its setting's position, with all methods together,
and kept only digests of the study as a whole. So its trials can be filed anew once the study that
made them is known: it is the one in run.json or, if that run never finished, the one given now.
"""

import hashlib
import json
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec

from ...common.errors import MacrorouteError
from ..definition.plan import Plan, make_plan
from ..definition.study import Study, digest
from ..definition.study_file import parse_study
from .store import Store, parts_of

_VERSION = "0.1.0"  # the only one that wrote format 1
# The fields that its digests cover.
_FIELDS = {
    "Setting": "experiment seed networks requests methods extras",
    "Networks": "name generate degree weights graphs file load",
    "Requests": "name count ends metrics constraints bounds slack unknown_b max file sources hurst "
    "duty wavelengths ports",
    "Method": "name options setup install_ms lab columns",
    "Options": "algorithm seed selector T prune max_waves engine max_labels front k b "
    "lambda_ any_path T0 grad I moves tenure",
    "Request": "source target bounds minimize bandwidth avoid",
}
_BUILT_IN = {  # the digests of its built-in studies' text
    "645f4073273d2aaa": "connectivity",
    "7084d13153b95a75": "mefpa",
    "5d09f21a13cb865e": "mpas",
    "b296baa16c65f8f3": "sa-mcp",
    "13cd80d615c37836": "selectors",
    "2769d29820b20bfa": "shootout",
    "b60f5fbfaae3b4ff": "signalling",
    "70801557b90843f8": "spread",
    "bd9a3a30a9fe43e1": "threshold",
}
# One of them had a title that a quick run made false.
_COUNTING_TITLE = "1,000 tightly bounded requests on 400 routers", "Tightly bounded requests"


def earlier_edition(store: Store, study: Study) -> Study | None:
    """If the folder holds this built-in study as an earlier macroroute shipped it, that study."""
    text = store.fact("study", None) or _last_run(store.folder).get("study")
    if not study.built_in or not isinstance(text, str) or text == study.text:
        return None
    if store.fact("built_in", _BUILT_IN.get(digest(text))) != study.built_in:
        return None
    text = text.replace(*_COUNTING_TITLE)
    earlier = parse_study(text, study.built_in, study.folder, study.seed)
    return msgspec.structs.replace(earlier, built_in=study.built_in)


def migrate(store: Store, study: Study, plan: Plan, quick: bool) -> None:
    """Bring format 1 up to date, or refuse and leave it as it is."""
    stored = store.fact("identity", {})
    trials = defaultdict(list)
    query = "SELECT setting, number, rows FROM trials WHERE study = ?"
    for position, number, rows in store.query(query, "".join(d[:12] for d in stored.values())):
        trials[position].append((number, json.loads(rows)))
    changed = _changed(stored, plan)
    if "study" in changed:  # perhaps it has only grown
        with suppress(MacrorouteError, KeyError, TypeError):
            text = _last_run(store.folder)["study"]
            plan = make_plan(parse_study(text, study.title, study.folder, study.seed), quick)
            changed = _changed(stored, plan)
    if changed and trials:
        raise store.refusal(["study"] if "study" in changed else changed)
    parts = (parts_of(plan.settings[at], own, _VERSION) for at, own in trials.items())
    store.start_with([part for some in parts for part in some])


def _changed(stored: dict[str, str], plan: Plan) -> list[str]:
    blank = {"packed": b"", "listed": [], "routers": 0}
    parts = {
        "study": [_in_format_1(setting) | blank for setting in plan.settings],
        "network file": [hashlib.sha256(setting.packed).digest() for setting in plan.settings],
        "request file": [_in_format_1(setting.listed) for setting in plan.settings],
        "selector": [Path(file).read_bytes() for file in plan.modules],
    }
    return [
        name for name, part in parts.items() if not stored.get(name, "").startswith(digest(part))
    ]


def _in_format_1(value: Any) -> Any:
    if isinstance(value, list):
        return [_in_format_1(item) for item in value]
    if not isinstance(value, msgspec.Struct):
        return value
    names = _FIELDS[type(value).__name__].split()
    return {name.rstrip("_"): _in_format_1(getattr(value, name)) for name in names}


def _last_run(folder: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((folder / "run.json").read_bytes()))
    return {}
