"""One strategy's book, and the market that it derives from its legs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from nyxsim.engine.book import Book, Instrument
from nyxsim.engine.complex.leg_prices import Choice, solve
from nyxsim.engine.complex.plus import PlusOrders
from nyxsim.engine.complex.strategy import Strategy
from nyxsim.engine.orders import OPPOSITE, Side
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import CENT, Ticks
from nyxsim.engine.queues import Queue
from nyxsim.engine.us.book import HIGHEST_PRICE, USBook
from nyxsim.engine.us.series import CONTRACT_SIZE

if TYPE_CHECKING:
    from nyxsim.engine.market import Market

_CENTS = Ticks({0: CENT})


class ComplexBook(Book):
    net_prices = True

    def __init__(self, market: Market[Any], strategy: Strategy, leg_books: list[USBook]) -> None:
        super().__init__(market, Instrument(strategy.name, _CENTS), Phase.CONTINUOUS)
        self.strategy = strategy
        self.leg_books = leg_books
        self.stock = leg_books[-1] if strategy[-1].is_stock else None
        self.plus = {side: PlusOrders() for side in Side}
        self.waiting = Queue()
        self._weights = [leg.weight for leg in strategy]

    @property
    def phase(self) -> Phase:
        """It trades while all its legs do, and closes with any of its options."""
        phase = Phase.CONTINUOUS
        for leg in self.leg_books:
            if leg.phase is not Phase.CONTINUOUS:
                if leg.phase is Phase.CLOSED and leg is not self.stock:
                    return Phase.CLOSED
                phase = Phase.HALTED
        return phase

    @phase.setter
    def phase(self, phase: Phase) -> None:
        """Not stored: a book without orders hears nothing from its legs, and would fall behind them."""

    def queues(self) -> Iterator[Queue]:
        yield from super().queues()
        yield self.waiting

    def undisplayed(self, side: Side) -> Iterator[tuple[int | None, int]]:
        yield from ((order.price, order.leaves) for order in self.waiting.orders if order.side is side)

    def leg_quote(self, leg: USBook, side: Side) -> int | None:
        """CPX-3: an option's local displayed price, or the stock's NBBO."""
        return leg.national_best(side) if leg is self.stock else leg.ladders[side].best_price

    def leg_sides(self, side: Side) -> list[Side]:
        """The side of each leg's market that makes up this side of the derived one."""
        return [side if leg.side is Side.BUY else OPPOSITE[side] for leg in self.strategy]

    def derived(self, side: Side) -> int | None:
        """The derived bid or offer; None if a leg lacks the quote that it needs."""
        total = 0
        for weight, leg, leg_side in zip(self._weights, self.leg_books, self.leg_sides(side), strict=True):
            price = self.leg_quote(leg, leg_side)
            if price is None:
                return None
            total += weight * price
        return total // CONTRACT_SIZE

    def derived_size(self, side: Side) -> int:
        """Whole units at the derived price, reserve size included. A stock leg cannot be legged into."""
        levels = [
            leg.ladders[each].best for leg, each in zip(self.leg_books, self.leg_sides(side), strict=True)
        ]
        if self.stock:
            return 0
        return min(
            level.size // leg.ratio if level else 0 for leg, level in zip(self.strategy, levels, strict=True)
        )

    def plus_bound(self, side: Side) -> int | None:
        """PLS-2: the keenest price for a PNP Plus order on `side`, one MPV short of the legs."""
        facing = OPPOSITE[side]
        derived = self.derived(facing)
        if derived is None:
            return None
        smallest = min(
            leg.instrument.ticks.step(self.leg_quote(leg, leg_side) or 0)
            for leg, leg_side in zip(self.leg_books, self.leg_sides(facing), strict=True)
            if leg is not self.stock
        )
        return side * ((side * derived - smallest) // CENT * CENT)

    def leg_prices(self, net_price: int) -> list[int] | None:
        """CPX-4, in the order of `leg_books`. There are none outside the derived market."""
        choices = []
        for weight, leg in zip(self._weights, self.leg_books, strict=True):
            bid, offer = self.leg_quote(leg, Side.BUY), self.leg_quote(leg, Side.SELL)
            known = [price for price in (bid, offer) if price] or [leg.last_price or CENT]
            low, high = -(-(bid or CENT) // CENT), (offer or HIGHEST_PRICE) // CENT
            choices.append(Choice(weight, low, high, sum(known) // len(known) // CENT))
        # Legs with the narrowest quotes choose first, which leaves the unquoted ones to take up the rest.
        turns = sorted(range(len(choices)), key=lambda index: choices[index].high - choices[index].low)
        cents = solve([choices[index] for index in turns], net_price // CENT * CONTRACT_SIZE)
        return None if cents is None else [cents[turns.index(index)] * CENT for index in range(len(turns))]
