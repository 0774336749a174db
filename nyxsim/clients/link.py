"""The socket under a session: connecting, waiting, and connecting again."""

from __future__ import annotations

import asyncio
import os
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from nyxsim.clients.errors import ClientError, Disconnected, LogonRejected, TimedOut
from nyxsim.clients.session import TICK_SECONDS, ClientSession
from nyxsim.protocols.session import LogonRefusal, State

_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 2.0
_GOODBYE_SECONDS = 1.0
# The exchange may not have noticed yet that the old connection is dead.
_PASSING_REFUSALS = (LogonRefusal.ALREADY_CONNECTED.value, LogonRefusal.UNAVAILABLE.value)


class Link(asyncio.Protocol):
    """It carries one connection at a time: each has ended before the next is made."""

    def __init__(self, session: ClientSession, host: str, port: int, timeout: float, retries: int) -> None:
        self._session = session
        self._host, self._port = host, port
        self._address = f"{host}:{port}"
        self._timeout = timeout
        self._retries = retries
        self._transport: asyncio.Transport | None = None
        self._waiters: set[asyncio.Future[None]] = set()
        self._recovery: asyncio.Task[None] | None = None
        self._established = False
        self._leaving = False
        self._blocked = False
        self._ticker: asyncio.TimerHandle | None = None

    async def connect(self, attempts: int = 1) -> None:
        await self.close()
        await self._connect(attempts)

    async def close(self) -> None:
        """Half-close and wait for the exchange to close too, so that the user may log on again at once."""
        self._established = False
        if recovery := self._recovery:
            recovery.cancel()
            await asyncio.wait([recovery])
            self._recovery = None
        if self._transport and not self._transport.is_closing():
            self._session.leave()
            self.flush()
            self._leaving = True
            with suppress(OSError):
                self._transport.write_eof()
                async with asyncio.timeout(_GOODBYE_SECONDS):
                    await self._gone()
        await self._abort()
        self._wake()

    def flush(self) -> None:
        data = self._session.take()
        if data and self._transport and not self._leaving and not self._transport.is_closing():
            self._transport.write(data)

    async def writable(self) -> None:
        await self.until(lambda: self._session.ready and not self._blocked, "room to send")

    async def sync(self) -> None:
        barrier = self._session.barrier()
        self.flush()
        await self.until(lambda: self._session.answered >= barrier, "an answer")

    async def until(self, met: Callable[[], object], what: str, seconds: float | None = None) -> None:
        """With no `seconds`, only silence times out: a long replay or a throttle is not a failure."""
        if met():
            return
        loop, limit = asyncio.get_running_loop(), self._timeout if seconds is None else seconds
        deadline = loop.time() + limit
        while not met():
            recovering = self._recovery not in (None, asyncio.current_task())
            if self._session.state is State.CLOSED and not recovering:
                raise self._session.failure.with_traceback(None)
            if not await self._news(None if recovering and seconds is None else deadline - loop.time()):
                raise TimedOut(f"waited {limit:g} s for {what} from {self._address}")
            if seconds is None:
                deadline = loop.time() + limit

    async def _news(self, seconds: float | None) -> bool:
        waiter = asyncio.get_running_loop().create_future()
        self._waiters.add(waiter)
        try:
            await asyncio.wait([waiter], timeout=seconds)
        finally:
            self._waiters.discard(waiter)
        return waiter.done()

    def _wake(self) -> None:
        while self._waiters:
            self._waiters.pop().set_result(None)

    async def _gone(self) -> None:
        while self._transport:
            await self._news(None)

    async def _abort(self) -> None:
        if self._transport:
            self._transport.abort()
            await self._gone()

    async def _connect(self, attempts: int) -> None:
        pause = _FIRST_PAUSE
        for left in reversed(range(attempts)):
            try:
                await self._log_on()
                return
            except ClientError as error:
                self._session.failure = error
                if not left or (isinstance(error, LogonRejected) and error.code not in _PASSING_REFUSALS):
                    raise
            await asyncio.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)

    async def _log_on(self) -> None:
        try:
            await self._dial()
        except LogonRejected:
            if not self._session.renumbered:
                raise
            await self._dial()

    async def _dial(self) -> None:
        try:
            async with asyncio.timeout(self._timeout):
                await asyncio.get_running_loop().create_connection(lambda: self, self._host, self._port)
        except TimeoutError:
            raise TimedOut(f"waited {self._timeout:g} s to connect to {self._address}") from None
        except (socket.gaierror, UnicodeError):
            raise Disconnected(f"cannot connect to {self._address}: no such host") from None
        except OSError as error:
            cause = os.strerror(error.errno).lower() if error.errno else "no address answers"
            advice = "Is `nyxsim serve` running?"
            raise Disconnected(f"cannot connect to {self._address}: {cause}. {advice}") from None
        try:
            await self.until(lambda: self._session.ready, "a Logon and its replay")
        except BaseException:
            await self._abort()
            raise
        self._established = True

    async def _recover(self) -> None:
        try:
            with suppress(ClientError):  # It is the session's failure now, and the next call raises it.
                await self._connect(self._retries)
        finally:
            self._recovery = None
            self._wake()

    def connection_made(self, transport: Any) -> None:
        self._transport, self._leaving, self._blocked = transport, False, False
        self._session.open()
        self._tick()

    def _tick(self) -> None:
        self._session.tick()
        self.flush()
        self._ticker = asyncio.get_running_loop().call_later(TICK_SECONDS, self._tick)

    def data_received(self, data: bytes) -> None:
        self._session.receive(data)
        self.flush()
        if self._session.state is State.CLOSED and self._transport:
            self._transport.abort()
        else:
            self._wake()

    def connection_lost(self, error: Exception | None) -> None:
        self._transport = None
        if self._ticker:
            self._ticker.cancel()
        how = (
            f"was lost: {error!r}" if error else "was closed" + ("" if self._leaving else " by the exchange")
        )
        self._session.close(Disconnected(f"the connection to {self._address} {how}"))
        if self._established and self._retries:
            self._recovery = asyncio.create_task(self._recover())
        self._established = False
        self._wake()

    def pause_writing(self) -> None:
        self._blocked = True

    def resume_writing(self) -> None:
        self._blocked = False
        self._wake()
