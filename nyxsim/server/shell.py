"""The server, and the link that joins each socket to its connection."""

from __future__ import annotations

import asyncio
import logging
import socket
import struct
import time
from collections.abc import Callable, Coroutine, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeVar

from nyxsim.engine.timers import SECOND
from nyxsim.exchange import Connection, Exchange, Operator, Settings
from nyxsim.exchange.arguments import Conflict
from nyxsim.exchange.state import StateStore
from nyxsim.garbage import collect_young
from nyxsim.server.listening import ListenError, listen
from nyxsim.server.taps import ByteTap, Ending, Tap
from nyxsim.textfile import InputError

T = TypeVar("T")
log = logging.getLogger("nyxsim")

_WRITE_MESSAGES = 8192
"""A long replay leaves in pieces of this many messages, so that it is never held in memory twice."""
_UNREAD_BYTES = 1 << 20
"""Past this much throttled input the socket is not read, and TCP holds the client back."""
_LINGER_SECONDS = 2.0
_TURN_SECONDS = 0.003
_LEAST_SHARE, _MOST_SHARE = 1024, 1 << 16
"""How many bytes of one client's input a turn may serve."""


def run(main: Coroutine[Any, Any, T]) -> T:
    """Run a coroutine on uvloop, or on plain asyncio where uvloop is not installed."""
    try:
        import uvloop
    except ImportError:
        return asyncio.run(main)
    return uvloop.run(main)


def label(connection: Connection) -> str:
    user = f" {connection.session.user}" if connection.session else ""
    return f"{connection.dialect.name} #{connection.number}{user}"


class Server:
    """Every gateway of one venue. Use it as `async with Server() as server`."""

    def __init__(
        self,
        settings: Settings | None = None,
        *,
        any_port: bool = False,
        taps: Sequence[Tap] = (),
        state: str | Path | None = None,
    ) -> None:
        """`state` is a folder that keeps the venue across restarts."""
        self.settings = settings or Settings()
        self._real_time = self.settings.clock == "real"
        now = time.time_ns() if self._real_time else None
        self.store = None if state is None else StateStore(state, self.settings, now)
        self.exchange = self.store.exchange if self.store else Exchange(self.settings, now)
        self.failure: InputError | None = None
        """Why it has stopped answering, if it has. `failed` is then set."""
        self.failed = asyncio.Event()
        self.exchange.note = lambda connection, text: log.info("%s %s", label(connection), text)
        self.control = Operator(self.exchange, self._operation)
        self.ports: dict[str, int] = {}
        self._any_port = any_port
        self._taps = taps
        self._listeners: list[asyncio.Server] = []
        self._links: dict[Connection, _Link] = {}
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_due: int | None = None
        for tap in taps:
            tap.attached(self)

    async def __aenter__(self) -> Self:
        await self.start()
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.stop()

    def address(self, name: str) -> tuple[str, int]:
        return self.settings.host, self.ports[name]

    @contextmanager
    def tapped(self, see: Callable[[Connection, bool, bytes], None]) -> Iterator[None]:
        """For a while, show `see` each connection's bytes, and whether they are coming in."""
        tap = ByteTap(see)
        self._taps = [*self._taps, tap]
        try:
            yield
        finally:
            self._taps = [each for each in self._taps if each is not tap]

    async def start(self) -> None:
        loop = asyncio.get_running_loop()
        try:
            for name in self.exchange.dialects:
                listener = await loop.create_server(
                    partial(_Link, self, name), sock=self.bind(name), backlog=4096
                )
                self._listeners.append(listener)
        except ListenError:
            await self.stop()
            raise
        self._tick()
        self._flush()

    def bind(self, name: str) -> socket.socket:
        """A listening socket on the port that the settings give to `name`."""
        listening = listen(name, self.settings.host, 0 if self._any_port else self.settings.port(name))
        self.ports[name] = listening.getsockname()[1]
        return listening

    async def stop(self) -> None:
        """Send every client what it is owed, and close. No order or quote is cancelled."""
        for listener in self._listeners:
            listener.close()
        self._listeners.clear()
        with self._turn():
            for tap in self._taps:
                tap.stopping()
            for connection in list(self.exchange.connections.values()):
                connection.suspend("the exchange is stopping")
        links = list(self._links.values())
        for link in links:
            link.hang_up()
        await asyncio.gather(*(link.gone.wait() for link in links))
        if self._alarm:
            self._alarm.cancel()
        if self.store:
            self.store.close()
            self.store = None

    @contextmanager
    def _turn(self) -> Iterator[None]:
        self._tick()
        try:
            yield
        finally:
            self._flush()

    @contextmanager
    def _operation(self) -> Iterator[None]:
        with self._turn():
            yield
        if self.failure:
            raise Conflict(str(self.failure))

    def _tick(self) -> None:
        if self._real_time:
            timers = self.exchange.timers
            due = timers.next_due
            timers.advance(time.time_ns())
            if due is not None and due <= timers.now:
                # What timers send leaves before the next input, so that a recording can tell the two apart.
                for tap in self._taps:
                    tap.timers_fired()
                self._flush()

    def _flush(self) -> None:
        if self.exchange.faults.due:  # What a fault's disconnection cancels is stored before it is told.
            self.exchange.faults.settle()
        while self._commit() and (stirred := self.exchange.flush()):
            for connection in stirred:
                if link := self._links.get(connection):
                    link.write()
        due = self.exchange.timers.next_due
        if due != self._alarm_due and self._real_time:
            if self._alarm:
                self._alarm.cancel()
            self._alarm_due = due
            if due is not None:
                # The loop counts whole milliseconds, and an alarm that rings early would only be set again.
                delay = (due - time.time_ns()) / SECOND + 0.001
                self._alarm = asyncio.get_running_loop().call_later(delay, self._ring)

    def _commit(self, *, state: bool = True) -> bool:
        """Whether what the exchange has to say may leave."""
        if not self.failure:
            try:
                if self.store and state:
                    self.store.commit()
                for tap in self._taps:
                    tap.commit()
            except InputError as error:
                self.failure = error
                self.failed.set()
        if self.failure:
            for link in self._links.values():
                link.abort()
        return not self.failure

    def _ring(self) -> None:
        self._alarm_due = None
        self._tick()
        self._flush()


