"""The asyncio client."""

from __future__ import annotations

import time
from collections.abc import Callable
from itertools import islice
from typing import TYPE_CHECKING, Any, Self, Unpack

from nyxsim.clients.binary_session import BinarySession
from nyxsim.clients.details import Price, stated
from nyxsim.clients.errors import ClientError, Rejected
from nyxsim.clients.fix_session import FixSession
from nyxsim.clients.link import Link
from nyxsim.clients.orders import Order
from nyxsim.clients.session import ClientSession, Sent, Trace
from nyxsim.engine.orders import Side
from nyxsim.engine.timers import from_datetime
from nyxsim.protocols.dialect import Dialect
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.protocols.fix import FixDialect
from nyxsim.protocols.session import Logon
from nyxsim.protocols.trading import BadRequest, Instructions, Status
from nyxsim.protocols.wire import Message

if TYPE_CHECKING:
    from nyxsim.exchange import Settings

_RECONNECT_ATTEMPTS = 3


def _session(dialect: Dialect, logon: Logon, settings: Settings | None) -> ClientSession:
    if not isinstance(dialect, FixDialect):
        return BinarySession(dialect, logon)
    if settings and settings.clock == "manual":
        start = from_datetime(settings.clock_start)  # So that the same script sends the same bytes.
        return FixSession(dialect, logon, lambda: start)
    return FixSession(dialect, logon, time.time_ns)


