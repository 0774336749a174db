"""Passive Orders, PAS-1 to PAS-7: they add liquidity or are refused."""

from nyxsim.engine.book import Book
from nyxsim.engine.orders import Order, PriceType, Validity
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason


def refusal(order: Order, book: Book) -> Reason | None:
    """Why a Passive order may not enter the book, if it may not. The order of the tests is PAS-7."""
    terms = order.terms
    if terms.price_type is not PriceType.LIMIT:
        return Reason.PASSIVE_NEEDS_LIMIT
    if terms.cross:
        return Reason.PASSIVE_CROSS
    if terms.validity is Validity.ON_CLOSE:
        return Reason.PASSIVE_ON_CLOSE
    if terms.validity not in (Validity.DAY, Validity.TILL_TIME):
        return Reason.PASSIVE_VALIDITY
    if terms.min_size:
        return Reason.PASSIVE_MIN_SIZE
    if book.phase is not Phase.CONTINUOUS:
        return Reason.PASSIVE_NEEDS_CONTINUOUS
    if book.would_trade(order):
        return Reason.PASSIVE_WOULD_TRADE
    return None
