"""Pegs, EUR-3: displayed orders that follow the best limit on their own side."""

from nyxsim.engine.book import Book
from nyxsim.engine.orders import Order, PriceType, Side, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason


def refusal(order: Order, book: Book, replacing: Order | None) -> Reason | None:
    if order.terms.immediate or order.terms.validity is Validity.ON_CLOSE:
        return Reason.PEG_VALIDITY
    if order.terms.min_size:
        return Reason.PEG_MIN_SIZE
    if book.phase is not Phase.CONTINUOUS:
        return Reason.PEG_NEEDS_CONTINUOUS
    if best_limit(book, order.side, ignoring=replacing) is None:
        return Reason.NOTHING_TO_PEG_TO
    return None


def best_limit(book: Book, side: Side, ignoring: Order | None = None) -> int | None:
    """The best price held by an order that is not itself a peg."""
    for level in book.ladders[side]:
        if any(o.terms.price_type is not PriceType.PEG and o is not ignoring for o in level.orders):
            return level.price
    return None


def working_price(order: Order, followed: int) -> int:
    if order.limit is not None and order.side * order.limit < order.side * followed:
        return order.limit
    return followed


class Pegs:
    """One side's pegs, and the price that they last followed."""

    def __init__(self) -> None:
        self.followed: int | None = None
        self._orders: dict[Order, None] = {}
        self._tidy_at = 0

    def add(self, order: Order) -> None:
        # Orders leave without notice, so the dead are swept out whenever the list has doubled.
        if len(self._orders) >= self._tidy_at:
            self._tidy_at = 2 * len(self.in_priority()) + 8
        self._orders[order] = None

    def in_priority(self) -> list[Order]:
        live = [o for o in self._orders if o.queue is not None and o.terms.price_type is PriceType.PEG]
        self._orders = dict.fromkeys(live)
        return sorted(live, key=lambda order: (-order.side * (order.price or 0), order.turn))

    def __bool__(self) -> bool:
        return bool(self._orders)
