"""What whoever runs the venue can see of it and do to it, from outside the trading protocols."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from decimal import Decimal
from functools import wraps
from heapq import nsmallest
from inspect import signature
from itertools import chain, islice
from operator import attrgetter
from typing import Any, TypeVar, cast, get_args

from nyxsim.engine.book import Book
from nyxsim.engine.complex import ComplexBook, ComplexMarket, Strategy
from nyxsim.engine.complex.strategy import parse_legs
from nyxsim.engine.events import Trade, TradeState
from nyxsim.engine.market import Market
from nyxsim.engine.orders import Side
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import SECOND, duration, from_datetime
from nyxsim.engine.us import OptionsMarket, Quote, USBook, USMarket
from nyxsim.exchange.arguments import (
    Conflict,
    NotFound,
    Number,
    OperatorError,
    quoted,
    read_count,
    read_price,
    read_seconds,
)
from nyxsim.exchange.complex_views import ComplexBookView, FeeView
from nyxsim.exchange.exchange import Exchange
from nyxsim.exchange.feed import Subscription
from nyxsim.exchange.market_settings import SettablePhase
from nyxsim.exchange.settings import LAST_MOMENT
from nyxsim.exchange.views import (
    AwayView,
    BookView,
    ClockView,
    ListingView,
    MarketView,
    OrderView,
    SessionView,
    TradeView,
    time_text,
)
from nyxsim.protocols.reading import is_name

F = TypeVar("F", bound=Callable[..., Any])
PAGE = 1000
LARGEST_PAGE = 10_000
_LONGEST_SYMBOL = 32
_ACTIONS: dict[str, Callable[..., Any]] = {}


def _action(method: F) -> F:
    """Marks an operation that changes the venue, and sends every call of it through `perform`."""
    _ACTIONS[method.__name__] = method
    parameters = signature(method)

    @wraps(method)
    def call(self: Operator, *args: Any, **kwargs: Any) -> Any:
        given = parameters.bind(self, *args, **kwargs)
        given.apply_defaults()
        return self.perform(method.__name__, dict(islice(given.arguments.items(), 1, None)))

    return cast(F, call)


class Operator:
    """A refused operation raises OperatorError, having changed nothing."""

    def __init__(
        self, exchange: Exchange, turn: Callable[[], AbstractContextManager[Any]] = nullcontext
    ) -> None:
        """`turn` surrounds each operation, so that a server can read its clock before and send after."""
        self.listeners: list[Callable[[str, dict[str, Any]], None]] = []
        """Each is told of every change, in the form that `perform` takes, before its messages leave."""
        self._exchange = exchange
        self._turn = turn

    def perform(self, name: str, arguments: Mapping[str, Any]) -> Any:
        """Carry out an operation that changes the venue, given as its method's name and JSON values."""
        if name not in _ACTIONS:
            raise NotFound(f"there is no operation {quoted(name)}; there are {', '.join(_ACTIONS)}")
        plain = {key: f"{v:f}" if isinstance(v, Decimal) else v for key, v in arguments.items()}
        try:
            signature(_ACTIONS[name]).bind(self, **plain)
        except TypeError as error:
            raise OperatorError(f"{name}: {error}") from None
        with self._turn():
            result = _ACTIONS[name](self, **plain)
            for listener in self.listeners:
                listener(name, plain)
        return result

    # Markets and books

    def markets(self) -> list[MarketView]:
        with self._turn():
            return [MarketView.of(market) for market in self._exchange.engine.markets.values()]

    def books(self, market: str, *, after: str = "", limit: int = PAGE) -> list[ListingView]:
        """A market's listed symbols, in their alphabetical order."""
        with self._turn():
            books = self._market(market).books
            symbols = nsmallest(_page(limit), (symbol for symbol in books if symbol > after))
            return [ListingView.of(books[symbol]) for symbol in symbols]

    def book(self, market: str, symbol: str, hidden: bool = False) -> BookView:
        """Displayed interest, best first. `hidden` adds the rest, at its working price."""
        with self._turn():
            return BookView.of(self._looked_at(market, symbol), hidden)

    def away(self, market: str, symbol: str) -> AwayView:
        """What is left of the away quote."""
        with self._turn():
            self._us_market(market)
            return AwayView.of(cast(USBook, self._looked_at(market, symbol)))

    @_action
    def list_symbol(self, market: str, symbol: str) -> None:
        """List a symbol as its first order would."""
        self._book(market, symbol)

    @_action
    def set_away(
        self,
        market: str,
        symbol: str,
        bid: Number | None = None,
        bid_size: int = 100,
        ask: Number | None = None,
        ask_size: int = 100,
    ) -> AwayView:
        """Replace the away quote. A side with no price is empty. It may be locked, crossed or off tick."""
        model = self._us_market(market)
        quotes = _quote("bid", bid, bid_size), _quote("ask", ask, ask_size)
        book = cast(USBook, self._book(market, symbol))
        model.set_away(book, *quotes)
        return AwayView.of(book)

    @_action
    def set_phase(self, market: str, symbol: str | None, phase: str) -> None:
        """Set the phase of one book, or with no symbol of a whole market. Leaving a call runs its auction."""
        if phase not in (phases := get_args(SettablePhase)):
            raise OperatorError(f"phase must be one of {', '.join(phases)}, not {quoted(phase)}")
        model = self._market(market)
        model.set_phase(Phase(phase), None if symbol is None else [self._book(market, symbol)])
        self._exchange.feed.market_changed(model)

    # Complex books

    def complex_books(self, market: str, *, after: str = "", limit: int = PAGE) -> list[ComplexBookView]:
        """The strategies that have open orders, by name."""
        with self._turn():
            books = self._complex(market).books
            names = (
                name for name, book in books.items() if name > after and any(q.orders for q in book.queues())
            )
            return [ComplexBookView.of(books[name]) for name in nsmallest(_page(limit), names)]

    def complex_book(self, market: str, strategy: str) -> ComplexBookView:
        """A strategy such as B1-XYZ300118C00050000_S1-XYZ300118C00055000, seen from the side named."""
        with self._turn():
            legs = parse_legs(strategy)
            if not legs or Strategy.of(legs)[0].name not in self._complex(market).books:
                self.list_strategy(market, strategy)
            return ComplexBookView.of(*self._strategy(market, strategy))

    @_action
    def list_strategy(self, market: str, strategy: str) -> None:
        """List a strategy and its legs as its first order would."""
        self._strategy(market, strategy)

    def fees(self, market: str | None = None) -> list[FeeView]:
        """CPX-6: what each firm owes for its trades in the complex books."""
        with self._turn():
            markets = self._exchange.engine.markets
            names = [market] if market else [n for n, m in markets.items() if isinstance(m, OptionsMarket)]
            return [
                FeeView.of(name, firm, owed)
                for name in names
                for firm, owed in sorted(self._complex(name).fees.items())
            ]

    # The venue

    def clock(self) -> ClockView:
        with self._turn():
            return self._clock()

    @_action
    def advance(self, seconds: Number) -> ClockView:
        """Move the manual clock. Timers fire in order."""
        exchange, span = self._exchange, read_seconds(seconds)
        if exchange.settings.clock != "manual":
            raise Conflict("the clock is real: start with --clock manual to move it by hand")
        if span >= (from_datetime(LAST_MOMENT) - exchange.now) // SECOND:
            raise OperatorError(f"seconds must end before {LAST_MOMENT.year}, not {quoted(seconds)}")
        exchange.advance(exchange.now + duration(span))
        return self._clock()

    @_action
    def reset(self) -> None:
        """A fresh venue, every client disconnected. A manual clock goes back to its start."""
        self._exchange.reset()

    # Sessions and orders

    def sessions(self) -> list[SessionView]:
        with self._turn():
            return [SessionView.of(session) for session in self._exchange.sessions.values()]

    @_action
    def disconnect(self, dialect: str, user: str) -> SessionView:
        """Close a user's connection. The user may log on again."""
        session = self._exchange.sessions.get((dialect, user))
        if session is None:
            raise NotFound(f"{quoted(user)} has not logged on to {quoted(dialect)}")
        if session.connection is None:
            raise Conflict(f"{user} is not connected to {dialect}")
        session.connection.close("by the operator")
        return SessionView.of(session)

    def orders(
        self,
        market: str | None = None,
        symbol: str | None = None,
        user: str | None = None,
        *,
        finished: bool = False,
        after: int = 0,
        limit: int = PAGE,
    ) -> list[OrderView]:
        """Open orders by id. `finished` adds those that have lately ended."""
        with self._turn():
            engine, within = self._exchange.engine, self._filter(market, symbol)
            groups = [each.orders.values() for each in engine.participants if user in (None, each.name)]
            found = (
                order
                for order in chain(*groups, engine.ledger.finished.values() if finished else ())
                if order.id > after and user in (None, order.owner.name) and within(order.book)
            )
            return [OrderView.of(order) for order in nsmallest(_page(limit), found, key=attrgetter("id"))]

    def order(self, order_id: int) -> OrderView:
        with self._turn():
            order = self._exchange.engine.lookup(order_id)
            if order is None:
                raise NotFound(f"there is no order {quoted(order_id)}, open or within limits.history")
            return OrderView.of(order)

    # Trades

    def trades(
        self, market: str | None = None, symbol: str | None = None, *, after: int = 0, limit: int = PAGE
    ) -> list[TradeView]:
        """The trades that are still in the history, routed fills included, oldest first."""
        with self._turn():
            within, trades = self._filter(market, symbol), self._exchange.engine.ledger.trades
            found = (trade for trade in trades if trade.id > after and within(trade.taker.book))
            return [TradeView.of(trade) for trade in islice(found, _page(limit))]

    @_action
    def bust(self, trade_id: int) -> TradeView:
        """GEN-8: void a trade. Both sides are told, and no quantity reopens."""
        trade = self._standing_trade(trade_id)
        self._exchange.engine.ledger.amend(trade)
        return TradeView.of(trade)

    @_action
    def correct(self, trade_id: int, price: Number | None = None, size: int | None = None) -> TradeView:
        """GEN-8: change a trade's price, its size or both. Both sides are told, and no quantity reopens."""
        trade = self._standing_trade(trade_id)
        if price is None and size is None:
            raise OperatorError("a correction needs a price, a size or both")
        us = isinstance(trade.taker.book, USBook)
        self._exchange.engine.ledger.amend(
            trade,
            None if price is None else read_price("price", price, us),
            None if size is None else read_count("size", size),
        )
        return TradeView.of(trade)

    # Public market data

    def subscribe(self, wake: Callable[[], None] = lambda: None) -> Subscription:
        """The stream's messages, from a snapshot on."""
        feed, most = self._exchange.feed, self._exchange.settings.limits.stream_subscribers
        if len(feed.subscriptions) >= most:
            raise Conflict(f"the stream already has {most} subscribers (limits.stream_subscribers)")
        with self._turn():
            return feed.subscribe(wake)

    def unsubscribe(self, subscription: Subscription) -> None:
        self._exchange.feed.unsubscribe(subscription)

    def _clock(self) -> ClockView:
        return ClockView(self._exchange.settings.clock, time_text(self._exchange.now))

    def _market(self, name: str) -> Market[Any]:
        markets = self._exchange.engine.markets
        if name not in markets:
            raise NotFound(f"there is no market {quoted(name)}; there are {', '.join(markets)}")
        return markets[name]

    def _us_market(self, name: str) -> USMarket:
        market = self._market(name)
        if not isinstance(market, USMarket):
            raise OperatorError(f"{name} has no away quote: only the U.S. markets do")
        return market

    def _complex(self, name: str) -> ComplexMarket:
        market = self._market(name)
        if not isinstance(market, OptionsMarket):
            raise OperatorError(f"{name} has no complex book: only the options markets do")
        return market.complex

    def _strategy(self, market: str, name: str) -> tuple[ComplexBook, Side]:
        model, legs = (
            self._complex(market),
            parse_legs(name) if isinstance(name, str) and is_name(name) else None,
        )
        if legs is None:
            example = "B1-XYZ300118C00050000_S2-XYZ300118C00055000"
            raise OperatorError(f"a strategy is named by its legs, as in {example}, not {quoted(name)}")
        found = model.book_of(legs)
        if isinstance(found, Reason):
            raise OperatorError(f"{quoted(name)}: {found.value}")
        return found

    def _book(self, market: str, symbol: str) -> Book:
        """It may list the symbol, so it comes after every other check."""
        model = self._market(market)
        if not isinstance(symbol, str) or not is_name(symbol) or len(symbol) > _LONGEST_SYMBOL:
            raise OperatorError(f"a symbol is 1 to {_LONGEST_SYMBOL} ASCII characters, not {quoted(symbol)}")
        book: Book | Reason = model.book(symbol)
        if isinstance(book, Reason):
            refusal = Conflict if book is Reason.TOO_MANY_INSTRUMENTS else NotFound
            raise refusal(f"{symbol!r} on {market}: {book.value}")
        return book

    def _looked_at(self, market: str, symbol: str) -> Book:
        """Looking lists an unknown symbol, which is a change like any other."""
        if symbol not in self._market(market).books:
            self.list_symbol(market, symbol)
        return self._book(market, symbol)

    def _filter(self, market: str | None, symbol: str | None) -> Callable[[Book], bool]:
        model = None if market is None else self._market(market)
        return lambda book: (
            (model is None or model.name == book.market.name) and symbol in (None, book.instrument.symbol)
        )

    def _standing_trade(self, trade_id: int) -> Trade:
        trade = self._exchange.engine.ledger.find_trade(trade_id) if type(trade_id) is int else None
        if trade is None:
            raise NotFound(f"there is no trade {quoted(trade_id)} within limits.history")
        if trade.state is TradeState.BUSTED:
            raise Conflict(f"trade {trade_id} is already busted")
        return trade


def _quote(side: str, price: Number | None, size: int) -> Quote | None:
    size = read_count(f"{side}_size", size, least=0 if price is None else 1)
    return None if price is None else Quote(read_price(side, price, us=True), size)


def _page(limit: int) -> int:
    return read_count("limit", limit, most=LARGEST_PAGE)
