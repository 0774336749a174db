"""PNP Plus Complex, PLS-1 to PLS-5: an order that stays one MPV clear of the leg markets."""

from __future__ import annotations

from sortedcontainers import SortedKeyList

from nyxsim.engine.orders import Order, PriceType, Side, Validity
from nyxsim.engine.reasons import Reason


def refusal(order: Order) -> Reason | None:
    """PLS-1"""
    if order.terms.price_type is not PriceType.LIMIT:
        return Reason.PLUS_NEEDS_LIMIT
    return None if order.terms.validity in (Validity.DAY, Validity.IOC) else Reason.PLUS_VALIDITY


def working_price(order: Order, bound: int | None) -> int:
    """PLS-2, PLS-3"""
    assert order.limit is not None
    return bound if bound is not None and order.side * bound < order.side * order.limit else order.limit


def trade_price(price: int, low: int | None, high: int | None) -> int | None:
    """PLS-4, PLS-5: `price`, moved into the band that is one MPV inside the derived market."""
    if high is not None:
        price = min(price, high)
    if low is not None:
        price = max(price, low)
    return None if high is not None and price > high else price


class PlusOrders:
    """One side's PNP Plus orders by limit, so that a move of the legs costs only those that it reprices."""

    def __init__(self) -> None:
        self._bound: int | None = None
        self._by_limit: SortedKeyList[Order, int] = SortedKeyList(key=_keenness)
        self._tidy_at = 0

    def add(self, order: Order, bound: int | None) -> None:
        """The others must already be at `bound`."""
        # Orders leave without notice, so the dead are swept out whenever the list has doubled.
        if len(self._by_limit) >= self._tidy_at:
            self._tidy()
        self._bound = bound
        self._by_limit.add(order)

    def moved_by(self, side: Side, bound: int | None) -> list[Order]:
        """Adopt a new bound, and give the orders that it reprices, in priority."""
        old, self._bound = self._bound, bound
        if old == bound:
            return []
        nearer = min(side * each for each in (old, bound) if each is not None)
        reached = list(self._by_limit.irange_key(nearer + 1))
        moved = [order for order in reached if order.queue]
        if 2 * (len(reached) - len(moved)) > len(self._by_limit):
            self._tidy()
        return sorted(moved, key=lambda order: (-side * (order.price or 0), order.turn))

    def _tidy(self) -> None:
        self._by_limit = SortedKeyList((order for order in self._by_limit if order.queue), key=_keenness)
        self._tidy_at = 2 * len(self._by_limit) + 8

    def __bool__(self) -> bool:
        return bool(self._by_limit)


def _keenness(order: Order) -> int:
    return order.side * (order.limit or 0)
