"""Crosses, EUR-4: one order supplies both sides, and leaves the book alone."""

from nyxsim.engine.book import Book
from nyxsim.engine.orders import Order, PriceType
from nyxsim.engine.phases import Phase
from nyxsim.engine.reasons import Reason


def refusal(
    order: Order, book: Book, replacing: Order | None, bid: int | None, offer: int | None
) -> Reason | None:
    """Why a cross may not trade, if it may not. An empty side of the quote sets no bound."""
    terms, price = order.terms, order.limit
    if replacing is not None:
        return Reason.CROSS_BY_REPLACE
    if price is None or terms.price_type is not PriceType.LIMIT:
        return Reason.CROSS_NOT_PLAIN
    if terms.instructions().keys() - {"cross", "pnp", "validity" if terms.immediate else ""}:
        return Reason.CROSS_NOT_PLAIN
    if book.phase is not Phase.CONTINUOUS:
        return Reason.CROSS_NEEDS_CONTINUOUS
    if (bid is not None and price < bid) or (offer is not None and price > offer):
        return Reason.CROSS_OUTSIDE_QUOTE
    return None
