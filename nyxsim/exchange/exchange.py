"""The venue: its engine, its users' sessions and their connections."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from nyxsim.engine.book import Book
from nyxsim.engine.engine import Engine
from nyxsim.engine.ledger import Ledger
from nyxsim.engine.timers import Timers, from_datetime
from nyxsim.exchange.binary_connection import BinaryConnection
from nyxsim.exchange.connection import Connection
from nyxsim.exchange.faults import FaultBoard
from nyxsim.exchange.feed import Feed
from nyxsim.exchange.fix_connection import FixConnection
from nyxsim.exchange.liquidity import Houses
from nyxsim.exchange.narrator import Narrator
from nyxsim.exchange.schedule import TradingDay
from nyxsim.exchange.session import Session
from nyxsim.exchange.settings import Settings, UserSettings
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.protocols.reading import is_name
from nyxsim.protocols.session import NO_REPLAY, Logon, LogonRefusal, LogonRefused


class Exchange:
    """It does no I/O and reads no clock: the same calls at the same times give the same bytes.

    A driver moves the time with `advance`, passes bytes to a connection's `receive`, and then sends what
    the connections from `flush` have to `take`.
    """

    def __init__(
        self, settings: Settings | None = None, now: int | None = None, *, restoring: bool = False
    ) -> None:
        """`now` is in nanoseconds since the Unix epoch, and by default the settings' `clock_start`.

        `restoring` leaves background liquidity to be started once the stored orders are back.
        """
        self.settings = settings or Settings()
        self.dialects = {name: self.settings.dialect(name) for name in DIALECTS}
        self.timers = Timers(from_datetime(self.settings.clock_start) if now is None else now)
        self.engine = self._new_engine()
        self.feed = Feed(self.engine, self.settings.limits)
        self.faults = FaultBoard(self.settings)
        self.sessions: dict[tuple[str, str], Session] = {}
        """By dialect and user."""
        self.connections: dict[int, Connection] = {}
        self.note: Callable[[Connection, str], None] = lambda connection, text: None
        """Told of each connection's logon and end, for a log."""
        self._connection_count = 0
        self._stirred_sessions: dict[Session, None] = {}
        self._stirred: dict[Connection, None] = {}
        self._narrator: Narrator | None = None
        self.day = TradingDay(self)
        self.houses = Houses(self.engine, self.settings)
        if not restoring:
            self.houses.start_listed()

    @property
    def now(self) -> int:
        return self.timers.now

    def advance(self, now: int) -> None:
        self.timers.advance(now)

    def narrate(self, say: Callable[[str], None]) -> None:
        """From now on, each `flush` gives `say` a line for each new step of a user's order."""
        self._narrator = Narrator(self.engine.ledger, say)

    def reset(self) -> None:
        """Close every connection, and start again with a new `engine` and new `timers`."""
        manual = self.settings.clock == "manual"
        old, self.timers = (
            self.engine,
            Timers(from_datetime(self.settings.clock_start) if manual else self.now),
        )
        old.ledger.watchers = []  # Orders cancelled on disconnect are no news of a venue that is gone.
        for connection in list(self.connections.values()):
            connection.close("the venue is reset")
        self.sessions.clear()
        self.faults = FaultBoard(self.settings)
        self.engine = self._new_engine()
        self.day = TradingDay(self)
        self.houses = Houses(self.engine, self.settings)
        self.houses.start_listed()
        self.feed.follow(self.engine)
        if self._narrator:
            self.narrate(self._narrator.say)

    def connect(self, dialect: str) -> Connection:
        self._connection_count += 1
        kind = BinaryConnection if self.dialects[dialect].wire.binary else FixConnection
        connection = kind(self, self.dialects[dialect], self._connection_count)
        self.connections[connection.number] = connection
        if len(self.connections) > (most := self.settings.limits.connections):
            connection.turn_away(f"Over {most} connections")
        return connection

    def flush(self) -> list[Connection]:
        """The connections that have had news since the last flush: bytes to send, or their end."""
        if self.faults.due:
            self.faults.settle()
        if self._narrator:
            self._narrator.tell()
        stirred = self._stirred
        for session in self._stirred_sessions:
            if session.connection is not None:
                stirred[session.connection] = None
        self._stirred_sessions.clear()
        self._stirred = {}
        return list(stirred)

    # For connections

    def stir(self, connection: Connection) -> None:
        self._stirred[connection] = None

    def forget(self, connection: Connection) -> None:
        del self.connections[connection.number]
        self.stir(connection)
        self.note(connection, f"closed: {connection.close_reason}")

    def admit(self, dialect: Dialect, logon: Logon) -> Session:
        """The session that a Logon opens. A refused one leaves no trace."""
        user, session = logon.user, self.sessions.get((dialect.name, logon.user))
        settings = self.settings.user(user) if is_name(user) else None
        if settings is None:
            raise LogonRefused(LogonRefusal.DISABLED, f"Unknown user {user!a}")
        if (faults := self.faults.by_user.get(user)) and faults.refuse_logon:
            raise LogonRefused(LogonRefusal(faults.refuse_logon), "Refused by fault injection")
        if not settings.enabled:
            raise LogonRefused(LogonRefusal.DISABLED, f"User {user} is disabled")
        if settings.dialects is not None and dialect.name not in settings.dialects:
            raise LogonRefused(LogonRefusal.WRONG_PORT, f"User {user} may not use {dialect.name}")
        if session and session.connection:
            raise LogonRefused(LogonRefusal.ALREADY_CONNECTED, f"User {user} is already connected")
        if not NO_REPLAY <= logon.last_seq_num <= (len(session.frames) if session else 0):
            raise LogonRefused(
                LogonRefusal.BAD_SEQUENCE_NUMBER, f"LastSeqNum {logon.last_seq_num} was never sent"
            )
        if session is None and len(self.sessions) >= (most := self.settings.limits.users):
            raise LogonRefused(LogonRefusal.UNAVAILABLE, f"Over {most} users")
        return session or self.open_session(dialect, user, settings)

    def open_session(self, dialect: Dialect, user: str, settings: UserSettings) -> Session:
        session = Session(dialect, user, settings, self.engine, self._stirred_sessions)
        self.sessions[dialect.name, user] = session
        return session

    def _new_engine(self) -> Engine:
        ledger = Ledger(self.timers, self.settings.limits.for_engine())
        ledger.phase_listeners.append(self._phase_changed)
        return Engine(ledger, self.settings.markets.build(ledger))

    def _phase_changed(self, books: Sequence[Book]) -> None:
        for connection in self.connections.values():
            if connection.session and books[0].market.name in connection.dialect.markets:
                connection.session.gateway.phase_changed(books)
