"""Where a U.S. book keeps the orders that it does not display."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from operator import attrgetter

from sortedcontainers import SortedKeyList

from nyxsim.engine.orders import OPPOSITE, Order, PriceType, Side
from nyxsim.engine.pegs import Pegs
from nyxsim.engine.queues import Ladder, Queue


class Tracking(Queue):
    """Orders that work at the away price, ranked by time alone: blind or flashed ones.

    They have no price of their own to update, so an away change costs only the orders that it frees.
    """

    __slots__ = ("_by_limit",)

    def __init__(self) -> None:
        super().__init__()
        self._by_limit: SortedKeyList[Order, tuple[float, int]] = SortedKeyList(key=_keenness)

    def add(self, order: Order) -> None:
        super().add(order)
        self._by_limit.add(order)

    def release(self, away_price: int | None) -> list[Order]:
        """Take out, oldest first, the orders that this away price no longer locks or crosses."""
        clear = []
        while self._by_limit and (away_price is None or not self._by_limit[0].accepts(away_price)):
            clear.append(self._by_limit[0])
            self.remove(clear[-1])
        return sorted(clear, key=attrgetter("turn"))

    def _count(self, order: Order, shown: int) -> None:
        """A reserve order is all one part here, since none of it shows."""
        super()._count(order, order.leaves)

    def drop(self, order: Order) -> None:
        super().drop(order)
        self._by_limit.remove(order)


def _keenness(order: Order) -> tuple[float, int]:
    return inf if order.price is None else order.side * order.price, order.entered


class SideHoldings:
    def __init__(self, side: Side) -> None:
        self.blind = Tracking()
        self.flashed = Tracking()
        self.hidden = Ladder(side)
        """Passive liquidity and market pegs."""
        self.midpoint = Ladder(side)
        """By limit."""
        self.all_or_none = Ladder(side)
        self.stops = Ladder(OPPOSITE[side])
        """By stop price, the nearest first: for buys that is the lowest."""
        self.pegs = {kind: Pegs(kind) for kind in (PriceType.PEG, PriceType.MARKET_PEG)}

    def queues(self) -> Iterator[Queue]:
        yield self.blind
        yield self.flashed
        for ladder in (self.hidden, self.midpoint, self.all_or_none, self.stops):
            yield from ladder

    def __bool__(self) -> bool:
        dark = self.hidden.best or self.midpoint.best or self.all_or_none.best or self.stops.best
        return bool(self.blind.orders or self.flashed.orders or dark or any(self.pegs.values()))


class Holdings:
    """A book has this only while it needs it, so an order on an ordinary book pays nothing for it."""

    def __init__(self) -> None:
        self.sides = {side: SideHoldings(side) for side in Side}
        self.waiting = Queue()
        self.prints: list[int] = []
        """Prices traded since the stops were last looked at."""

    def __bool__(self) -> bool:
        return bool(self.waiting.orders) or any(self.sides.values())
