"""An instrument and its book."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from nyxsim.engine.orders import OPPOSITE, Order, Side
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import FINEST, Ticks
from nyxsim.engine.queues import Ladder, Queue

if TYPE_CHECKING:
    from nyxsim.engine.market import Market


@dataclass(frozen=True, slots=True)
class Instrument:
    symbol: str
    ticks: Ticks = FINEST
    reference: int | None = None
    collar_percent: Decimal | None = None
    class_id: str = "01"
    """The trading group that phase changes are announced for."""


class Book:
    """What every market model keeps for an instrument. A model adds its own holdings in a subclass."""

    net_prices = False
    """Whether a price may be zero or less."""

    def __init__(self, market: Market[Any], instrument: Instrument, phase: Phase) -> None:
        self.market = market
        self.instrument = instrument
        self.phase = phase
        self.last_price = instrument.reference
        """The reference price: the last trade, or until there is one the instrument's own."""
        self.ladders = {side: Ladder(side) for side in Side}
        self.facing = {side: self.ladders[OPPOSITE[side]] for side in Side}
        """The ladder that an order on each side trades with."""
        self.unpriced = {side: Queue() for side in Side}
        """Market orders, ahead of every limit."""
        self.asleep = Queue()
        """Orders that wait for their auction's call."""
        self.spent: list[Order] = []
        """Reserve orders whose shown part the incoming order has used up."""

    def queues(self) -> Iterator[Queue]:
        for side in Side:
            yield self.unpriced[side]
            yield from self.ladders[side]
        yield self.asleep

    def orders(self) -> list[Order]:
        """Every open order, each side in priority."""
        return [order for queue in self.queues() for order in queue.orders]

    def undisplayed(self, side: Side) -> Iterator[tuple[int | None, int]]:
        """The price and size of all that could trade and that the ladder does not show."""
        if self.unpriced[side].hidden:
            yield None, self.unpriced[side].hidden
        yield from ((level.price, level.hidden) for level in self.ladders[side] if level.hidden)

    def away_price(self, side: Side) -> int | None:
        """Only a U.S. book has an away market."""
        return None

    def auction_reference(self) -> int | None:
        return self.last_price

    def would_trade(self, order: Order) -> bool:
        opposite = OPPOSITE[order.side]
        best = self.ladders[opposite].best
        return bool(self.unpriced[opposite].orders) or (best is not None and order.accepts(best.price))
