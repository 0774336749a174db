"""The exchange that a capture is played to: one in this process, or a running server."""

from __future__ import annotations

import selectors
import socket
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping

from nyxsim.engine.timers import from_datetime
from nyxsim.exchange import Exchange, Settings
from nyxsim.exchange.connection import Connection
from nyxsim.exchange.settings import LAST_MOMENT
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.session import Role
from nyxsim.protocols.wire import FramingError
from nyxsim.textfile import InputError

Address = tuple[str, int]
_BATCH = 32_768


class Line:
    """One connection, from the client's end. It answers Test Requests, and hands on all but heartbeats."""

    def __init__(self, dialect: Dialect, listener: Callable[[bytes], None]) -> None:
        self.dialect = dialect
        self.outgoing = bytearray()
        self.closed = False
        self.heartbeats = 0
        self.answers = 0
        self._listener = listener
        self._framer = dialect.wire.framer()
        self.voice = dialect.replay.voice(dialect.heartbeat)

    def receive(self, data: bytes, now: int) -> None:
        self._framer.feed(data)
        for layout, frame in self._framer.frames():
            role = self.dialect.role(layout)
            if role is Role.TEST_REQUEST:
                self.outgoing += self.voice.reply(self.dialect.wire.decode(frame), now)
            elif role is Role.HEARTBEAT:
                self.heartbeats += self.voice.is_echo(frame)
            else:
                self.answers += 1
                self._listener(frame)


class Venue(ABC):
    real_time = False

    @abstractmethod
    def connect(self, line: Line) -> None: ...

    @abstractmethod
    def send(self, line: Line, frame: bytes) -> None:
        """It is acted on after everything that was sent before, on any line."""

    @abstractmethod
    def settle(self, line: Line) -> None:
        """Return once the line has had every answer to what was sent so far."""

    @abstractmethod
    def close(self, line: Line) -> None: ...

    @abstractmethod
    def advance(self, now: int) -> None:
        """The capture has reached this time."""

    def wait(self, seconds: float) -> None:
        time.sleep(seconds)


class InProcess(Venue):
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._exchange: Exchange | None = None
        self._connections: dict[Line, Connection] = {}
        self._lines: dict[Connection, Line] = {}

    def advance(self, now: int) -> None:
        if now >= from_datetime(LAST_MOMENT):
            now = 0
        if self._exchange is None:
            self._exchange = Exchange(self._settings, now or None)
        self._exchange.advance(now)
        self._deliver()

    def connect(self, line: Line) -> None:
        assert self._exchange
        connection = self._connections[line] = self._exchange.connect(line.dialect.name)
        self._lines[connection] = line

    def send(self, line: Line, frame: bytes) -> None:
        if self._exchange and (connection := self._connections.get(line)):
            connection.receive(line.voice.said(frame, self._exchange.now))
            self._deliver()

    def settle(self, line: Line) -> None:
        """Nothing is ever on its way."""

    def close(self, line: Line) -> None:
        if connection := self._connections.get(line):
            connection.close("the recorded connection ends")
            self._deliver()

    def _deliver(self) -> None:
        while self._exchange and (stirred := self._exchange.flush()):
            for connection in stirred:
                if line := self._lines.get(connection):
                    while data := connection.take():
                        line.receive(data, self._exchange.now)
                    if line.outgoing:
                        connection.receive(bytes(line.outgoing))
                        line.outgoing.clear()
                    if connection.closed:
                        line.closed = True
                        del self._connections[line], self._lines[connection]


class Remote(Venue):
    """A Heartbeat follows every answer owed before its Test Request, so no wait here is a guess."""

    real_time = True

    def __init__(self, addresses: Mapping[str | None, Address], timeout: float) -> None:
        """`addresses` are by dialect. One under None serves a capture of a single dialect."""
        self._addresses = dict(addresses)
        self._timeout = timeout
        self._selector = selectors.DefaultSelector()
        self._sockets: dict[Line, socket.socket] = {}
        self._names: dict[Line, str] = {}
        self._busy: Line | None = None
        self._unsettled = 0

    def advance(self, now: int) -> None:
        """The server has its own clock."""

    def connect(self, line: Line) -> None:
        name = line.dialect.name
        if name not in self._addresses and None in self._addresses:
            self._addresses[name] = self._addresses.pop(None)
        if name not in self._addresses:
            raise InputError(f"the capture has a session of {name}: add --to {name}=HOST:PORT")
        host, port = self._addresses[name]
        try:
            link = socket.create_connection((host, port), self._timeout)
        except (OSError, UnicodeError) as error:
            why = getattr(error, "strerror", None) or error
            raise InputError(f"cannot connect to {name} at {host}:{port}: {why}") from None
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        link.setblocking(False)
        self._sockets[line], self._names[line] = link, f"{host}:{port}"
        self._selector.register(link, selectors.EVENT_READ, line)

    def send(self, line: Line, frame: bytes) -> None:
        if self._busy and (self._busy is not line or self._unsettled > _BATCH):
            self._sound(self._busy)
        if line.closed:
            return
        line.outgoing += line.voice.said(frame, time.time_ns())
        if line.answers:
            self._busy, self._unsettled = line, self._unsettled + len(frame)
            return
        # Nothing may follow a Logon until it is answered.
        name = self._names[line]
        self._until(line, lambda: line.answers > 0)
        if not line.answers and frame.startswith(line.dialect.logon_start):
            raise InputError(f"{name} hung up on a Logon: is it a {line.dialect.name} port?")

    def settle(self, line: Line) -> None:
        if self._busy and self._busy is not line:
            self._sound(self._busy)
        self._sound(line)

    def close(self, line: Line) -> None:
        self.settle(line)
        if link := self._sockets.get(line):
            # The server's own close shows that it has dealt with ours, as the next Logon may need.
            try:
                link.shutdown(socket.SHUT_WR)
                self._until(line, lambda: False)
            except OSError:
                self._drop(line)

    def wait(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            self._exchange_bytes(min(left, 1))

    def _sound(self, line: Line) -> None:
        self._busy, self._unsettled = None, 0
        if not line.closed:
            heard = line.heartbeats
            line.outgoing += line.voice.said(line.dialect.test_request, time.time_ns())
            self._until(line, lambda: line.heartbeats > heard)

    def _until(self, line: Line, done: Callable[[], bool]) -> None:
        answers, deadline = line.answers, time.monotonic() + self._timeout
        while not line.closed and not done():
            if line.answers > answers:
                answers, deadline = line.answers, time.monotonic() + self._timeout
            if time.monotonic() > deadline:
                raise InputError(f"{self._names[line]} has not answered for {self._timeout:g} s")
            self._exchange_bytes(0.002 if len(line.outgoing) > _BATCH * 2 else 0.05)

    def _exchange_bytes(self, seconds: float) -> None:
        for line in [line for line in self._sockets if line.outgoing]:
            try:
                del line.outgoing[: self._sockets[line].send(line.outgoing)]
            except BlockingIOError:
                pass
            except OSError:
                line.outgoing.clear()
        for key, _ in self._selector.select(seconds):
            line = key.data
            try:
                data = self._sockets[line].recv(1 << 18)
                line.receive(data, time.time_ns())
            except BlockingIOError:
                continue
            except FramingError as error:
                raise InputError(f"{self._names[line]} does not speak {line.dialect.name}: {error}") from None
            except OSError:
                data = b""
            if not data:
                self._drop(line)

    def _drop(self, line: Line) -> None:
        line.closed = True
        del self._names[line]
        link = self._sockets.pop(line)
        self._selector.unregister(link)
        link.close()