class AsyncClient:
    """One user's session. Use it as `async with AsyncClient("ALICE") as alice`.

    A request returns once its immediate answers are in, and raises `Rejected` if it is refused. With
    `block=False` it returns as soon as it is sent, and `sync` collects the refusals.
    """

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
        if dialect not in DIALECTS:
            raise BadRequest(f"there is no dialect {dialect!r}; there are {', '.join(DIALECTS)}")
        spoken = settings.dialect(dialect) if settings else DIALECTS[dialect]()
        if port is None:
            port = settings.port(dialect) if settings else spoken.port
        if not (isinstance(port, int) and 0 < port < 65536):
            raise BadRequest(f"the port to connect to must be from 1 to 65535, not {port!r}")
        if not timeout > 0 or auto_reconnect < 0:
            raise BadRequest("timeout must be above 0, and auto_reconnect a number of attempts from 0")
        self.user = user
        self._timeout = timeout
        self._attempts = max(auto_reconnect, _RECONNECT_ATTEMPTS)
        self._session = _session(spoken, Logon(user, 0, cancel_on_disconnect, verbose), settings)
        self._session.trace = trace
        if settings and (own := settings.user(user)):
            self._session.translator.debit_is_positive = own.debit_is_positive
        host = host or (settings.host if settings else "127.0.0.1")
        self._link = Link(self._session, host, port, timeout, auto_reconnect)

    async def __aenter__(self) -> Self:
        await self.connect()
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    @property
    def connected(self) -> bool:
        return self._session.ready

    @property
    def orders(self) -> list[Order]:
        """Today's orders, oldest first, with those of earlier runs."""
        return list(self._session.blotter.orders)

    async def connect(self) -> None:
        """Log on, and read the replay of the day so far."""
        await self._link.connect()

    async def reconnect(self) -> None:
        """Log on again, read what was missed, and resend the requests that the exchange never processed."""
        await self._link.connect(self._attempts)

    async def close(self) -> None:
        """Wait for the answers to pipelined requests, if there is a connection, and end it."""
        try:
            if self.connected and not self._session.settled:
                await self._link.sync()
        except ClientError:
            pass  # They stay pending, and `reconnect` would settle them.
        finally:
            await self._link.close()

    async def buy(
        self,
        symbol: str,
        size: int,
        price: Price | None = None,
        *,
        block: bool = True,
        **instructions: Unpack[Instructions],
    ) -> Order:
        details = stated(symbol, Side.BUY, size, price, instructions)
        return await self._request(lambda: self._session.enter(details), block)

    async def sell(
        self,
        symbol: str,
        size: int,
        price: Price | None = None,
        *,
        block: bool = True,
        **instructions: Unpack[Instructions],
    ) -> Order:
        details = stated(symbol, Side.SELL, size, price, instructions)
        return await self._request(lambda: self._session.enter(details), block)

    async def replace(
        self,
        order: Order | int,
        size: int | None = None,
        price: Price | None = None,
        *,
        block: bool = True,
        **instructions: Unpack[Instructions],
    ) -> Order:
        """Change what is given and keep the rest. `size` is the new total, counting what has filled."""
        found = self._session.blotter.find(order)
        if found.details is None and self._session.translator.asks_status:
            await self.status(order)
        return await self._request(
            lambda: self._session.replace(found, size, price, instructions, block), block
        )

    async def cancel(self, order: Order | int, *, block: bool = True) -> Order:
        found = self._session.blotter.find(order)
        return await self._request(lambda: self._session.cancel(found), block)

    async def cancel_all(self, firm: str = "") -> list[Order]:
        """Send a bulk cancel, for this user or a whole firm. Returns this user's orders that it ended."""
        live = [order for order in self.orders if not order.done]
        await self._request(lambda: self._session.cancel_all(firm), True)
        return [order for order in live if order.status is Status.CANCELLED]

    async def status(self, order: Order | int, *, block: bool = True) -> Order:
        """Ask the exchange about an order. That fills in the details of one from an earlier run.

        In a dialect with no such request, the order stands as its reports so far describe it.
        """
        found = self._session.blotter.find(order)
        if not self._session.translator.asks_status:
            await self._link.writable()
            if block:
                await self._link.sync()
            if found not in self._session.blotter.orders:
                raise BadRequest(f"no report has told of an order {found.client_id}")
            return found
        return await self._request(lambda: self._session.status(found), block)

    async def send(self, type: str, /, *, block: bool = True, **fields: Any) -> list[Message]:
        """Send any message of the wire reference. Returns all that came until its answers were in."""
        session = self._session
        await self._link.writable()
        before = session.delivered
        session.send(type, fields)
        if not block:
            self._link.flush()
            return []
        await self._link.sync()
        return list(islice(reversed(session.inbox), session.delivered - before))[::-1]

    async def sync(self) -> list[Rejected]:
        """Wait for all that the exchange has to say so far. Returns the refusals that no call has raised."""
        await self._link.writable()
        await self._link.sync()
        refusals, self._session.refusals = self._session.refusals, []
        return refusals

    async def wait_for(
        self, order: Order | int, until: str | Callable[[Order], bool], timeout: float | None = None
    ) -> Order:
        """Wait for an order to have a status, or to pass a test. If it ends first, that is an error."""
        found = self._session.blotter.find(order)
        if not callable(until) and until not in list(Status):
            raise BadRequest(f"there is no status {until!r}; there are {', '.join(Status)}")
        met = until if callable(until) else lambda order: order.status == until
        what = f"order {found.client_id} to {'pass the test' if callable(until) else f'be {until}'}"
        await self._link.until(lambda: found.done or met(found), what, self._seconds(timeout))
        if not met(found):
            raise found.rejection or ClientError(f"waited for {what}, but it ended as {found.status}")
        return found

    async def next_message(self, type: str | None = None, timeout: float | None = None) -> Message:
        """The oldest application message not yet taken. With a `type`, those of other types are dropped."""
        inbox, layouts = self._session.inbox, self._session.dialect.seq_num_readers
        if type is not None and all(layout.id != type for layout in layouts):
            raise BadRequest(f"there is no application message of type {type!r}")

        def arrived() -> bool:
            while inbox and type not in (None, inbox[0].type):
                inbox.popleft()
            return bool(inbox)

        what = f"a message of type {type}" if type else "a message"
        await self._link.until(arrived, what, self._seconds(timeout))
        return inbox.popleft()

    def _seconds(self, timeout: float | None) -> float:
        return self._timeout if timeout is None else timeout

    async def _request(self, submit: Callable[[], Sent], block: bool) -> Order:
        await self._link.writable()
        sent = submit()
        if not block:
            self._link.flush()
            return sent.order
        sent.awaited = True
        try:
            await self._link.sync()
        except ClientError:
            if sent.rejection is None:
                raise
        finally:
            sent.awaited = False
        if sent.rejection:
            raise sent.rejection
        return sent.order
