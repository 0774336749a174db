"""Equity pegs. A primary peg is displayed and follows its own side of the NBBO; a market peg is not,
and follows the other."""

from nyxsim.engine import pegs
from nyxsim.engine.orders import OPPOSITE, Order, PriceType, Side
from nyxsim.engine.us.book import USBook, better

Followed = tuple[int | None, int | None]
"""The best price on a peg's own side, and on the other."""


def followed(book: USBook, side: Side, kind: PriceType, ignoring: Order | None = None) -> Followed:
    """Primary pegs leave each other out, or they would hold each other's prices up for ever."""
    if kind is PriceType.MARKET_PEG:
        return None, book.national_best(OPPOSITE[side])
    own, other = (
        better(each, book.away_price(each), pegs.best_limit(book, each, ignoring))
        for each in (side, OPPOSITE[side])
    )
    return own, other


def price(order: Order, book: USBook, quote: Followed) -> int | None:
    """Where a peg works, or None if it has nothing to follow."""
    (own, other), side, ticks = quote, order.side, book.instrument.ticks
    primary = order.terms.price_type is PriceType.PEG
    base = own if primary else other
    if base is None:
        return None
    wanted = base + order.terms.peg_offset
    if primary and other is not None and side * wanted >= side * other:
        wanted = other - side  # Displayed, so it stays clear of a locked or crossed market.
    wanted = pegs.working_price(order, ticks.floor(wanted) if side is Side.BUY else ticks.ceiling(wanted))
    return wanted if wanted > 0 else None
