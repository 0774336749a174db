"""What a U.S. book's resting orders do once a command is done: move, trade, show themselves, or wake."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from operator import attrgetter
from typing import TYPE_CHECKING

from nyxsim.engine.events import End
from nyxsim.engine.orders import OPPOSITE, Order, PriceType, Side
from nyxsim.engine.phases import Phase
from nyxsim.engine.us import interest, pegging
from nyxsim.engine.us.book import USBook
from nyxsim.engine.us.holdings import Holdings, Tracking
from nyxsim.engine.us.instructions import PEGS
from nyxsim.engine.us.interest import Tier

if TYPE_CHECKING:
    from nyxsim.engine.us.market import USMarket

_by_time = attrgetter("turn")


def settle(market: USMarket, book: USBook, holdings: Holdings, refill: Callable[[USBook], None]) -> None:
    """Each step can give another one work, so they start over until none has any."""
    while True:
        refill(book)
        busy = _follow_away(market, book, holdings, refill) or _move_pegs(market, book, holdings)
        if not busy and book.phase is Phase.CONTINUOUS:
            busy = _match_dark(market, book) or _elect_stops(market, book, holdings, refill)
        if not busy:
            break
    if not holdings:
        book.holdings = None


def _follow_away(
    market: USMarket, book: USBook, holdings: Holdings, refill: Callable[[USBook], None]
) -> bool:
    """BLD-5, and the same for flashed orders."""
    # Both sides come out first: an order that is clear no longer works at the away price.
    moved = [
        (queue, queue.release(book.away_price(OPPOSITE[side])))
        for side, held in holdings.sides.items()
        for queue in (held.blind, held.flashed)
        if queue.orders
    ]
    busy = False
    for queue, clear in moved:
        if book.phase is Phase.CONTINUOUS:
            busy |= _trade_in_turn(market, book, queue, clear, refill)
        for order in clear:
            busy = True
            if order.leaves:
                market.post(order, book)
    return busy


def _trade_in_turn(
    market: USMarket, book: USBook, queue: Tracking, clear: list[Order], refill: Callable[[USBook], None]
) -> bool:
    """Trade by time alone. Those still tracking share one price, so the first that cannot speaks for all."""
    busy, stuck, waiting = False, False, clear[::-1]
    while True:
        first = None if stuck else next(iter(queue.orders), None)
        order = waiting.pop() if waiting and (first is None or waiting[-1].turn < first.turn) else first
        if order is None:
            return busy
        traded = market.execute(order, book, market.plan(order, book))
        refill(book)
        busy |= traded
        stuck |= order is first and not traded


def enter_peg(market: USMarket, order: Order, book: USBook) -> None:
    holdings, kind = book.hold(), order.terms.price_type
    # An order replaced into a peg may have been the limit that the others followed. They move first.
    _move_pegs(market, book, holdings)
    group = holdings.sides[order.side].pegs[kind]
    group.followed = quote = pegging.followed(book, order.side, kind)
    order.price = pegging.price(order, book, quote)
    if order.price is None:
        market.ledger.kill(order, End.NO_PRICE)
        return
    market.work(order, book)
    if order.leaves:
        group.add(order)


def _move_pegs(market: USMarket, book: USBook, holdings: Holdings) -> bool:
    busy = False
    for kind in PEGS:
        for side, held in holdings.sides.items():
            group = held.pegs[kind]
            if not group or (quote := pegging.followed(book, side, kind)) == group.followed:
                continue
            group.followed = quote
            for order in group.in_priority():
                price = pegging.price(order, book, quote)
                if price is None:
                    market.ledger.kill(order, End.NO_PRICE)
                elif price != order.price and order.queue:
                    order.queue.remove(order)
                    order.price = price
                    ladder = book.ladders[side] if kind is PriceType.PEG else held.hidden
                    market.enqueue(order, ladder.level(price))
            busy = True
    return busy


def _match_dark(market: USMarket, book: USBook) -> bool:
    """Let one undisplayed order take what has come within its reach."""
    for side in Side:
        best = next(interest.resting(book, OPPOSITE[side]), None)
        if best is None:
            continue
        for found in interest.resting(book, side):
            if side * found.price < side * best.price:
                break
            if found.tier < Tier.HIDDEN:
                continue
            for order in found.orders:
                # Nothing changes unless the plan is carried out, and then this walk ends.
                if market.execute(order, book, market.plan(order, book)):
                    return True
    return False


def _elect_stops(
    market: USMarket, book: USBook, holdings: Holdings, refill: Callable[[USBook], None]
) -> bool:
    """A local trade at or through its stop price makes a stop order an ordinary one."""
    prints, holdings.prints = holdings.prints, []
    if book.last_price is None:
        return False
    elected = []
    for side, held in holdings.sides.items():
        furthest = max(side * price for price in (book.last_price, *prints))
        while (level := held.stops.best) and side * level.price <= furthest:
            for order in list(level.orders):
                level.remove(order)
                elected.append(order)
    for order in sorted(elected, key=_by_time):
        order.terms = replace(order.terms, stop=None)
        market.work(order, book)
        refill(book)
    return bool(elected)
