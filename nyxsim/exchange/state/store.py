"""An exchange joined to its state folder."""

import sqlite3
import struct
from contextlib import suppress
from pathlib import Path

from nyxsim.exchange.exchange import Exchange
from nyxsim.exchange.settings import Settings
from nyxsim.exchange.state.folder import SCHEMA, Folder, StateError
from nyxsim.exchange.state.records import Misfit
from nyxsim.exchange.state.restoring import restore
from nyxsim.exchange.state.saving import Marks, Saver

_SIGNS_OF_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, struct.error)


class StateStore:
    """Its driver calls `commit` before it sends, so no client ever learns what a crash could undo."""

    def __init__(self, path: str | Path, settings: Settings, now: int | None = None) -> None:
        """`exchange` is as it was at its last commit. In a new folder it starts at `now`."""
        self._folder = Folder(Path(path))
        try:
            self.exchange, marks = self._load(settings, now)
            self._database = self._folder.open()
        except BaseException:
            self._folder.close()
            raise
        self.restored = bool(marks.books)
        self._saver = Saver(self.exchange, self._database, marks)

    def commit(self) -> None:
        """After a StateError the exchange is ahead of its state for good, and must send nothing more."""
        database = self._database
        try:
            if self._saver.engine is not self.exchange.engine:  # The venue has been reset.
                for table in SCHEMA:
                    database.execute(f"DELETE FROM {table}")
                self._saver = Saver(self.exchange, database, Marks())
            self._saver.save()
            database.commit()
        except sqlite3.Error as error:
            cause = f"the state cannot be written ({error}), so the exchange has stopped answering"
            raise StateError(f"{self._folder.path}: {cause}. All that it did answer is kept") from None

    def close(self) -> None:
        with suppress(sqlite3.Error):  # On a full disk the log stays, and the next start reads it.
            self._database.close()
        self._folder.close()

    def _load(self, settings: Settings, now: int | None) -> tuple[Exchange, Marks]:
        if self._folder.is_new:
            return Exchange(settings, now), Marks()
        with self._folder.copy() as database:
            try:
                return restore(database, settings, now)
            except Misfit as misfit:
                raise StateError(
                    f"{self._folder.path}: {misfit}. It is untouched; use the settings it had"
                ) from None
            except _SIGNS_OF_DAMAGE as error:
                raise self._folder.damaged(error) from None
