"""Finished trials, in SQLite. Each batch is one transaction, so a kill at any time loses none."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ..topologies.errors import InputError
from .study import FORMAT_VERSION, Row

FILE = "trials.sqlite"
Key = tuple[int, int]  # the setting's position in the plan, and the trial's number in the setting

# Trials carry their study's fingerprint, so not even two runs at once can mix them.
_SCHEMA = f"""
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE IF NOT EXISTS facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS trials (
    study TEXT, setting INTEGER, number INTEGER, rows TEXT NOT NULL,
    PRIMARY KEY (study, setting, number)
);
"""


class Store:
    def __init__(self, database: sqlite3.Connection, folder: Path, identity: dict[str, str]):
        """`identity` maps each thing that the results depend on to a digest of it."""
        self._database, self._folder, self._identity = database, folder, identity
        self._study = "".join(digest[:12] for digest in identity.values())

    def claim(self, restart: bool) -> None:
        """Make the folder this study's. Another's results go only on a `restart`."""
        earlier = self._fact("identity", {})
        changed = [part for part, digest in self._identity.items() if earlier.get(part) != digest]
        filled = self._database.execute("SELECT 1 FROM trials LIMIT 1").fetchone()
        if changed and filled and not restart:
            raise InputError(
                f"{self._folder} holds results that were made with a different "
                f"{' and '.join(changed)}; give another folder, or --restart to discard them"
            )
        with self._database:
            if restart:
                self._database.execute("DELETE FROM trials")
            self._set_fact("identity", self._identity)
        if restart:
            self.keep_only([])

    def finished(self) -> set[Key]:
        query = "SELECT setting, number FROM trials WHERE study = ?"
        return set(self._database.execute(query, [self._study]))

    def add(self, trials: Iterable[tuple[Key, list[Row]]]) -> None:
        records = [(self._study, *key, json.dumps(rows)) for key, rows in trials]
        with self._database:
            self._database.executemany("INSERT OR IGNORE INTO trials VALUES (?, ?, ?, ?)", records)

    def trials(self) -> Iterator[tuple[int, list[Row]]]:
        """Each trial's setting and rows, in the plan's order whichever finished first."""
        query = "SELECT setting, rows FROM trials WHERE study = ? ORDER BY setting, number"
        for setting, rows in self._database.execute(query, [self._study]):
            yield setting, json.loads(rows)

    def keep_only(self, outputs: list[str]) -> None:
        """Remove the files that an earlier run wrote and this one did not."""
        for name in set(self._fact("outputs", [])) - set(outputs):
            if Path(name).suffix in (".png", ".pdf", ".csv", ".html"):
                (self._folder / Path(name).name).unlink(missing_ok=True)
        with self._database:
            self._set_fact("outputs", outputs)

    def _fact(self, name: str, default: Any) -> Any:
        found = self._database.execute("SELECT value FROM facts WHERE name = ?", [name]).fetchone()
        return json.loads(found[0]) if found else default

    def _set_fact(self, name: str, value: Any) -> None:
        self._database.execute("REPLACE INTO facts VALUES (?, ?)", [name, json.dumps(value)])


@contextmanager
def open_store(folder: Path, identity: dict[str, str], restart: bool) -> Iterator[Store]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    try:
        with closing(sqlite3.connect(folder / FILE, timeout=60)) as database:
            (version,) = database.execute("PRAGMA user_version").fetchone()
            if version > FORMAT_VERSION:
                raise InputError(f"{folder / FILE} was written by a newer macroroute")
            database.executescript(_SCHEMA)
            store = Store(database, folder, identity)
            store.claim(restart)
            yield store
    except sqlite3.DatabaseError as error:
        raise InputError(f"cannot use {folder / FILE}: {error}") from None
