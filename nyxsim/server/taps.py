"""How a recorder, a log or a test watches a server."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from typing import TYPE_CHECKING

from nyxsim.exchange import Connection

if TYPE_CHECKING:
    from nyxsim.server.shell import Server

Address = tuple[str, int]


class Ending(Enum):
    """What the socket does to a connection. Every connection's last is GONE."""

    CLOSE = "close"
    """The client has sent its last byte."""
    DROP = "drop"
    """The client does not read, and its backlog is over the limit."""
    GONE = "gone"


class Tap:
    """Sees every connection's bytes, and all else that the server does to its exchange, in order."""

    def attached(self, server: Server) -> None:
        """Before anything has happened."""

    def timers_fired(self) -> None:
        """The real clock has moved to the exchange's `now`, past at least one timer."""

    def opened(self, connection: Connection, client: Address, gateway: Address) -> None: ...

    def received(self, connection: Connection, data: bytes) -> None: ...

    def sent(self, connection: Connection, data: bytes) -> None: ...

    def held(self, connection: Connection, held: bool) -> None:
        """The socket takes no more, or has taken all that was waiting."""

    def ended(self, connection: Connection, ending: Ending) -> None:
        """Before the exchange is told."""

    def stopping(self) -> None: ...

    def commit(self) -> None:
        """Before bytes leave, and after each turn. An InputError stops the exchange from answering."""


class ByteTap(Tap):
    def __init__(self, see: Callable[[Connection, bool, bytes], None]) -> None:
        self._see = see

    def received(self, connection: Connection, data: bytes) -> None:
        self._see(connection, True, data)

    def sent(self, connection: Connection, data: bytes) -> None:
        self._see(connection, False, data)
