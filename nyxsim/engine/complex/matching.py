"""Which complex order another can trade with, and at what prices: CPX-4, PLS-4 and PLS-5."""

from collections.abc import Iterator
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple, cast

from nyxsim.engine.complex import plus
from nyxsim.engine.complex.book import ComplexBook
from nyxsim.engine.complex.orders import ComplexOrder
from nyxsim.engine.orders import OPPOSITE, Order, Side
from nyxsim.engine.queues import Level


class Match(NamedTuple):
    other: ComplexOrder
    price: int
    leg_prices: list[int]


class Matcher:
    """Good for as long as the legs' quotes stay as they are."""

    def __init__(self, book: ComplexBook) -> None:
        self.book = book
        self._splits: dict[int, list[int] | None] = {}
        self._legs: dict[Side, tuple[int | None, int]] = {}

    def legs(self, side: Side) -> tuple[int | None, int]:
        """The derived price and its size."""
        if side not in self._legs:
            self._legs[side] = self.book.derived(side), self.book.derived_size(side)
        return self._legs[side]

    def in_reach(self) -> Iterator[Order]:
        """The resting orders whose prices reach the legs or the other side."""
        ladders = self.book.ladders
        for side, ladder in ladders.items():
            if ladder.best is None:
                continue
            derived, units = self.legs(OPPOSITE[side])
            prices = ladders[OPPOSITE[side]].best_price, derived if units else None
            nearest = min((side * price for price in prices if price is not None), default=None)
            for level in ladder:
                if nearest is None or side * level.price < nearest:
                    break
                yield from level.orders

    def best(self, order: Order) -> Match | None:
        levels = self.book.ladders[OPPOSITE[order.side]]
        for level in takewhile(lambda level: order.accepts(level.price), levels):
            for other in level.orders if self._worth_a_look(order, level) else ():
                price = self._price(order, other, order.terms.plus or other.terms.plus)
                if price is not None and _allows(other, price) and (leg_prices := self._split(price)):
                    return Match(cast(ComplexOrder, other), price, leg_prices)
        return None

    def _worth_a_look(self, order: Order, level: Level) -> bool:
        """A book can stay crossed, and trying each pair in it would take quadratic time.

        A level's oldest and newest orders give every price that any order between them could.
        """
        may_be_plus = order.terms.plus or bool(self.book.plus[OPPOSITE[order.side]])
        prices = (
            self._price(order, other, banded)
            for other in (next(iter(level.orders)), next(reversed(level.orders)))
            for banded in {order.terms.plus, may_be_plus}
        )
        return any(price is not None and self._split(price) for price in prices)

    def _price(self, order: Order, other: Order, banded: bool) -> int | None:
        """The price of a trade between the two, unless it is beyond the limit of `order`."""
        price = order.price if is_older(order, other) else other.price
        if price is not None and banded:
            price = plus.trade_price(price, *self._band)
        return price if price is not None and _allows(order, price) else None

    @cached_property
    def _band(self) -> tuple[int | None, int | None]:
        return self.book.plus_bound(Side.SELL), self.book.plus_bound(Side.BUY)

    def _split(self, price: int) -> list[int] | None:
        if price not in self._splits:
            self._splits[price] = self.book.leg_prices(price)
        return self._splits[price]


def is_older(order: Order, other: Order) -> bool:
    """Whether both rest, and `order` has done so for longer. Then its price is the trade's."""
    return order.queue is not None and order.turn < other.turn


def _allows(order: Order, price: int) -> bool:
    return order.limit is None or order.side * price <= order.side * order.limit
