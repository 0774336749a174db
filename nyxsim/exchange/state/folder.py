"""The state folder: its lock, its database and its format version."""

import os
import shutil
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from nyxsim.textfile import InputError

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"NYXS")
_DATABASE = "state.sqlite"
_LOG = _DATABASE + "-wal"

SCHEMA = {
    "venue": "name TEXT PRIMARY KEY, value TEXT NOT NULL",
    "sessions": (
        "id INTEGER PRIMARY KEY, dialect TEXT, user TEXT, day INTEGER, last_received INTEGER,"
        " sent INTEGER, logon INTEGER"
    ),
    "sent": "session INTEGER, first INTEGER, sizes BLOB, frames BLOB, checksum INTEGER",
    "used_ids": "owner TEXT, entries TEXT",
    "shared": "id INTEGER PRIMARY KEY, value TEXT",
    "books": "id INTEGER PRIMARY KEY, market TEXT, symbol TEXT, state TEXT",
    "orders": (
        "id INTEGER PRIMARY KEY, session INTEGER, book INTEGER, client_id, side INTEGER, size INTEGER,"
        " price_limit INTEGER, price INTEGER, leaves INTEGER, filled INTEGER, cost, shown INTEGER,"
        " entered INTEGER, turn INTEGER, terms INTEGER, ticket INTEGER, more TEXT"
    ),
}


class StateError(InputError):
    pass


class Folder:
    """Held locked from when it is made until `close`. Nothing in it changes before `open`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock: int | None = None
        try:
            path.mkdir(parents=True, exist_ok=True)
            if sys.platform != "win32":  # There the database's own exclusive lock refuses a second server.
                import fcntl

                self._lock = os.open(path, os.O_RDONLY)
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self.close()
            raise StateError(
                f"{path}: another nyxsim is using this state folder; stop it, or name another"
            ) from None
        except OSError as error:
            self.close()
            raise StateError(f"{path}: cannot be used as a state folder: {error.strerror}") from None

    @property
    def is_new(self) -> bool:
        return not (self.path / _DATABASE).exists() and not (self.path / _LOG).exists()

    def damaged(self, how: object) -> StateError:
        return StateError(
            f"{self.path}: the state is damaged ({how}). It is untouched; name another folder to start afresh"
        )

    @contextmanager
    def copy(self) -> Iterator[sqlite3.Connection]:
        """A checked copy to read from. SQLite writes to a database just to recover it, even a bad one."""
        with TemporaryDirectory() as scratch:
            try:
                shutil.copyfile(self.path / _DATABASE, Path(scratch, _DATABASE))
                with suppress(FileNotFoundError):
                    shutil.copyfile(self.path / _LOG, Path(scratch, _LOG))
            except FileNotFoundError:
                raise self.damaged(f"{_DATABASE} is missing") from None
            except OSError as error:
                raise StateError(f"{self.path}: the state cannot be read: {error.strerror}") from None
            with closing(sqlite3.connect(Path(scratch, _DATABASE))) as database:
                try:
                    self._check(database)
                    yield database
                except sqlite3.Error as error:
                    raise self.damaged(error) from None

    def open(self) -> sqlite3.Connection:
        try:
            if self.is_new:
                self._create()
            database = sqlite3.connect(self.path / _DATABASE, timeout=0)
            # NORMAL makes a commit survive the death of the process, at no cost of an fsync each.
            database.executescript(
                "PRAGMA locking_mode=EXCLUSIVE; PRAGMA journal_mode=WAL; PRAGMA synchronous=NORMAL"
            )
        except (sqlite3.Error, OSError) as error:
            raise StateError(f"{self.path}: the state cannot be written: {error}") from None
        return database

    def close(self) -> None:
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    def _check(self, database: sqlite3.Connection) -> None:
        def pragma(name: str) -> int | str:
            value: int | str = database.execute(f"PRAGMA {name}").fetchone()[0]
            return value

        if pragma("application_id") != _APPLICATION_ID:
            raise self.damaged(f"{_DATABASE} is not nyxsim's")
        if (version := int(pragma("user_version"))) > FORMAT_VERSION:
            raise StateError(
                f"{self.path}: the state has format version {version}, and this nyxsim reads up to"
                f" {FORMAT_VERSION}. It is untouched; upgrade nyxsim"
            )
        if (verdict := pragma("quick_check")) != "ok":
            raise self.damaged(str(verdict).splitlines()[-1])

    def _create(self) -> None:
        """Under another name, so that a crash now leaves no half-made database to be taken for damage."""
        draft = self.path / f"{_DATABASE}.new"
        draft.unlink(missing_ok=True)
        with closing(sqlite3.connect(draft)) as database:
            tables = "".join(f"CREATE TABLE {name} ({columns});" for name, columns in SCHEMA.items())
            marks = f"PRAGMA application_id={_APPLICATION_ID}; PRAGMA user_version={FORMAT_VERSION};"
            database.executescript(f"PRAGMA journal_mode=OFF; {marks} BEGIN; {tables} COMMIT")
        draft.replace(self.path / _DATABASE)
