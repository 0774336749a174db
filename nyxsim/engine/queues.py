"""Orders in priority: a queue at one price, and a ladder of such queues."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Iterator
from operator import attrgetter

from sortedcontainers import SortedDict, SortedList

from nyxsim.engine.orders import Order, Side

Allocation = list[tuple[Order, int]]


class Queue:
    """Orders in time priority, with the totals of their shown and hidden size."""

    __slots__ = ("hidden", "orders", "reserves", "shown")

    def __init__(self) -> None:
        # Unlike a dict or a deque, this gives both its first entry and any removal in constant time.
        self.orders: OrderedDict[Order, None] = OrderedDict()
        self.reserves: SortedDict[int, Order] | None = None
        self.shown = 0
        self.hidden = 0

    @property
    def size(self) -> int:
        return self.shown + self.hidden

    def add(self, order: Order) -> None:
        order.queue = self
        self.orders[order] = None
        if order.terms.max_floor:
            self._count(order, order.peak)
        else:
            order.shown = order.leaves
            self.shown += order.leaves

    def remove(self, order: Order) -> None:
        self.shown -= order.shown
        if order.shown < order.leaves:
            self._discount_hidden(order)
        self.drop(order)

    def take(self, order: Order, size: int) -> None:
        """Trade `size` of a resting order, shown size first."""
        if order.shown == order.leaves:
            self.shown -= size
            order.shown = order.leaves = order.leaves - size
        else:
            if 0 < order.shown <= size:
                order.book.spent.append(order)
            self.resize(order, order.leaves - size, max(order.shown - size, 0))
        if not order.leaves:
            self.drop(order)

    def resize(self, order: Order, leaves: int, shown: int) -> None:
        """Change an order's sizes where it stands."""
        self.shown -= order.shown
        self._discount_hidden(order)
        order.leaves = leaves
        self._count(order, shown)

    def refill(self, order: Order) -> None:
        """GEN-4: a reserve order shows a new part, at the back."""
        self.resize(order, order.leaves, order.peak)
        self.orders.move_to_end(order)

    def sort(self) -> None:
        """Restore time priority after adding orders that kept an older turn."""
        self.orders = OrderedDict.fromkeys(sorted(self.orders, key=attrgetter("turn")))

    def allocate(self, size: int) -> Allocation:
        """GEN-4: who would get `size`. Shown size by time, then each hidden remainder by entry."""
        shares = []
        for order in self.orders:
            if order.shown >= size:
                shares.append((order, size))
                return shares
            if order.shown:
                shares.append((order, order.shown))
                size -= order.shown
        return shares + self.allocate_hidden(size) if self.hidden else shares

    def allocate_hidden(self, size: int) -> Allocation:
        shares = []
        for order in self.reserves.values() if self.reserves else ():
            if not size:
                break
            share = min(size, order.leaves - order.shown)
            shares.append((order, share))
            size -= share
        return shares

    def _count(self, order: Order, shown: int) -> None:
        order.shown = shown
        self.shown += shown
        if shown < order.leaves:
            self.hidden += order.leaves - shown
            if self.reserves is None:
                self.reserves = SortedDict()
            self.reserves[order.entered] = order

    def _discount_hidden(self, order: Order) -> None:
        if self.reserves and order.shown < order.leaves:
            self.hidden -= order.leaves - order.shown
            del self.reserves[order.entered]

    def drop(self, order: Order) -> None:
        """Forget an order whose size is already out of the totals."""
        del self.orders[order]
        order.queue = None


class Level(Queue):
    """The queue at one price. It leaves its ladder with its last order."""

    __slots__ = ("ladder", "price", "rank")

    def __init__(self, ladder: Ladder, price: int, rank: int) -> None:
        self.orders = OrderedDict()
        self.reserves = None
        self.shown = self.hidden = 0
        self.ladder = ladder
        self.price = price
        self.rank = rank

    def drop(self, order: Order) -> None:
        del self.orders[order]
        order.queue = None
        if not self.orders:
            self.ladder.drop(self)


class Ladder:
    """The levels of one side, best first."""

    __slots__ = ("_levels", "_ranks", "_sign", "best", "side")

    def __init__(self, side: Side) -> None:
        self.side = side
        self.best: Level | None = None
        self._sign = -int(side)
        self._levels: dict[int, Level] = {}
        self._ranks: SortedList[int] = SortedList()

    def __iter__(self) -> Iterator[Level]:
        return map(self._levels.__getitem__, self._ranks)

    @property
    def best_price(self) -> int | None:
        return self.best.price if self.best else None

    def level(self, price: int) -> Level:
        """The level at `price`, made if need be. The caller adds an order to it."""
        rank = self._sign * price
        level = self._levels.get(rank)
        if level is None:
            level = self._levels[rank] = Level(self, price, rank)
            self._ranks.add(rank)
            if self.best is None or rank < self.best.rank:
                self.best = level
        return level

    def drop(self, level: Level) -> None:
        levels = self._levels
        del levels[level.rank]
        self._ranks.remove(level.rank)
        if level is self.best:
            self.best = levels[self._ranks[0]] if levels else None
