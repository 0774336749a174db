"""A slow, plain European book in continuous trading, with no collar, for the engine to agree with.

It is one list, sorted whenever an order is wanted, and it shares no logic with the engine. Its commands
return the trades as (maker, taker, size, price), or None for a refusal.
"""

from dataclasses import dataclass
from decimal import Decimal
from itertools import count

BUY, SELL = 1, -1


@dataclass(eq=False)
class Entry:
    side: int
    size: int
    limit: Decimal | None
    price_type: str = "limit"
    validity: str = "day"
    min_size: int = 0
    max_floor: int = 0
    passive: bool = False

    id: int = 0
    price: Decimal | None = None
    filled: int = 0
    shown: int = 0
    entered: int = 0
    queued: int = 0

    @property
    def leaves(self):
        return self.size - self.filled

    @property
    def peak(self):
        return min(self.max_floor, self.leaves) if self.max_floor else self.leaves


def highest(side, prices):
    """The highest for a buyer, and the lowest for a seller."""
    prices = [price for price in prices if price is not None]
    return (max if side == BUY else min)(prices, default=None)


def price_rank(order):
    return Decimal("-Infinity") if order.price is None else -order.side * order.price


class ReferenceBook:
    def __init__(self, reference):
        self.last_price = reference
        self.orders = []
        self.ids = count(1)
        self.clock = count(1)

    def side(self, side):
        return sorted((o for o in self.orders if o.side == side), key=lambda o: (price_rank(o), o.queued))

    def enter(self, order):
        if self._refuses(order, self.orders):
            return None
        order.id = next(self.ids)
        return self._place(order)

    def replace(self, order_id, new):
        old = self._find(order_id)
        new.id, new.filled = old.id, old.filled
        if new.leaves <= 0 or self._refuses(new, [o for o in self.orders if o is not old]):
            return None
        self.orders.remove(old)
        shown = min(old.shown, new.peak) if new.max_floor else new.leaves
        same_price = (new.price_type, new.limit) == (old.price_type, old.limit)
        larger = new.size > old.size or new.peak > old.peak or shown > old.shown
        if larger or not same_price or new.validity != "day":
            return self._place(new)
        new.price, new.shown, new.entered, new.queued = old.price, shown, old.entered, old.queued
        self.orders.append(new)
        return []

    def cancel(self, order_id):
        self.orders.remove(self._find(order_id))
        self._move_pegs()
        return []

    def _find(self, order_id):
        return next(order for order in self.orders if order.id == order_id)

    def _refuses(self, order, others):
        conditional = order.validity != "day" or order.min_size
        if order.passive:
            return order.price_type != "limit" or conditional or self._offers(order.side, order.limit)
        if order.max_floor and order.price_type != "limit":
            return True
        if order.price_type == "peg":
            return conditional or self._best_limit(order.side, others) is None
        return order.price_type == "market-to-limit" and not self._offers(order.side, None)

    def _best_limit(self, side, orders):
        return highest(side, [o.price for o in orders if o.side == side and o.price_type == "limit"])

    def _offers(self, side, limit):
        """All that an incoming order could trade, in turn, as (resting order, size, price)."""
        opposite = self.side(-side)
        market_price = highest(-side, [self.last_price, limit, *(o.price for o in opposite)])
        parts = []
        for o in opposite:
            if o.price is None or limit is None or side * o.price <= side * limit:
                parts.append(((price_rank(o), "1 shown", o.queued), o, o.shown))
                parts.append(((price_rank(o), "2 hidden", o.entered), o, o.leaves - o.shown))
        parts.sort(key=lambda part: part[0])
        return [(o, size, o.price or market_price) for _, o, size in parts if size]

    def _place(self, order):
        if order.price_type == "market-to-limit":
            order.price_type, order.limit = "limit", self._offers(order.side, None)[0][2]
        if order.price_type == "peg":
            self._move_pegs()
            order.price = self._peg_price(order)
        else:
            order.price = order.limit
        offers = self._offers(order.side, order.price)
        needed = order.leaves if order.validity == "fok" else min(order.min_size, order.leaves)
        trades = []
        if sum(size for _, size, _ in offers) >= needed:
            for resting, offered, price in offers:
                if size := min(offered, order.leaves):
                    trades.append((resting.id, order.id, size, price))
                    order.filled += size
                    resting.filled += size
                    resting.shown = max(resting.shown - size, 0)
                    self.last_price = price
            if order.leaves and order.validity == "day":
                order.entered = order.queued = next(self.clock)
                order.shown = order.peak
                self.orders.append(order)
        self.orders = [o for o in self.orders if o.leaves]
        for resting in self.side(-order.side):
            if not resting.shown:
                resting.shown, resting.queued = resting.peak, next(self.clock)
        self._move_pegs()
        return trades

    def _peg_price(self, peg):
        followed = self._best_limit(peg.side, self.orders)
        return followed and highest(-peg.side, [followed, peg.limit])

    def _move_pegs(self):
        for peg in self.side(BUY) + self.side(SELL):
            if peg.price_type == "peg":
                price = self._peg_price(peg)
                if price is None:
                    self.orders.remove(peg)
                elif price != peg.price:
                    peg.price, peg.queued = price, next(self.clock)
