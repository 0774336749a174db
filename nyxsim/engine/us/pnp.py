"""The Post No Preference family on entry: PNP-1, PNP Blind, PNP Light Only and ALO."""

from nyxsim.engine.orders import Order
from nyxsim.engine.reasons import Reason
from nyxsim.engine.us.book import USBook
from nyxsim.engine.us.planning import Plan


def alo_refusal(order: Order, book: USBook) -> Reason | None:
    """ALO-2"""
    if Plan(order, book).steps:
        return Reason.ALO_WOULD_TRADE
    return Reason.ALO_WOULD_LOCK if book.locks_away(order) else None


def blind_refusal(order: Order, book: USBook, replacing: Order | None) -> Reason | None:
    """BLD-3: once displayed it cannot hide again, so it cannot move to where it would have to."""
    if replacing and replacing.revealed and order.limit != replacing.limit and book.locks_away(order):
        return Reason.BLIND_STANDS_ITS_GROUND
    return None


def equity_refusal(order: Order, book: USBook) -> Reason | None:
    """PNP-1 on equities, where an order that would only be cancelled is refused instead."""
    if book.locks_away(order) and not Plan(order, book).steps:
        return Reason.PNP_WOULD_LOCK
    return None


def hides(order: Order, book: USBook) -> bool:
    """BLD-1, BLD-3: whether what is left of an order would rest blind."""
    return order.terms.blind and not order.revealed and book.locks_away(order)
