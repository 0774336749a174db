"""The venue as one screen shows it. Every list is bounded, and looking lists no symbol."""

from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import Any, Self

from nyxsim.engine.book import Book
from nyxsim.engine.complex import ComplexBook, Strategy
from nyxsim.engine.complex.strategy import parse_legs
from nyxsim.engine.market import Market
from nyxsim.engine.orders import Order, Side
from nyxsim.engine.us import OptionsMarket, USBook, USMarket
from nyxsim.engine.warrants import WarrantBook
from nyxsim.exchange import Exchange
from nyxsim.exchange.auction_views import AuctionView, WarrantView
from nyxsim.exchange.complex_views import ComplexBookView
from nyxsim.exchange.operator.ticket import CONSOLE_USER, order_types
from nyxsim.exchange.views import (
    AwayView,
    ListingView,
    OrderView,
    SessionView,
    TradeView,
    best_first,
    displayed,
    price_text,
)

_LEVELS = 12
_ROWS = 100
_ORDERS_A_SIDE = 40
_ENDED = 20
_LOOK_BACK = 10_000


@dataclass(frozen=True, slots=True)
class Rung:
    price: str | None
    displayed: int
    hidden: int


@dataclass(frozen=True, slots=True)
class MarketPicture:
    name: str
    phase: str
    phases: list[str]
    order_types: list[str]
    has_away: bool
    listed: int
    books: list[ListingView]

    @classmethod
    def of(cls, market: Market[Any]) -> Self:
        groups = [market.books, *([market.complex.books] if isinstance(market, OptionsMarket) else [])]
        return cls(
            name=market.name,
            phase=market.phase,
            phases=list(market.phases),
            order_types=list(order_types(market)),
            has_away=isinstance(market, USMarket),
            listed=sum(map(len, groups)),
            books=[ListingView.of(book) for books in groups for book in islice(books.values(), _ROWS)],
        )


@dataclass(frozen=True, slots=True)
class BookPicture:
    listing: ListingView
    bids: list[Rung]
    asks: list[Rung]
    away: AwayView | None
    auction: AuctionView | None
    warrant: WarrantView | None
    strategy: ComplexBookView | None
    orders: list[OrderView]
    trades: list[TradeView]

    @classmethod
    def of(cls, book: Book) -> Self:
        ledger = book.market.ledger
        ended = (o for o in islice(reversed(ledger.finished.values()), _LOOK_BACK) if o.book is book)
        trades = (t for t in islice(reversed(ledger.trades), _LOOK_BACK) if t.taker.book is book)
        return cls(
            listing=ListingView.of(book),
            bids=_rungs(book, Side.BUY),
            asks=_rungs(book, Side.SELL),
            away=AwayView.of(book) if isinstance(book, USBook) else None,
            auction=None if isinstance(book, ComplexBook) else AuctionView.of(book),
            warrant=WarrantView.of(book) if isinstance(book, WarrantBook) else None,
            strategy=ComplexBookView.of(book, most=0) if isinstance(book, ComplexBook) else None,
            orders=[OrderView.of(order) for order in (*_foremost(book), *islice(ended, _ENDED))],
            trades=[TradeView.of(trade) for trade in islice(trades, _ROWS)],
        )


@dataclass(frozen=True, slots=True)
class Snapshot:
    console_user: str
    markets: list[MarketPicture]
    book: BookPicture | None
    sessions: list[SessionView]
    session_count: int
    faulty_users: list[str]

    @classmethod
    def of(cls, exchange: Exchange, market: str, symbol: str) -> Self:
        markets = exchange.engine.markets
        book = _find(markets[market], symbol) if market in markets else None
        sessions = sorted(exchange.sessions.values(), key=lambda each: each.connection is None)[:_ROWS]
        return cls(
            console_user=CONSOLE_USER,
            markets=[MarketPicture.of(each) for each in markets.values()],
            book=None if book is None else BookPicture.of(book),
            sessions=[SessionView.of(session) for session in sessions],
            session_count=len(exchange.sessions),
            faulty_users=[each.user for each in sessions if each.user in exchange.faults.by_user],
        )


def _find(market: Market[Any], symbol: str) -> Book | None:
    if isinstance(market, OptionsMarket) and (legs := parse_legs(symbol)):
        return market.complex.books.get(Strategy.of(legs)[0].name)
    return market.books.get(symbol)


def _rungs(book: Book, side: Side) -> list[Rung]:
    shown, hidden = displayed(book, side, _LEVELS), Counter[int | None]()
    for price, size in book.undisplayed(side):
        hidden[price] += size
    prices = islice(best_first({**hidden, **shown}, side), _LEVELS)
    return [Rung(price_text(price), shown.get(price, 0), hidden[price]) for price in prices]


def _foremost(book: Book) -> list[Order]:
    """The first open orders of each side, newest first."""
    found: dict[Side, list[Order]] = {side: [] for side in Side}
    for queue in book.queues():
        for order in queue.orders:
            if len(found[order.side]) == _ORDERS_A_SIDE:
                break
            found[order.side].append(order)
    return sorted(found[Side.BUY] + found[Side.SELL], key=lambda order: -order.id)
