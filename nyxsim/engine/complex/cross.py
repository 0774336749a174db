"""Option crosses, of one series or of a strategy: two orders that trade with each other at once."""

from collections.abc import Iterable
from typing import cast

from nyxsim.engine import crosses
from nyxsim.engine.complex.book import ComplexBook
from nyxsim.engine.complex.market import ComplexMarket
from nyxsim.engine.complex.orders import ComplexOrder
from nyxsim.engine.engine import Engine
from nyxsim.engine.events import Liquidity
from nyxsim.engine.orders import Order, Side
from nyxsim.engine.reasons import Reason
from nyxsim.engine.us.book import USBook
from nyxsim.engine.us.venues import Cross, OptionsMarket

_PARTS = (Liquidity.CROSSED, Liquidity.CROSSED)


def enter(engine: Engine, cross_id: int, first: Order, second: Order) -> Reason | None:
    """Trade one user's two orders in full, or say why not, having changed nothing."""
    book, price = first.book, first.limit
    if reason := _pair_refusal(engine, cross_id, first, second):
        return reason
    assert price is not None
    leg_prices = None
    if isinstance(book, ComplexBook):
        if (leg_prices := book.leg_prices(price)) is None:
            return Reason.CROSS_OUTSIDE_LEGS
        ahead = _ahead_in_strategy(book, price)
    else:
        ahead = _ahead_in_series(cast(USBook, book), price)
    if any(order.terms.customer for order in ahead):
        return Reason.CROSS_AHEAD_OF_CUSTOMER

    for order in (first, second):
        engine.accept(order)
    buyer, seller = (first, second) if first.side is Side.BUY else (second, first)
    options = cast(OptionsMarket, engine.markets[book.market.name])
    options.crosses[first.owner.name, cross_id] = Cross(buyer.id, seller.id)
    if leg_prices is None:
        engine.ledger.trade(buyer, seller, buyer.size, price, *_PARTS)
    else:
        cast(ComplexMarket, book.market).trade_units(
            cast(ComplexOrder, buyer), cast(ComplexOrder, seller), buyer.size, price, leg_prices, _PARTS
        )
    book.market.conclude(book)
    return None


def _pair_refusal(engine: Engine, cross_id: int, first: Order, second: Order) -> Reason | None:
    book, owner = first.book, first.owner
    markets = (market for market in engine.markets.values() if isinstance(market, OptionsMarket))
    if any((owner.name, cross_id) in market.crosses for market in markets):
        return Reason.DUPLICATE_CROSS_ID
    if first.client_id == second.client_id or first.client_id in owner.ids or second.client_id in owner.ids:
        return Reason.DUPLICATE_ID
    if second.book is not book or first.side is second.side or first.size != second.size:
        return Reason.CROSS_SIDES_DO_NOT_FACE
    bid, offer = (
        book.national_best(side) if isinstance(book, USBook) else book.ladders[side].best_price
        for side in Side
    )
    for order in (first, second):
        if reason := engine.bad_value(order) or crosses.refusal(order, book, None, bid, offer):
            return reason
    return None if first.limit == second.limit else Reason.CROSS_PRICES_DIFFER


def _ahead_in_series(book: USBook, price: int) -> Iterable[Order]:
    """Blind and flashed orders work at the far side of the away quote, so at the cross's price or better."""
    for side in Side:
        yield from _best_at(book, side, price)
        if book.holdings is not None:
            yield from book.holdings.sides[side].blind.orders
            yield from book.holdings.sides[side].flashed.orders


def _ahead_in_strategy(book: ComplexBook, price: int) -> Iterable[Order]:
    for side in Side:
        yield from _best_at(book, side, price)
        if book.derived(side) == price:
            for leg, leg_side in zip(book.leg_books, book.leg_sides(side), strict=True):
                yield from _best_at(leg, leg_side, book.leg_quote(leg, leg_side))


def _best_at(book: USBook | ComplexBook, side: Side, price: int | None) -> Iterable[Order]:
    best = book.ladders[side].best
    return best.orders if best is not None and best.price == price else ()
