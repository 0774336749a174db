"""The Post No Preference family on entry: PNP-1, PNP Blind, PNP Light Only and ALO."""

from nyxsim.engine.orders import Order
from nyxsim.engine.queues import Level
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
    if replacing is None or not replacing.revealed or not book.locks_away(order):
        return None
    queue = replacing.queue
    displayed = isinstance(queue, Level) and queue.ladder is book.ladders[order.side]
    return None if displayed and replacing.price == order.limit else Reason.BLIND_STANDS_ITS_GROUND


def equity_refusal(order: Order, book: USBook) -> Reason | None:
    """PNP-1 on equities, where an order that would only be cancelled is refused instead."""
    if book.locks_away(order) and not Plan(order, book).steps:
        return Reason.PNP_WOULD_LOCK
    return None


def would_lock(order: Order, book: USBook) -> bool:
    """PNP-1, LIT-1: whether a remainder may not be displayed."""
    if book.would_trade(order):  # Trading at last can leave it facing prices that it may not take.
        return True
    terms = order.terms
    # BLD-3. A WAIT order has been off display for a second, so it has no ground to stand.
    stands = order.revealed and terms.blind and not terms.wait
    return book.locks_away(order) and not (terms.sweep or stands)


def hides(order: Order, book: USBook) -> bool:
    """BLD-1, BLD-3: whether what is left of an order would rest blind."""
    return order.terms.blind and not order.revealed and book.locks_away(order)
