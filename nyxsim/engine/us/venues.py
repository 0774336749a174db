"""What sets each U.S. market apart."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

from nyxsim.engine.auction import uncrossing
from nyxsim.engine.book import Instrument
from nyxsim.engine.ledger import Ledger
from nyxsim.engine.orders import Order, PriceType, Side, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import CENT, UNIT, Ticks
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import SECOND
from nyxsim.engine.us import pnp
from nyxsim.engine.us.allocations import FillAllocation
from nyxsim.engine.us.book import FINEST_STEP, USBook
from nyxsim.engine.us.market import USMarket
from nyxsim.engine.us.risk import Risk
from nyxsim.engine.us.series import Series

if TYPE_CHECKING:
    from nyxsim.engine.complex import ComplexMarket

ROUND_LOT = 100
FREEZE_TIME = 60 * SECOND
_AWAITING_AUCTION = {
    Validity.ON_OPEN: (Phase.PRE_OPENING,),
    Validity.ON_CLOSE: (Phase.CONTINUOUS, Phase.CLOSING_CALL),
}

# OPT-1
EQUITY_TICKS = Ticks({0: FINEST_STEP, UNIT: CENT})
OPTION_TICKS = {
    "standard": Ticks({0: 5 * CENT, 3 * UNIT: 10 * CENT}),
    "penny-pilot": Ticks({0: CENT, 3 * UNIT: 5 * CENT}),
    "penny": Ticks({0: CENT}),
}
_FINEST_TICKS = Ticks({0: FINEST_STEP})


class EquitiesMarket(USMarket):
    def unlisted(self, symbol: str) -> Instrument | Reason:
        return Instrument(symbol, _FINEST_TICKS) if self.lists_unknown else Reason.UNKNOWN_SYMBOL


class ArcaEquities(EquitiesMarket):
    # ArcaDirect's order ids exceed 32 bits, which finds out a client that truncates them.
    first_order_id = 10_000_000_000
    offered = frozenset(
        {
            "blind",
            "alo",
            "hidden",
            "cross",
            "self_trade",
            PriceType.MIDPOINT,
            PriceType.PEG,
            PriceType.MARKET_PEG,
        }
    )

    auction_time: Callable[[Validity, date], int | None] | None = None
    """Set by a schedule: when a day's auction for orders of that validity is."""

    def cancel_refusal(self, order: Order) -> Reason | None:
        return Reason.AUCTION_ORDER_FROZEN if self._frozen(order) else None

    def _frozen(self, order: Order) -> bool:
        """Whether it is an on-open or on-close order in the last minute before its scheduled auction."""
        validity = order.terms.validity
        if self.auction_time is None or order.book.phase not in _AWAITING_AUCTION.get(validity, ()):
            return False
        due = self.auction_time(validity, self.today)
        return due is not None and 0 < due - self.ledger.timers.now <= FREEZE_TIME

    def own_refusal(self, order: Order, book: USBook, replacing: Order | None) -> Reason | None:
        terms = order.terms
        if self.auction_time is not None:
            if replacing is not None and self._frozen(replacing):
                return Reason.AUCTION_ORDER_FROZEN
            if self._frozen(order) and order.leaves > -order.side * imbalance(book, terms.validity):
                return Reason.ADDS_TO_IMBALANCE
        if terms.max_floor % ROUND_LOT:
            return Reason.MAX_FLOOR_NOT_ROUND
        if terms.min_size % ROUND_LOT:
            return Reason.MIN_SIZE_NOT_ROUND
        if not terms.pnp or terms.blind or terms.alo or terms.sweep or terms.hidden or terms.immediate:
            return None
        live = book.phase is Phase.CONTINUOUS and terms.validity is not Validity.ON_CLOSE
        # An order that the away quote has crossed stands its ground, and may still be made smaller.
        stays = replacing is not None and replacing.limit == order.limit and order.size <= replacing.size
        if live and terms.price_type is PriceType.LIMIT and not stays:
            return pnp.equity_refusal(order, book)
        return None


def imbalance(book: USBook, validity: Validity) -> int:
    """Buying less selling at the auction's price. While it has none, of market and auction orders."""
    result = uncrossing(book)
    if result is None:
        return sum(
            order.side * order.leaves
            for order in book.orders()
            if order.terms.validity is validity or order.queue is book.unpriced[order.side]
        )
    # A closing call of under a minute has not yet woken its orders.
    asleep = book.asleep.orders if validity is Validity.ON_CLOSE else ()
    total = sum(order.side * order.leaves for order in asleep if order.accepts(result.price))
    for side in Side:
        levels = (level for level in book.ladders[side] if side * level.price >= side * result.price)
        total += side * (book.unpriced[side].size + sum(level.size for level in levels))
    return total


@dataclass(frozen=True, slots=True)
class Cross:
    """The order ids of a cross that has traded."""

    buyer: int
    seller: int


class OptionsMarket(USMarket):
    complex: ComplexMarket
    """Set by whoever builds the venue, since it needs the stock market too."""

    def __init__(
        self, name: str, ledger: Ledger, *, phase: Phase = Phase.CONTINUOUS, lists_unknown: bool = True
    ) -> None:
        super().__init__(name, ledger, phase=phase, lists_unknown=lists_unknown)
        self.classes: dict[str, Ticks] = {}
        """By root. Any series of these is listed on first use; `lists_unknown` is about other roots."""
        self.crosses: dict[tuple[str, int], Cross] = {}
        """By user and cross id."""
        self.allocations: dict[tuple[int, Side], FillAllocation] = {}
        """By trade id and side."""
        self.risk = Risk(self)

    def free_cross_ids(self, users: Collection[str]) -> None:
        self.crosses = {key: cross for key, cross in self.crosses.items() if key[0] not in users}

    def unlisted(self, symbol: str) -> Instrument | Reason:
        series = Series.parse(symbol)
        if series is None:
            return Reason.BAD_SERIES
        if series.root not in self.classes and not self.lists_unknown:
            return Reason.UNKNOWN_SYMBOL
        return Instrument(symbol, self.classes.get(series.root, OPTION_TICKS["penny"]))

    def own_refusal(self, order: Order, book: USBook, replacing: Order | None) -> Reason | None:
        if self.risk.bars(order):
            return Reason.RISK_BREACHED
        return Reason.SWEEP_NEEDS_IOC if order.terms.sweep and not order.terms.immediate else None


class ArcaOptions(OptionsMarket):
    first_order_id = 20_000_000_000
    offered = frozenset({"blind", "light", "alo", "wait", "all_or_none", "stop"})


class AmexOptions(OptionsMarket):
    first_order_id = 30_000_000_000
    offered = frozenset({"blind", "wait", "all_or_none", "stop"})
    pro_rata = True
