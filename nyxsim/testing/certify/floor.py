"""The venue as the checklist sees it: one client, bounded waits, and the other side of its orders."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from typing import TypeVar

from nyxsim.engine.events import Trade
from nyxsim.engine.orders import Order, Side, Validity
from nyxsim.engine.prices import format_price
from nyxsim.exchange import Connection, Settings
from nyxsim.exchange.session import Session
from nyxsim.exchange.settings import standard_ports
from nyxsim.protocols.replay import Topic
from nyxsim.protocols.session import NO_REPLAY, Logon, Role
from nyxsim.protocols.trading import Details
from nyxsim.protocols.wire import Message
from nyxsim.server import Server
from nyxsim.testing.certify.order_types import enter
from nyxsim.testing.conversation import Conversation

T = TypeVar("T")
_COUNTERPARTY = "CERTF"
_LOOK_SECONDS = 0.1


class Failed(Exception):
    """The client did not do what the step asks."""


class Floor:
    """It shares the server's loop and wakes before the next read, so a quick client cannot outrun it."""

    session: Session
    """The client's, once it has logged on."""

    def __init__(self, dialect: str, port: int, timeout: float) -> None:
        settings = Settings.model_validate(
            {
                "ports": dict.fromkeys(standard_ports(), 0) | {dialect: port},
                "clock": "manual",
                "clock_start": datetime.now(UTC),
                "sessions": {"strict_numbering": True},
            }
        )
        self._news = asyncio.Event()
        conversation = Conversation(self._news.set)
        self.entries = conversation.entries
        self.server = Server(settings, taps=[conversation])
        self.dialect = self.server.exchange.dialects[dialect]
        self.exit_status: Callable[[], int | None] = lambda: None
        self.mark = 0
        """Where in `entries` the present step began."""
        self._timeout = timeout
        self._seen: set[int] = set()
        self._counterparty: Connection | None = None
        self._counter_orders = 0

    async def until(self, found: Callable[[], T | None], what: str) -> T:
        loop = asyncio.get_running_loop()
        deadline = loop.time() + self._timeout
        while not (result := found()):
            if (status := self.exit_status()) is not None:
                raise Failed(f"the client exited with status {status} before {what}")
            if (left := deadline - loop.time()) <= 0:
                raise Failed(f"waited {self._timeout:g} s for {what}")
            self._news.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(min(left, _LOOK_SECONDS)):
                    await self._news.wait()
        return result

    async def logon(self) -> None:
        def admitted() -> Session | None:
            known = getattr(self, "session", None)
            for entry in self.entries[self.mark :]:
                connection = entry.connection
                if connection.dialect is not self.dialect:
                    continue
                if connection.closed and not connection.session and entry.inbound and entry.frame:
                    raise Failed(connection.close_reason)
                if not connection.closed and connection.session and known in (None, connection.session):
                    return connection.session
            return None

        self.session = await self.until(admitted, "a Logon")

    async def answer(self, found: Callable[[], T | None], what: str, *, refusable: bool = False) -> T:
        """As `until`, but the end of the connection fails it at once, and so does a refused request."""
        connection, start = self.session.connection, len(self.entries)

        def looked() -> T | None:
            if result := found():
                return result
            if not refusable and (refusal := next(self.messages(Topic.REFUSAL, start), None)):
                raise Failed(f"the exchange refused a request: {refusal}")
            if connection is None or connection.closed:
                raise Failed(f"the connection closed before {what}: {connection and connection.close_reason}")
            return None

        return await self.until(looked, what)

    async def new_order(self, what: str) -> Order:
        def entered() -> Order | None:
            ids = (each for each in self.session.gateway.participant.ids.values() if each not in self._seen)
            return next(filter(None, map(self.server.exchange.engine.lookup, ids)), None)

        order = await self.answer(entered, what)
        self._seen.add(order.id)
        return order

    def forget_orders(self) -> None:
        """No order so far will count as a new one."""
        self._seen.update(self.session.gateway.participant.ids.values())

    def messages(self, kind: Topic | Role, start: int, *, inbound: bool = False) -> Iterator[Message]:
        for entry in self.entries[start:]:
            if entry.connection.session is self.session and entry.inbound == inbound and entry.layout:
                message, role = self.dialect.wire.decode(entry.frame), self.dialect.role(entry.layout)
                if kind is (self.dialect.replay.kind(message)[1] if role is Role.APPLICATION else role):
                    yield message

    def fill(self, order: Order, size: int) -> Trade:
        exchange, guide, symbol = self.server.exchange, self.dialect.replay, order.book.instrument.symbol
        listings = map(guide.listing, self.messages(Topic.ENTER, 0, inbound=True))
        listing = next((each for each in listings if each and each.symbol == symbol), None)
        if listing is None or not order.price:
            raise Failed("the exchange cannot trade with this order: use a limit order in one instrument")
        if self._counterparty is None:
            self._counterparty = exchange.connect(self.dialect.name)
            self._counterparty.receive(self.dialect.write_logon(Logon(_COUNTERPARTY, NO_REPLAY)))
        instructions = listing.instructions.copy()
        instructions["validity"] = Validity.IOC
        details = Details(symbol, Side(-order.side), size, Decimal(format_price(order.price)), instructions)
        self._counter_orders += 1
        before = exchange.engine.ledger.trade_count
        enter(self._counterparty, details, self._counter_orders, _COUNTERPARTY, exchange.now)
        self.flush()
        if (trade := exchange.engine.ledger.find_trade(before + 1)) is None:
            raise Failed(f"the exchange could not trade with the order in {symbol}: use a share")
        return trade

    def flush(self) -> None:
        """Any operation ends with the server sending what is owed."""
        self.server.control.clock()
