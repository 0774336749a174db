"""A connection to the gateway under test: in this process, or over TCP."""

import socket
import time
from contextlib import suppress
from typing import Protocol

from nyxsim.exchange import Exchange

_SPLIT_SECONDS = 0.001


class Link(Protocol):
    closed: bool
    """The gateway has ended it, and all that it sent has been read."""

    def send(self, data: bytes, more: bool = False) -> None:
        """`more` asks that what follows should not arrive in the same read."""

    def read(self, seconds: float) -> bytes:
        """Nothing if it is closed, or stays silent for so long."""

    def hang_up(self) -> None:
        """Send no more. What is on its way can still be read."""

    def release(self) -> None: ...


class LocalLink:
    def __init__(self, exchange: Exchange, dialect: str) -> None:
        self._connection = exchange.connect(dialect)
        self.closed = False

    def send(self, data: bytes, more: bool = False) -> None:
        self._connection.receive(data)

    def read(self, seconds: float) -> bytes:
        data = self._connection.take()
        self.closed = not data and self._connection.closed
        return data

    def hang_up(self) -> None:
        self._connection.close("the client has left")

    def release(self) -> None:
        """The next reset does it."""


class SocketLink:
    def __init__(self, address: tuple[str, int], seconds: float) -> None:
        """Raises OSError."""
        self._socket = socket.create_connection(address, seconds)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.closed = False

    def send(self, data: bytes, more: bool = False) -> None:
        with suppress(OSError):  # The next read tells.
            self._socket.sendall(data)
        if more:
            time.sleep(_SPLIT_SECONDS)

    def read(self, seconds: float) -> bytes:
        self._socket.settimeout(seconds)
        try:
            data = self._socket.recv(1 << 16)
        except TimeoutError:
            return b""
        except OSError:
            data = b""
        self.closed = not data
        return data

    def hang_up(self) -> None:
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_WR)

    def release(self) -> None:
        self._socket.close()
