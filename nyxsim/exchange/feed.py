"""Public market data: a snapshot, then numbered updates, each one JSON object."""

from __future__ import annotations

import json
from collections import deque
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from operator import attrgetter
from typing import Any

from nyxsim.engine.book import Book
from nyxsim.engine.complex import ComplexBook
from nyxsim.engine.engine import Engine
from nyxsim.engine.events import Trade
from nyxsim.engine.market import Market
from nyxsim.engine.orders import Side
from nyxsim.engine.phases import Phase
from nyxsim.engine.us import OptionsMarket
from nyxsim.engine.warrants import WarrantBook
from nyxsim.exchange.auction_views import WarrantView
from nyxsim.exchange.complex_views import ComplexBookView
from nyxsim.exchange.settings import LimitSettings
from nyxsim.exchange.views import Depth, best_first, displayed, price_text, time_text


class Subscription:
    """The messages that one subscriber has still to take."""

    def __init__(self, wake: Callable[[], None]) -> None:
        self.wake = wake
        """Called when a message arrives and none was waiting, and at the drop. It must not use the venue."""
        self.waiting: deque[str] = deque()
        self.dropped = False

    def take(self, most: int = 2**31) -> list[str]:
        return [self.waiting.popleft() for _ in range(min(most, len(self.waiting)))]


@dataclass(slots=True)
class _Public:
    """What subscribers know of a book."""

    phase: Phase
    bids: Depth
    asks: Depth


