"""A U.S. book: the displayed ladders, the away quote, and what is held out of sight."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from nyxsim.engine.book import Book, Instrument
from nyxsim.engine.orders import OPPOSITE, Order, Side
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import UNIT
from nyxsim.engine.queues import Queue
from nyxsim.engine.us.holdings import Holdings

if TYPE_CHECKING:
    from nyxsim.engine.complex import ComplexBook, ComplexMarket
    from nyxsim.engine.market import Market

FINEST_STEP = UNIT // 10_000
"""No U.S. report can carry a finer price."""
HIGHEST_PRICE = (2**32 - 1) * FINEST_STEP
"""Nor a higher one."""


class Quote(NamedTuple):
    price: int
    size: int


def better(side: Side, first: int | None, second: int | None) -> int | None:
    """The higher of two bids or the lower of two offers. None is no price."""
    if first is None or second is None:
        return second if first is None else first
    return first if side * first >= side * second else second


class USBook(Book):
    def __init__(self, market: Market[Any], instrument: Instrument, phase: Phase) -> None:
        super().__init__(market, instrument, phase)
        self.away: dict[Side, Quote | None] = {Side.BUY: None, Side.SELL: None}
        """The best bid and the best offer of all other exchanges."""
        self.holdings: Holdings | None = None
        self.followers: dict[ComplexBook, ComplexMarket] | None = None
        """The strategies that have this leg, and orders to look at again when its quote changes."""
        self._told: object = None

    def follow(self, strategy: ComplexBook, market: ComplexMarket) -> None:
        if not self.followers:
            self.followers, self._told = {}, self._quote()
        self.followers[strategy] = market

    def unfollow(self, strategy: ComplexBook) -> None:
        if self.followers:
            self.followers.pop(strategy, None)

    def tell_followers(self) -> None:
        """CPX-5"""
        told, self._told = self._told, self._quote()
        if told != self._told and (followers := dict(self.followers or ())):
            for market in dict.fromkeys(followers.values()):
                market.look_again([strategy for strategy, its in followers.items() if its is market])

    def _quote(self) -> object:
        best = [ladder.best and (ladder.best.price, ladder.best.size) for ladder in self.ladders.values()]
        return self.phase, best, [self.away_price(side) for side in Side]

    def hold(self) -> Holdings:
        if self.holdings is None:
            self.holdings = Holdings()
        return self.holdings

    def away_price(self, side: Side) -> int | None:
        quote = self.away[side]
        return quote.price if quote else None

    def national_best(self, side: Side) -> int | None:
        return better(side, self.away_price(side), self.ladders[side].best_price)

    def midpoint(self) -> int | None:
        """None unless the NBBO has both sides and is neither locked nor crossed."""
        bid, offer = self.national_best(Side.BUY), self.national_best(Side.SELL)
        if bid is None or offer is None or bid >= offer:
            return None
        return (bid + offer) // 2 // FINEST_STEP * FINEST_STEP

    def locks_away(self, order: Order) -> bool:
        """Whether the order's price locks or crosses the away quote."""
        quote = self.away[OPPOSITE[order.side]]
        return quote is not None and order.accepts(quote.price)

    def protected(self, side: Side, price: int) -> int:
        """OPT-3: an undisplayed bid at `price` trades no higher than the away offer."""
        quote = self.away[OPPOSITE[side]]
        return quote.price if quote and side * quote.price < side * price else price

    def queues(self) -> Iterator[Queue]:
        yield from super().queues()
        if self.holdings is not None:
            for held in self.holdings.sides.values():
                yield from held.queues()
            yield self.holdings.waiting

    def undisplayed(self, side: Side) -> Iterator[tuple[int | None, int]]:
        yield from super().undisplayed(side)
        if self.holdings is None:
            return
        held = self.holdings.sides[side]
        yield from ((self.away_price(OPPOSITE[side]), q.size) for q in (held.blind, held.flashed) if q.orders)
        for ladder in (held.hidden, held.all_or_none):
            yield from ((self.protected(side, level.price), level.size) for level in ladder)
        middle = self.midpoint()
        for level in held.midpoint:
            yield middle if middle and side * middle <= side * level.price else level.price, level.size
        yield from (
            (order.price, order.leaves) for order in self.holdings.waiting.orders if order.side is side
        )
