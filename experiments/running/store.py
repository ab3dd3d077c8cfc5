"""Finished trials, in SQLite. Each batch is one transaction, so a kill at any time loses none.

Each method's part of a trial is stored by itself, with the version of macroroute that ran it. So
a study can gain methods, settings and experiments, and only those are run.
"""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ...common.atomic import make_folder
from ...common.errors import InputError, Option
from ..definition.setting import Setting
from ..definition.study import Method, Row

FILE = "trials.sqlite"
FORMAT_VERSION = 2

# The keys are digests of all that a trial depends on, so not even two runs at once can mix them.
_FACTS = "CREATE TABLE IF NOT EXISTS facts (name TEXT PRIMARY KEY, value TEXT NOT NULL)"
_TRIALS = """CREATE TABLE trials (
    setting TEXT, number INTEGER, method TEXT, version TEXT NOT NULL, rows TEXT NOT NULL,
    PRIMARY KEY (setting, number, method)
)"""


class Part(NamedTuple):
    """One method's rows in one trial."""

    setting: str
    number: int
    method: str
    version: str
    rows: list[Row]


def parts_of(setting: Setting, trials: Iterable[tuple[int, list[Row]]], version: str) -> list[Part]:
    """In a trial's rows the methods take turns."""
    key, methods = setting.key, [method.key for method in setting.methods]
    return [
        Part(key, number, method, version, rows[turn :: len(methods)])
        for number, rows in trials
        for turn, method in enumerate(methods)
    ]


class Store:
    def __init__(self, database: sqlite3.Connection, folder: Path):
        self._database, self.folder = database, folder
        (self.format,) = database.execute("PRAGMA user_version").fetchone()
        if self.format > FORMAT_VERSION:
            raise InputError(f"{folder / FILE} was written by a newer macroroute")
        if not self.format:
            self.start_with([])

    def start_with(self, parts: Iterable[Part]) -> None:
        """Replace all trials, of whatever format, in one step."""
        with self._database:
            self._database.execute("BEGIN IMMEDIATE")
            for statement in (_FACTS, "DROP TABLE IF EXISTS trials", _TRIALS):
                self._database.execute(statement)
            self._database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            self.add(parts)
        self.format = FORMAT_VERSION

    def changes(self, settings: Sequence[Setting]) -> list[str]:
        """What differs, if the study has lost or changed anything that is stored."""
        planned = [f"{s.key} {method.key}".split() for s in settings for method in s.methods]
        methods = {method.key.split()[0]: method for s in settings for method in s.methods}
        for setting, method in self.query("SELECT DISTINCT setting, method FROM trials"):
            stored = f"{setting} {method}".split()
            if stored not in planned:
                return _differences(stored, planned, methods)
        return []

    def refusal(self, changed: Sequence[str]) -> InputError:
        return InputError(
            f"{self.folder} holds results that were made with a different "
            f"{' and '.join(changed)}; give another folder, or ",
            Option("restart", True),
            " to discard them",
        )

    def finished(self, setting: Setting) -> dict[int, set[str]]:
        """For each trial that has begun, the keys of the methods that have run."""
        done = defaultdict(set)
        query = "SELECT number, method FROM trials WHERE setting = ?"
        for number, method in self.query(query, setting.key):
            done[number].add(method)
        return done

    def add(self, parts: Iterable[Part]) -> None:
        records = [(*part[:-1], json.dumps(part.rows)) for part in parts]
        with self._database:
            self._database.executemany("INSERT OR IGNORE INTO trials VALUES (?,?,?,?,?)", records)

    def requests(self, setting: Setting) -> Iterator[Sequence[Row]]:
        """Each request's rows, in the study's order whichever finished first."""
        trials: dict[int, dict[str, list[Row]]] = defaultdict(dict)
        query = "SELECT number, method, version, rows FROM trials WHERE setting = ? ORDER BY number"
        for number, method, version, rows in self.query(query, setting.key):
            trials[number][method] = [row | {"version": version} for row in json.loads(rows)]
        keys = [method.key for method in setting.methods]
        for trial in trials.values():
            yield from zip(*(trial[key] for key in keys if key in trial), strict=True)

    def keep_only(self, outputs: list[str], inputs: Iterable[Path]) -> None:
        """Remove the files that an earlier run wrote and this one did not, unless it reads them."""
        read = {path.resolve() for path in inputs}
        for name in set(self.fact("outputs", [])) - set(outputs):
            path = self.folder / Path(name).name
            if path.suffix in (".png", ".pdf", ".csv", ".html") and path.resolve() not in read:
                path.unlink(missing_ok=True)
        self.set_fact("outputs", outputs)

    def fact(self, name: str, default: Any) -> Any:
        found = self.query("SELECT value FROM facts WHERE name = ?", name)
        return json.loads(found[0][0]) if found else default

    def set_fact(self, name: str, value: Any) -> None:
        with self._database:
            self._database.execute("REPLACE INTO facts VALUES (?, ?)", [name, json.dumps(value)])

    def query(self, statement: str, *values: str) -> list[Any]:
        return self._database.execute(statement, values).fetchall()


def _differences(
    stored: list[str], planned: list[list[str]], methods: dict[str, Method]
) -> list[str]:
    """Each list holds the digests of a setting's words, network and requests, and of a method's
    words and code."""
    for ours in planned:
        if (ours[0], ours[3]) == (stored[0], stored[3]):
            code = "selector" if methods[ours[3]].options.selecting else "algorithm"
            names = "study", "network file", "request file", "study", code
            return [name for name, a, b in zip(names, ours, stored, strict=True) if a != b]
    return ["study"]


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    make_folder(folder)
    try:
        with closing(sqlite3.connect(folder / FILE, timeout=60)) as database:
            yield Store(database, folder)
    except sqlite3.DatabaseError as error:
        raise InputError(f"cannot use {folder / FILE}: {error}") from None
