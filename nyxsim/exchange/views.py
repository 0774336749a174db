"""The venue as its operator sees it: plain values that never change, with prices as decimal strings."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import Any, Literal, Self

from nyxsim.engine.book import Book
from nyxsim.engine.events import Trade, TradeState
from nyxsim.engine.market import Market
from nyxsim.engine.orders import Order, Side
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import format_price
from nyxsim.engine.queues import Level
from nyxsim.engine.timers import to_datetime
from nyxsim.engine.us import USBook
from nyxsim.exchange.session import Session

Depth = dict[int | None, int]
"""Size by price, best first. Market orders, which come first, have no price."""


def price_text(price: int | None) -> str | None:
    return None if price is None else format_price(price)


def time_text(time: int) -> str:
    return to_datetime(time).isoformat(timespec="microseconds").replace("+00:00", "Z")


def displayed(book: Book, side: Side, most: int | None = None) -> Depth:
    """All that the public may know of one side's orders, down to `most` prices."""
    depth: Depth = {None: book.unpriced[side].shown} if book.unpriced[side].shown else {}
    depth.update(islice(((level.price, level.shown) for level in book.ladders[side] if level.shown), most))
    return depth


def best_first(depth: Depth, side: Side) -> Depth:
    return dict(sorted(depth.items(), key=lambda level: (level[0] is not None, -side * (level[0] or 0))))


@dataclass(frozen=True, slots=True)
class LevelView:
    price: str | None
    size: int


@dataclass(frozen=True, slots=True)
class BookView:
    phase: Phase
    bids: list[LevelView]
    asks: list[LevelView]

    @classmethod
    def of(cls, book: Book, hidden: bool) -> Self:
        return cls(book.phase, _levels(book, Side.BUY, hidden), _levels(book, Side.SELL, hidden))


def _levels(book: Book, side: Side, hidden: bool) -> list[LevelView]:
    depth = displayed(book, side)
    if hidden:
        sizes = Counter(depth)
        for price, size in book.undisplayed(side):
            sizes[price] += size
        depth = best_first(sizes, side)
    return [LevelView(price_text(price), size) for price, size in depth.items()]


@dataclass(frozen=True, slots=True)
class AwayView:
    bid: str | None
    bid_size: int
    ask: str | None
    ask_size: int

    @classmethod
    def of(cls, book: USBook) -> Self:
        (bid, bid_size), (ask, ask_size) = (book.away[side] or (None, 0) for side in Side)
        return cls(price_text(bid), bid_size, price_text(ask), ask_size)


@dataclass(frozen=True, slots=True)
class MarketView:
    name: str
    phase: Phase
    books: int

    @classmethod
    def of(cls, market: Market[Any]) -> Self:
        return cls(market.name, market.phase, len(market.books))


@dataclass(frozen=True, slots=True)
class ListingView:
    symbol: str
    phase: Phase
    last_price: str | None

    @classmethod
    def of(cls, book: Book) -> Self:
        return cls(book.instrument.symbol, book.phase, price_text(book.last_price))


@dataclass(frozen=True, slots=True)
class ClockView:
    clock: Literal["real", "manual"]
    time: str


@dataclass(frozen=True, slots=True)
class SessionView:
    dialect: str
    user: str
    connected: bool
    last_received: int
    last_sent: int
    open_orders: int

    @classmethod
    def of(cls, session: Session) -> Self:
        return cls(
            dialect=session.dialect.name,
            user=session.user,
            connected=session.connection is not None,
            last_received=session.last_received,
            last_sent=len(session.frames),
            open_orders=len(session.gateway.participant.orders),
        )


@dataclass(frozen=True, slots=True)
class OrderView:
    id: int
    client_id: int | str
    user: str
    market: str
    symbol: str
    side: Literal["buy", "sell"]
    state: str
    size: int
    filled: int
    leaves: int
    displayed: int
    limit: str | None
    working_price: str | None
    instructions: dict[str, bool | int | str]

    @classmethod
    def of(cls, order: Order) -> Self:
        book, side, queue = order.book, order.side, order.queue
        on_ladder = isinstance(queue, Level) and queue.ladder is book.ladders[side]
        return cls(
            id=order.id,
            client_id=order.client_id,
            user=order.owner.name,
            market=book.market.name,
            symbol=book.instrument.symbol,
            side="buy" if side is Side.BUY else "sell",
            state=order.end.value if order.end else "open",
            size=order.size,
            filled=order.filled,
            leaves=order.leaves,
            displayed=order.shown if on_ladder or queue is book.unpriced[side] else 0,
            limit=price_text(order.limit),
            working_price=None if order.end else price_text(book.market.working_price(order)),
            instructions={
                name: _instruction(name, value) for name, value in order.terms.instructions().items()
            },
        )


def _instruction(name: str, value: Any) -> bool | int | str:
    if name in ("stop", "peg_offset"):
        return format_price(value)
    if name == "expire_at":
        return time_text(value)
    if isinstance(value, date):
        return value.isoformat()
    return value if isinstance(value, int) else str(value)


@dataclass(frozen=True, slots=True)
class PartyView:
    user: str
    order_id: int


@dataclass(frozen=True, slots=True)
class TradeView:
    """For a routed fill, the away market's side is None."""

    id: int
    time: str
    market: str
    symbol: str
    price: str
    size: int
    state: TradeState
    buyer: PartyView | None
    seller: PartyView | None

    @classmethod
    def of(cls, trade: Trade) -> Self:
        book = trade.taker.book
        parties = {o.side: PartyView(o.owner.name, o.id) for o in (trade.taker, trade.maker) if o is not None}
        return cls(
            id=trade.id,
            time=time_text(trade.time),
            market=book.market.name,
            symbol=book.instrument.symbol,
            price=format_price(trade.price),
            size=trade.size,
            state=trade.state,
            buyer=parties.get(Side.BUY),
            seller=parties.get(Side.SELL),
        )
