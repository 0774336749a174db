"""A warrant's book: investors' orders, the issuer's quote among them, and the boundaries that it sets."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

from nyxsim.engine.auction import uncrossing
from nyxsim.engine.book import Book
from nyxsim.engine.orders import Order, Side
from nyxsim.engine.phases import CALLS, Phase
from nyxsim.engine.queues import Queue
from nyxsim.engine.warrants.indicators import Indicators, Presence
from nyxsim.engine.warrants.quotes import Warrant

if TYPE_CHECKING:
    from nyxsim.engine.market import Market


class WarrantBook(Book):
    def __init__(self, market: Market[Any], warrant: Warrant, phase: Phase) -> None:
        super().__init__(market, warrant, Phase.RESERVED if phase is Phase.CONTINUOUS else phase)
        self.warrant = warrant
        self.quote: dict[Side, Order] = {}
        """Its sides rest in the ladders as orders do, but are not among the issuer's open orders."""
        self.waiting = Queue()
        """Orders that wait on a Request For Execution. Showing them would tell the issuer too much."""
        self.requested_at: int | None = None
        """When the open Request For Execution was sent."""
        self.awaits_opening = False
        """WAR-13: reserved at the opening, so it has yet to have its auction."""
        self.indicators = Indicators(market.ledger.timers.now, self.presence())

    @property
    def issuer_present(self) -> bool:
        """WAR-2, WAR-3"""
        return bool(self.quote) and all(side.leaves for side in self.quote.values())

    @property
    def only(self) -> Side | None:
        """The side of a one-sided quote."""
        return next(iter(self.quote)) if len(self.quote) == 1 else None

    def boundaries(self) -> tuple[int, int] | None:
        """WAR-4 to WAR-6: the lowest and highest prices that may trade. None while the issuer is absent."""
        if not self.issuer_present:
            return None
        bid, offer = (self.quote[side].limit if side in self.quote else None for side in Side)
        low = bid or self.warrant.ticks.step(0)
        return low, offer or self.warrant.virtual_offer(low)

    def auction_reference(self) -> int | None:
        """WAR-13: the middle of the quote, or its one side."""
        prices = [side.limit or 0 for side in self.quote.values() if side.leaves]
        return sum(prices) // len(prices) if prices else self.last_price

    def opens_inside_quote(self) -> bool:
        """WAR-12: whether the issuer is present, and any auction would be within its boundaries."""
        boundaries, result = self.boundaries(), uncrossing(self)
        return boundaries is not None and (result is None or boundaries[0] <= result.price <= boundaries[1])

    def issuer_place(self, side: Side) -> int | None:
        """WAR-11: the issuer's place in the ten best limits, unless the opening price overrides it."""
        quoted = self.quote.get(side)
        if quoted is None or (self.phase in CALLS and not self.opens_inside_quote()):
            return None
        best_ten = enumerate(islice(self.ladders[side], 10), 1)
        return next((place for place, level in best_ten if level is quoted.queue), None)

    def presence(self) -> Presence:
        is_open = self.phase in (Phase.CONTINUOUS, Phase.RESERVED)
        boundaries = self.boundaries()
        if boundaries is None:
            return Presence(is_open)
        size = sum(side.leaves for side in self.quote.values()) / len(self.quote)
        return Presence(is_open, True, None if self.only else boundaries[1] - boundaries[0], size)

    def first(self, side: Side) -> Order | None:
        queue = self.unpriced[side] if self.unpriced[side].orders else self.ladders[side].best
        return next(iter(queue.orders)) if queue else None

    def queues(self) -> Iterator[Queue]:
        yield from super().queues()
        yield self.waiting

    def undisplayed(self, side: Side) -> Iterator[tuple[int | None, int]]:
        yield from ((order.price, order.leaves) for order in self.waiting.orders if order.side is side)
