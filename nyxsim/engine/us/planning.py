"""What an order would do if it traded now, worked out without touching the book.

Fill-or-kill, all-or-none, ALO and Light Only are all questions about this one plan.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from nyxsim.engine.orders import OPPOSITE, Order, PriceType, SelfTrade
from nyxsim.engine.phases import Phase
from nyxsim.engine.us import amex, interest, self_trade
from nyxsim.engine.us.book import USBook
from nyxsim.engine.us.interest import Interest, Tier


class Match(NamedTuple):
    resting: Order
    size: int
    price: int
    tier: Tier


class Route(NamedTuple):
    size: int
    price: int


class Clash(NamedTuple):
    """A self-trade, to be prevented."""

    resting: Order
    rule: SelfTrade


class Plan:
    def __init__(
        self,
        order: Order,
        book: USBook,
        *,
        size: int | None = None,
        routes: bool = False,
        pro_rata: bool = False,
    ) -> None:
        self.steps: list[Match | Route | Clash] = []
        self.traded = 0
        self.left = size or order.leaves
        self._order = order
        self._pro_rata = pro_rata
        self._gone: set[Order] = set()
        self._walk(book, routes)

    @property
    def acts(self) -> bool:
        """Whether carrying it out would change anything."""
        order = self._order
        return bool(self.steps) and (self.traded == order.leaves or not order.terms.all_or_none)

    @property
    def meets_hidden(self) -> bool:
        return any(isinstance(step, Match) and step.tier is not Tier.SHOWN for step in self.steps)

    def _walk(self, book: USBook, routes: bool) -> None:
        order, side = self._order, self._order.side
        limit = order.price
        if order.terms.price_type is PriceType.MIDPOINT:
            limit = book.midpoint()
            if limit is None or not order.accepts(limit):
                return
        fixed = book.last_price if book.phase is Phase.TRADING_AT_LAST else None
        if fixed is not None:
            if not order.accepts(fixed):
                return
            limit = fixed
        away = None if order.terms.sweep else book.away[OPPOSITE[side]]
        for found in interest.resting(book, OPPOSITE[side]):
            if limit is not None and side * found.price > side * limit:
                break
            if away and side * (fixed or found.price) > side * away.price:  # OPT-3
                if not routes:
                    return
                self._route(*away)
                away = None
            if self.left:
                self._meet(found, fixed or found.price)
            if not self.left:
                return
        if routes and away and order.accepts(away.price):
            self._route(*away)

    def _route(self, price: int, size: int) -> None:
        """OPT-4"""
        self.steps.append(Route(min(size, self.left), price))
        self._use(min(size, self.left))

    def _meet(self, found: Interest, price: int) -> None:
        order = self._order
        if found.tier is Tier.MIDPOINT and order.terms.avoids_midpoint:
            return
        shares: Iterator[tuple[Order, int]]
        if self._pro_rata and found.tier is Tier.SHOWN:
            shares = iter(amex.allocate(self._tradable(found), self.left))
        else:
            shares = ((resting, found.available(resting)) for resting in self._tradable(found))
        for resting, available in shares:
            size = min(available, self.left)
            if size and size >= _least_fill(resting) and size >= _least_midpoint_fill(order, self.left):
                self.steps.append(Match(resting, size, price, found.tier))
                self._use(size)
            if not self.left:
                return

    def _tradable(self, found: Interest) -> Iterator[Order]:
        """Its orders, but for those that avoid the incoming one or clash with it."""
        at_midpoint = self._order.terms.price_type is PriceType.MIDPOINT
        for resting in found.orders:
            if resting in self._gone or (at_midpoint and resting.terms.avoids_midpoint):
                continue
            rule = self_trade.rule(self._order, resting)
            if rule is None:
                yield resting
                continue
            self.steps.append(Clash(resting, rule))
            self._gone.add(resting)
            self.left -= self_trade.incoming_loss(rule, self.left, resting)
            if not self.left:
                return

    def _use(self, size: int) -> None:
        self.traded += size
        self.left -= size


def _least_fill(resting: Order) -> int:
    return resting.leaves if resting.terms.all_or_none else _least_midpoint_fill(resting, resting.leaves)


def _least_midpoint_fill(order: Order, leaves: int) -> int:
    """A midpoint order's minimum holds for each of its fills, and not just on entry."""
    return min(order.terms.min_size, leaves) if order.terms.price_type is PriceType.MIDPOINT else 0
