"""NYSE's equities, in plain price-time priority: no parity allocation, and no market makers."""

from nyxsim.engine.book import Instrument
from nyxsim.engine.events import End
from nyxsim.engine.orders import Order, PriceType, Validity
from nyxsim.engine.phases import OPENING_CALLS, TRADING, Phase
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import SECOND
from nyxsim.engine.us.book import USBook
from nyxsim.engine.us.venues import EQUITY_TICKS, ArcaEquities, imbalance

LARGEST_ORDER = 25_000_000
_OFFSETS_ONLY = 15 * 60 * SECOND
_FROZEN = 2 * 60 * SECOND


class Nyse(ArcaEquities):
    """It shares Arca's way of freezing auction orders, with times of its own."""

    first_order_id = 0
    offered = frozenset({"hidden", "stop", "self_trade", PriceType.MIDPOINT})
    reuses_ids = True
    replaces_keep_priority = False
    largest_order = LARGEST_ORDER

    def unlisted(self, symbol: str) -> Instrument | Reason:
        return Instrument(symbol, EQUITY_TICKS) if self.lists_unknown else Reason.UNKNOWN_SYMBOL

    def outlives_connection(self, order: Order) -> bool:
        return order.terms.validity in (Validity.TILL_DATE, Validity.ON_OPEN, Validity.ON_CLOSE)

    def refusal(self, order: Order, book: USBook, replacing: Order | None) -> Reason | None:
        if order.size > self.largest_order:
            return Reason.SIZE_ABOVE_MAXIMUM
        terms = order.terms
        if replacing is not None and self._frozen(replacing):
            return Reason.AUCTION_ORDER_FROZEN
        reason = super().refusal(order, book, replacing)
        if reason is Reason.INSTRUCTION_NEEDS_LIMIT and terms.now:  # A market IOC may route too.
            return self.phase_refusal(order, book)
        return None if reason is Reason.TOO_LATE_FOR_OPEN else reason

    def own_refusal(self, order: Order, book: USBook, replacing: Order | None) -> Reason | None:
        if self._frozen(order):
            return Reason.CLOSING_ORDERS_OVER
        restated = replacing is not None and replacing.terms.validity is Validity.ON_CLOSE
        if not restated and self._closes_within(order, _OFFSETS_ONLY):
            offsets = order.side * imbalance(book, Validity.ON_CLOSE) < 0
            return None if offsets else Reason.ADDS_TO_IMBALANCE
        return None

    def work(self, order: Order, book: USBook, may_flash: bool = True) -> None:
        if _misses_its_time(order, book):
            self.ledger.kill(order, End.UNFILLED)
        else:
            super().work(order, book, may_flash)

    def fills_at_once(self, order: Order) -> bool:
        """Whether an order that is about to be placed will trade in full."""
        book, terms = self.books[order.book.instrument.symbol], order.terms
        waits = terms.stop is not None or terms.validity in (Validity.ON_OPEN, Validity.ON_CLOSE)
        if waits or book.phase not in TRADING:
            return False
        return self.plan(order, book, routes=terms.routable).traded == order.leaves

    def _frozen(self, order: Order) -> bool:
        return self._closes_within(order, _FROZEN)

    def _closes_within(self, order: Order, time: int) -> bool:
        """Whether it is an on-close order, and a scheduled closing auction is that near."""
        if self.auction_time is None or order.terms.validity is not Validity.ON_CLOSE:
            return False
        due = self.auction_time(Validity.ON_CLOSE, self.today)
        return due is not None and 0 < due - self.ledger.timers.now <= time


def _misses_its_time(order: Order, book: USBook) -> bool:
    if order.terms.validity is Validity.ON_OPEN:
        return book.phase not in OPENING_CALLS
    return order.terms.hidden and book.phase is Phase.PRE_OPENING