class _Link(asyncio.Protocol):
    """One socket, and the connection that it carries."""

    _transport: asyncio.Transport
    _connection: Connection

    def __init__(self, server: Server, dialect: str) -> None:
        self.gone = asyncio.Event()
        self._server = server
        self._dialect = dialect
        self._blocked = False
        self._held = False
        self._reading = True
        self._unserved = b""
        self._share = 4 * _LEAST_SHARE
        self._peer_done = False
        self._shut = False
        self._linger: asyncio.TimerHandle | None = None

    def connection_made(self, transport: Any) -> None:
        server, self._transport = self._server, transport
        with server._turn():
            connection = self._connection = server.exchange.connect(self._dialect)
            server._links[connection] = self
            client, gateway = (
                (transport.get_extra_info(end) or ("0.0.0.0", 0))[:2] for end in ("peername", "sockname")
            )
            log.info("%s connected from %s:%s", label(connection), *client)
            for tap in server._taps:
                tap.opened(connection, client, gateway)

    def data_received(self, data: bytes) -> None:
        if self._unserved:
            self._unserved += data
        elif len(data) <= _LEAST_SHARE:
            self._serve(data)
        else:
            self._unserved = data
            self._take_turn()

    def _take_turn(self) -> None:
        """Serve a share of a large read, sized by how long the last one took, and let the others go next."""
        data, self._unserved = self._unserved[: self._share], self._unserved[self._share :]
        started = time.perf_counter()
        self._serve(data)
        collect_young()
        affordable = len(data) * _TURN_SECONDS / max(time.perf_counter() - started, 1e-6)
        self._share = max(int(min(affordable, 2 * self._share, _MOST_SHARE)), _LEAST_SHARE)
        if self._connection.closed or self._server.failure:
            self._unserved = b""
        self.pace_reading()
        if self._unserved:
            asyncio.get_running_loop().call_soon(self._take_turn)

    def _serve(self, data: bytes) -> None:
        server, connection = self._server, self._connection
        server._tick()
        for tap in server._taps:
            tap.received(connection, data)
        connection.receive(data)
        server._flush()
        if connection.unread > _UNREAD_BYTES:
            self.pace_reading()

    def eof_received(self) -> bool:
        self._peer_done = True
        with self._server._turn():
            self._end(Ending.CLOSE, "by the client")
        self.write()
        return True

    def connection_lost(self, error: Exception | None) -> None:
        server, self._blocked = self._server, True
        if self._unserved:  # What has been read is served, though its sender did not wait for the answers.
            asyncio.get_running_loop().call_soon(self.connection_lost, error)
            return
        with server._turn():
            del server._links[self._connection]
            self._end(Ending.GONE, f"lost ({error})" if error else "lost")
        if self._linger:
            self._linger.cancel()
        self.gone.set()

    def pause_writing(self) -> None:
        self._blocked = True

    def resume_writing(self) -> None:
        self._blocked = False
        self.write()

    def pace_reading(self) -> None:
        wanted = not self._unserved and self._connection.unread <= _UNREAD_BYTES
        if wanted != self._reading and not self._transport.is_closing():
            self._reading = wanted
            (self._transport.resume_reading if wanted else self._transport.pause_reading)()

    def write(self) -> None:
        connection, transport = self._connection, self._transport
        while not (self._blocked or transport.is_closing()) and (data := connection.take(_WRITE_MESSAGES)):
            if taps := self._server._taps:
                for tap in taps:
                    tap.sent(connection, data)
                if not self._server._commit(state=False):
                    return
            transport.write(data)
        if (self._blocked or transport.is_closing()) != self._held:
            self._hold(not self._held)
        most = self._server.settings.limits.backlog
        if (self._blocked or connection.line) and connection.backlog > most:
            self._end(Ending.DROP, f"it does not read, and over {most} messages wait (limits.backlog)")
            self._server._commit()  # Its orders' end can be news to the links that write next.
        if connection.closed:
            self._wind_up()
        elif not self._reading:
            self.pace_reading()

    def abort(self) -> None:
        self._transport.abort()

    def hang_up(self) -> None:
        self._peer_done = True
        self.write()

    def _hold(self, held: bool) -> None:
        if held and self._linger:  # It is closed and has sent its last, so there is nothing to hold.
            return
        self._held = held
        for tap in self._server._taps:
            tap.held(self._connection, held)

    def _end(self, ending: Ending, reason: str) -> None:
        for tap in self._server._taps:
            tap.ended(self._connection, ending)
        self._connection.close(reason, abandon=ending is not Ending.CLOSE)

    def _wind_up(self) -> None:
        """Half-close first: closing over unread input would reset the socket, and lose the last answers."""
        transport = self._transport
        if self._linger is None:
            self._linger = asyncio.get_running_loop().call_later(_LINGER_SECONDS, transport.abort)
            if self._connection.resets and not transport.is_closing():
                no_linger = struct.pack("ii", 1, 0)
                transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, no_linger)
        if self._blocked or transport.is_closing():
            return
        if self._peer_done or self._connection.resets:
            transport.close()
        elif not self._shut:
            self._shut = True
            self.pace_reading()
            try:
                transport.write_eof()
            except OSError:
                transport.abort()
