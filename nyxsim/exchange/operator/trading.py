"""Operations on orders and trades."""

from __future__ import annotations

from collections.abc import Callable
from heapq import nsmallest
from itertools import chain, islice
from operator import attrgetter

from nyxsim.engine.book import Book
from nyxsim.engine.events import Trade, TradeState
from nyxsim.engine.us import USBook
from nyxsim.exchange.arguments import (
    Conflict,
    NotFound,
    Number,
    OperatorError,
    quoted,
    read_count,
    read_price,
)
from nyxsim.exchange.operator.base import PAGE, Operations, action, page
from nyxsim.exchange.views import (
    OrderView,
    TradeView,
)


class TradingOperations(Operations):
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
            return [OrderView.of(order) for order in nsmallest(page(limit), found, key=attrgetter("id"))]

    def order(self, order_id: int) -> OrderView:
        with self._turn():
            order = self._exchange.engine.lookup(order_id)
            if order is None:
                raise NotFound(f"there is no order {quoted(order_id)}, open or within limits.history")
            return OrderView.of(order)

    def trades(
        self, market: str | None = None, symbol: str | None = None, *, after: int = 0, limit: int = PAGE
    ) -> list[TradeView]:
        """The trades that are still in the history, routed fills included, oldest first."""
        with self._turn():
            within, trades = self._filter(market, symbol), self._exchange.engine.ledger.trades
            found = (trade for trade in trades if trade.id > after and within(trade.taker.book))
            return [TradeView.of(trade) for trade in islice(found, page(limit))]

    @action
    def bust(self, trade_id: int) -> TradeView:
        """GEN-8: void a trade. Both sides are told, and no quantity reopens."""
        trade = self._standing_trade(trade_id)
        self._exchange.engine.ledger.amend(trade)
        return TradeView.of(trade)

    @action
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
