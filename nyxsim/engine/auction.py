"""The one auction algorithm: AUC-1 and AUC-2."""

from collections.abc import Iterator
from typing import NamedTuple

from nyxsim.engine.book import Book
from nyxsim.engine.orders import Order, Side
from nyxsim.engine.queues import Allocation


class Uncrossing(NamedTuple):
    price: int
    size: int


class _Walk:
    """One side's interest, used up in priority. A price of None is the unpriced queue."""

    def __init__(self, book: Book, side: Side) -> None:
        self._ladder = book.ladders[side]
        self._levels = iter(self._ladder)
        self.price: int | None = None
        self.size = book.unpriced[side].size
        self.last_traded: int | None = None
        self.take(0)

    @property
    def best_limit_left(self) -> int | None:
        still_unpriced = self.size and self.price is None
        return self._ladder.best_price if still_unpriced else self.price

    def take(self, size: int) -> None:
        self.last_traded = self.price
        self.size -= size
        if not self.size:
            level = next(self._levels, None)
            self.price, self.size = (level.price, level.size) if level else (None, 0)


def uncrossing(book: Book) -> Uncrossing | None:
    """The price and size that an auction would give now, in one walk over the crossed levels."""
    buys, sells = _Walk(book, Side.BUY), _Walk(book, Side.SELL)
    traded = 0
    while buys.size and sells.size:
        if buys.price is not None and sells.price is not None and buys.price < sells.price:
            break
        size = min(buys.size, sells.size)
        traded += size
        buys.take(size)
        sells.take(size)
    if not traded:
        return None
    # Every price between the last limits to trade trades as much; the best limits left narrow that range.
    low = max((p for p in (sells.last_traded, buys.best_limit_left) if p is not None), default=None)
    high = min((p for p in (buys.last_traded, sells.best_limit_left) if p is not None), default=None)
    reference = book.auction_reference()
    if reference is None:
        ends = [p for p in (low, high) if p is not None]
        if not ends:
            return None
        reference = sum(ends) // len(ends)
    ticks = book.instrument.ticks
    below, above = ticks.floor(reference), ticks.ceiling(reference)
    price = below if below and reference - below <= above - reference else above
    if low is not None:
        price = max(price, low)
    if high is not None:
        price = min(price, high)
    return Uncrossing(price, traded)


def pairings(book: Book, size: int) -> Iterator[tuple[Order, Order, int]]:
    """The buyer, seller and size of each trade of an auction. Worked out first, so the book may change."""
    buys, sells = _allocate(book, Side.BUY, size), _allocate(book, Side.SELL, size)
    sellers = iter(sells)
    offered = 0
    for buyer, wanted in buys:
        while wanted:
            if not offered:
                seller, offered = next(sellers)
            share = min(wanted, offered)
            yield buyer, seller, share
            wanted -= share
            offered -= share


def _allocate(book: Book, side: Side, size: int) -> Allocation:
    shares = book.unpriced[side].allocate(size)
    size -= book.unpriced[side].size
    for level in book.ladders[side]:
        if size <= 0:
            break
        shares += level.allocate(size)
        size -= level.size
    return shares
