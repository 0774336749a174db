"""What all markets share: time, ids, and the record of what has traded and ended."""

from __future__ import annotations

from collections import OrderedDict, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from nyxsim.engine import notes
from nyxsim.engine.book import Book
from nyxsim.engine.events import End, Liquidity, Trade, TradeState, Watcher
from nyxsim.engine.orders import ClientId, Order
from nyxsim.engine.queues import Level
from nyxsim.engine.refusals import MOST_REFUSALS, Refusal
from nyxsim.engine.timers import Timers


@dataclass(frozen=True, slots=True)
class Limits:
    open_orders: int = 2_000_000
    """Per participant."""
    instruments: int = 200_000
    """Per market."""
    history: int = 10_000
    """How many of the latest trades, and of the latest finished orders, can still be looked up."""


class _Both(dict[Order, None]):
    """Passes each order on to two followers."""

    def __init__(self, first: dict[Order, None], second: dict[Order, None]) -> None:
        self._first, self._second = first, second

    def __setitem__(self, order: Order, value: None) -> None:
        self._first[order] = self._second[order] = None


class Ledger:
    def __init__(self, timers: Timers, limits: Limits) -> None:
        self.timers = timers
        self.limits = limits
        self.order_count = 0
        self.trade_count = 0
        self.turn_count = 0
        self.trades: deque[Trade] = deque(maxlen=limits.history)
        self._finished: OrderedDict[int, Order] = OrderedDict()
        self._just_finished: deque[Order] = deque(maxlen=limits.history)
        self.phase_listeners: list[Callable[[Sequence[Book]], None]] = []
        """Each is called with books of one market that have just entered the same phase."""
        self.watchers: list[Watcher] = []
        self.touched: dict[Order, None] | None = None
        self.note_count = 0
        self.refusal_count = 0
        self.refusals: deque[Refusal] = deque(maxlen=min(limits.history, MOST_REFUSALS))

    @property
    def finished(self) -> OrderedDict[int, Order]:
        """The latest finished orders by id, oldest first. They are indexed only when someone looks."""
        finished = self._finished
        finished.update((order.id, order) for order in self._just_finished)
        self._just_finished.clear()
        while len(finished) > self.limits.history:
            finished.popitem(last=False)
        return finished

    def follow(self, touched: dict[Order, None]) -> None:
        """Have every order that changes put in `touched`."""
        self.touched = touched if self.touched is None else _Both(self.touched, touched)

    def note(self, order: Order, kind: notes.Kind, *values: Any) -> None:
        """Keep a step for the order's story. It comes before any change of size, limit or terms."""
        kept = order.notes
        if kept is None:
            kept = order.notes = notes.Notes()
            kept.size, kept.limit, kept.terms, kept.dropped = order.size, order.limit, order.terms, 0
        elif len(kept) >= notes.MOST_NOTES:
            del kept[notes.FIRST_NOTES]
            kept.dropped += 1
        self.note_count += 1
        kept.append((self.note_count, self.trade_count, self.timers.now, order.entered, kind, values))
        if self.touched is not None:
            self.touched[order] = None

    def explain(self, *basis: Any) -> None:
        """Say why the trade just made has its price."""
        self.trades[-1].basis = basis

    def touch(self, order: Order) -> None:
        if self.touched is not None:
            self.touched[order] = None

    def next_turn(self, order: Order) -> int:
        if self.touched is not None:
            self.touched[order] = None
        self.turn_count += 1
        return self.turn_count

    def trade(
        self,
        taker: Order,
        maker: Order,
        size: int,
        price: int,
        taking: Liquidity = Liquidity.REMOVED,
        making: Liquidity = Liquidity.ADDED,
    ) -> None:
        self.trade_count += 1
        trade = Trade(self.trade_count, self.timers.now, price, size, taker, maker)
        self.trades.append(trade)
        taker.book.last_price = price
        self.count(taker, size, price)
        taker.owner.reports.filled(taker, trade, taking)
        self.count(maker, size, price)
        maker.owner.reports.filled(maker, trade, making)
        for watcher in self.watchers:
            watcher.traded(trade)

    def trade_with_first(self, taker: Order, level: Level) -> None:
        """`trade`, for an incoming order and the first at a level that hides nothing.

        Most trades are of this kind, so the steps are written out: as calls they cost a tenth of an order.
        """
        maker = next(iter(level.orders))
        size = taker.leaves if taker.leaves < maker.leaves else maker.leaves
        price = taker.book.last_price = level.price
        self.trade_count += 1
        trade = Trade(self.trade_count, self.timers.now, price, size, taker, maker)
        self.trades.append(trade)
        cost = size * price
        taker.leaves -= size
        taker.filled += size
        taker.cost += cost
        if not taker.leaves:
            self._finish(taker, _FILLED)
        taker.owner.reports.filled(taker, trade, _REMOVED)
        level.shown -= size
        maker.shown = maker.leaves = maker.leaves - size
        maker.filled += size
        maker.cost += cost
        if not maker.leaves:
            level.drop(maker)
            self._finish(maker, _FILLED)
        maker.owner.reports.filled(maker, trade, _ADDED)
        if self.touched is not None:
            self.touched[taker] = self.touched[maker] = None
        for watcher in self.watchers:
            watcher.traded(trade)

    def route(self, order: Order, size: int, price: int) -> None:
        """A fill on an away market, which sets no local price."""
        self.trade_count += 1
        trade = Trade(self.trade_count, self.timers.now, price, size, order, None)
        self.trades.append(trade)
        self.count(order, size, price)
        order.owner.reports.filled(order, trade, Liquidity.ROUTED)
        for watcher in self.watchers:
            watcher.traded(trade)

    def find_trade(self, trade_id: int) -> Trade | None:
        back = self.trade_count - trade_id
        return self.trades[-1 - back] if 0 <= back < len(self.trades) else None

    def amend(self, trade: Trade, price: int | None = None, size: int | None = None) -> None:
        """GEN-8: correct a trade, or with neither a price nor a size bust it. No quantity reopens."""
        busted = price is None and size is None
        trade.taker.amending(trade, 0 if busted else size or trade.size)
        change = (trade.id, trade.size, trade.price, size or trade.size, price or trade.price)
        for order in (trade.taker, trade.maker):
            if order is not None:
                self.note(
                    getattr(order, "parent", order), notes.BUSTED if busted else notes.CORRECTED, *change
                )
        trade.state = TradeState.BUSTED if busted else TradeState.CORRECTED
        trade.price, trade.size = price or trade.price, size or trade.size
        for order in (trade.taker, trade.maker):
            if order is not None:
                order.owner.reports.amended(order, trade)
        for watcher in self.watchers:
            watcher.amended(trade)

    def count(self, order: Order, size: int, price: int) -> None:
        """Fill an order, and leave the report to the caller."""
        if order.queue is None:
            order.leaves -= size
        else:
            order.queue.take(order, size)
        if self.touched is not None:
            self.touched[order] = None
        order.filled += size
        order.cost += size * price
        if not order.leaves:
            self._finish(order, _FILLED)

    def kill(self, order: Order, why: End, request_id: ClientId | None = None) -> None:
        self.withdraw(order, why)
        order.owner.reports.ended(order, request_id)

    def withdraw(self, order: Order, why: End) -> None:
        """End an order, and leave the report to the caller."""
        if order.queue is not None:
            order.queue.remove(order)
        order.leaves = 0
        if self.touched is not None:
            self.touched[order] = None
        self._finish(order, why)

    def _finish(self, order: Order, why: End) -> None:
        order.end = why
        order.ended_at = self.timers.now
        order.owner.orders.pop(order.id, None)  # The two sides of a cross share one id.
        self._just_finished.append(order)


# Python 3.11 is slow to look up an enum's member.
_FILLED, _ADDED, _REMOVED = End.FILLED, Liquidity.ADDED, Liquidity.REMOVED