class Feed:
    """It watches the engine only while someone subscribes.

    Every update is a difference between two public states, so undisplayed interest cannot cause one. A book
    that is empty and in its market's phase is never named: a hidden order may be all that listed it.
    """

    def __init__(self, engine: Engine, limits: LimitSettings) -> None:
        self.subscriptions: list[Subscription] = []
        self._engine = engine
        self._limits = limits
        self._seq = 0
        self._phases: dict[Market[Any], Phase] = {}
        self._books: dict[Book, _Public] = {}
        self._prints: dict[Book, list[Trade]] = {}
        self._warrants: dict[WarrantBook, WarrantView] = {}
        self._strategies: dict[Book, ComplexBookView] = {}

    def subscribe(self, wake: Callable[[], None]) -> Subscription:
        if not self.subscriptions:
            self._watch()
        subscription = Subscription(wake)
        subscription.waiting.append(self._encode("snapshot", self._snapshot()))
        self.subscriptions.append(subscription)
        return subscription

    def unsubscribe(self, subscription: Subscription) -> None:
        if subscription in self.subscriptions:
            self.subscriptions.remove(subscription)
            if not self.subscriptions:
                self._unwatch()

    def follow(self, engine: Engine) -> None:
        """Start again on a fresh venue, with a new snapshot."""
        self._unwatch()
        self._engine = engine
        if self.subscriptions:
            self._watch()
            self._publish("snapshot", self._snapshot())

    def market_changed(self, market: Market[Any]) -> None:
        """The engine tells of books alone, and a market may change its phase while it has none."""
        if self._phases.get(market, market.phase) is not market.phase:
            self._phases[market] = market.phase
            for book, known in self._books.items():
                if book.market is market:
                    known.phase = market.phase
            self._publish("phase", {"market": market.name, "symbol": None, "phase": market.phase})

    # As the engine's Watcher

    def traded(self, trade: Trade) -> None:
        if trade.maker is not None:
            self._prints.setdefault(trade.taker.book, []).append(trade)

    def amended(self, trade: Trade) -> None:
        if trade.maker is not None:
            self._publish_trade(trade)

    def changed(self, book: Book) -> None:
        if isinstance(book, ComplexBook):
            self._strategy_changed(book)
            return
        self.market_changed(book.market)
        old, new = self._books.get(book) or _Public(book.market.phase, {}, {}), self._public(book)
        self._remember(book, new)
        name = _name(book)
        if new.phase is not old.phase:
            self._publish("phase", name | {"phase": new.phase})
        for trade in self._prints.pop(book, ()):
            self._publish_trade(trade)
        bids, asks = _changes(old.bids, new.bids, Side.BUY), _changes(old.asks, new.asks, Side.SELL)
        if bids or asks:
            self._publish("depth", name | {"bids": _levels(bids), "asks": _levels(asks)})
        if (top := _top(new)) != _top(old):
            (bid, bid_size), (ask, ask_size) = top
            quote = {
                "bid": price_text(bid),
                "bid_size": bid_size,
                "ask": price_text(ask),
                "ask_size": ask_size,
            }
            self._publish("quote", name | quote)
        if isinstance(book, WarrantBook):
            self._warrant_changed(book)

    def _warrant_changed(self, book: WarrantBook) -> None:
        """Indicators move with the clock, so they go out with other news and are none in themselves."""
        old, new = self._warrants.get(book), WarrantView.of(book)
        if old and replace(old, indicators=new.indicators) == new and not _counts_differ(old, new):
            return
        self._warrants[book] = new
        self._publish("warrant", {"market": book.market.name} | asdict(new))

    def _strategy_changed(self, book: ComplexBook) -> None:
        """A strategy is named only while it shows an order, and once more when the last one goes."""
        for leg in book.leg_books:
            for trade in self._prints.pop(leg, ()):
                self._publish_trade(trade)
        old, new = self._strategies.pop(book, None), self._remember_strategy(book)
        if new != old and (old or book in self._strategies):
            self._publish("strategy", asdict(new))

    def _remember_strategy(self, book: ComplexBook) -> ComplexBookView:
        view = ComplexBookView.of(book, most=self._limits.stream_depth)
        if view.bids or view.asks:
            self._strategies[book] = view
        return view

    def _watch(self) -> None:
        self._engine.ledger.watchers.append(self)
        self._books = {}
        for market in self._engine.markets.values():
            self._phases[market] = market.phase
            for book in market.books.values():
                self._remember(book, self._public(book))
                if isinstance(book, WarrantBook):
                    self._warrants[book] = WarrantView.of(book)
            for strategy in market.complex.books.values() if isinstance(market, OptionsMarket) else ():
                self._remember_strategy(strategy)

    def _unwatch(self) -> None:
        # A new list, because a subscriber can be dropped while the ledger walks the old one.
        ledger = self._engine.ledger
        ledger.watchers = [watcher for watcher in ledger.watchers if watcher is not self]
        self._phases, self._books, self._prints, self._strategies = {}, {}, {}, {}
        self._warrants = {}

    def _public(self, book: Book) -> _Public:
        most = self._limits.stream_depth
        return _Public(book.phase, displayed(book, Side.BUY, most), displayed(book, Side.SELL, most))

    def _remember(self, book: Book, state: _Public) -> None:
        if _is_news(book, state):
            self._books[book] = state
        else:
            self._books.pop(book, None)

    def _snapshot(self) -> dict[str, Any]:
        books = [
            _name(book) | {"phase": known.phase, "bids": _levels(known.bids), "asks": _levels(known.asks)}
            for book, known in self._books.items()
            if _is_news(book, known)
        ]
        return {
            "markets": {market.name: phase for market, phase in self._phases.items()},
            # By name, since the order of listing could give away a hidden order.
            "books": sorted(books, key=lambda book: (book["market"], book["symbol"])),
            "warrants": [asdict(WarrantView.of(book)) for book in self._warrants],
            "strategies": [
                asdict(v) for v in sorted(self._strategies.values(), key=attrgetter("market", "strategy"))
            ],
        }

    def _publish_trade(self, trade: Trade) -> None:
        told = {"id": trade.id, "price": price_text(trade.price), "size": trade.size, "state": trade.state}
        self._publish("trade", _name(trade.taker.book) | told)

    def _publish(self, kind: str, content: dict[str, Any]) -> None:
        self._seq += 1
        message = self._encode(kind, content)
        for subscription in tuple(self.subscriptions):
            waiting = subscription.waiting
            waiting.append(message)
            if len(waiting) > self._limits.stream_backlog:
                waiting.clear()
                subscription.dropped = True
                self.unsubscribe(subscription)
            if len(waiting) <= 1:
                subscription.wake()

    def _encode(self, kind: str, content: dict[str, Any]) -> str:
        time = time_text(self._engine.ledger.timers.now)
        return json.dumps({"seq": self._seq, "type": kind, "time": time} | content)


def _counts_differ(old: WarrantView, new: WarrantView) -> bool:
    counts = attrgetter("indicators.reservations", "indicators.requests_answered")
    return bool(counts(old) != counts(new))


def _is_news(book: Book, state: _Public) -> bool:
    return bool(state.bids or state.asks) or state.phase is not book.market.phase


def _name(book: Book) -> dict[str, Any]:
    return {"market": book.market.name, "symbol": book.instrument.symbol}


def _levels(depth: Depth) -> list[dict[str, Any]]:
    return [{"price": price_text(price), "size": size} for price, size in depth.items()]


def _changes(old: Depth, new: Depth, side: Side) -> Depth:
    if old == new:
        return {}
    return best_first({price: new.get(price, 0) for price, _ in old.items() ^ new.items()}, side)


def _top(state: _Public) -> list[tuple[int | None, int]]:
    return [next(iter(depth.items()), (None, 0)) for depth in (state.bids, state.asks)]
