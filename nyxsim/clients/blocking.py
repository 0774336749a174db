"""The blocking client: an `AsyncClient` on a thread of its own, which answers while the caller sleeps."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable, Coroutine
from functools import wraps
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Self, TypeVar

from nyxsim.clients.async_client import AsyncClient
from nyxsim.clients.errors import ClientError
from nyxsim.clients.orders import Order
from nyxsim.clients.session import Trace

if TYPE_CHECKING:
    from nyxsim.exchange import Settings

P = ParamSpec("P")
T = TypeVar("T")


def blocking(
    method: Callable[Concatenate[Any, P], Coroutine[Any, Any, T]],
) -> Callable[Concatenate[Client, P], T]:
    @wraps(method)
    def call(self: Client, /, *args: P.args, **kwargs: P.kwargs) -> T:
        return self._run(method(self._client, *args, **kwargs))

    return call


class Client:
    """`AsyncClient` without the awaits. Use it as `with Client("ALICE") as alice`."""

    _kind = AsyncClient

    def __init__(
        self,
        user: str,
        host: str | None = None,
        port: int | None = None,
        *,
        dialect: str = "utp-eu",
        settings: Settings | None = None,
        verbose: bool = False,
        cancel_on_disconnect: bool = False,
        auto_reconnect: int = 0,
        timeout: float = 5.0,
        trace: Trace | None = None,
    ) -> None:
        self.user = user
        self._client = self._kind(
            user,
            host,
            port,
            dialect=dialect,
            settings=settings,
            verbose=verbose,
            cancel_on_disconnect=cancel_on_disconnect,
            auto_reconnect=auto_reconnect,
            timeout=timeout,
            trace=trace,
        )
        self._worker: _Worker | None = None

    def __enter__(self) -> Self:
        self.connect()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def connected(self) -> bool:
        return self._client.connected

    @property
    def orders(self) -> list[Order]:
        return self._client.orders

    def connect(self) -> None:
        """Log on, and read the replay of the day so far."""
        self._start(self._client.connect())

    def reconnect(self) -> None:
        """Log on again, read what was missed, and resend the requests that the exchange never processed."""
        self._start(self._client.reconnect())

    def close(self) -> None:
        """Wait for the answers to pipelined requests, and end the connection and its thread."""
        if worker := self._worker:
            try:
                worker.run(self._client.close())
            finally:
                self._worker = None
                worker.stop()

    buy = blocking(AsyncClient.buy)
    sell = blocking(AsyncClient.sell)
    replace = blocking(AsyncClient.replace)
    cancel = blocking(AsyncClient.cancel)
    cancel_all = blocking(AsyncClient.cancel_all)
    status = blocking(AsyncClient.status)
    send = blocking(AsyncClient.send)
    sync = blocking(AsyncClient.sync)
    wait_for = blocking(AsyncClient.wait_for)
    next_message = blocking(AsyncClient.next_message)

    def _start(self, logon: Coroutine[Any, Any, None]) -> None:
        self._worker = self._worker or _Worker(f"nyxsim {self.user}")
        try:
            self._worker.run(logon)
        except BaseException:
            self.close()
            raise

    def _run(self, call: Coroutine[Any, Any, T]) -> T:
        if self._worker:
            return self._worker.run(call)
        # A closed client has nothing to wait for: the call answers from what has come, or fails at once.
        worker = _Worker(f"nyxsim {self.user}")
        try:
            return worker.run(call)
        finally:
            worker.stop()


class _Worker:
    def __init__(self, name: str) -> None:
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name=name, daemon=True)
        self._thread.start()

    def run(self, call: Coroutine[Any, Any, T]) -> T:
        if threading.current_thread() is self._thread:
            call.close()
            raise ClientError("a trace function cannot call its own client")
        future = asyncio.run_coroutine_threadsafe(call, self._loop)
        try:
            return future.result()
        finally:
            future.cancel()  # After Ctrl-C, the call must not go on behind the caller's back.

    def stop(self) -> None:
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()
