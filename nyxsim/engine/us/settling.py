"""What a U.S. book's resting orders do once a command is done: move, trade, show themselves, or wake."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from operator import attrgetter
from typing import TYPE_CHECKING

from nyxsim.engine import notes
from nyxsim.engine.events import End
from nyxsim.engine.orders import OPPOSITE, Order, PriceType, Side
from nyxsim.engine.phases import TRADING, Phase
from nyxsim.engine.us import interest, pegging
from nyxsim.engine.us.book import USBook
from nyxsim.engine.us.holdings import Holdings, Tracking
from nyxsim.engine.us.instructions import PEGS
from nyxsim.engine.us.interest import Tier
from nyxsim.engine.us.planning import Plan

if TYPE_CHECKING:
    from nyxsim.engine.us.market import USMarket

_by_time = attrgetter("turn")


def settle(market: USMarket, book: USBook, holdings: Holdings, refill: Callable[[USBook], None]) -> None:
    """Each step can give another one work, so they start over until none has any."""
    elected: deque[Order] = deque()
    while True:
        refill(book)
        # Pegs go first, so that nothing trades with one at a price that it has left.
        if _move_pegs(market, book, holdings) or _follow_away(market, book, holdings, refill):
            continue
        if book.phase is not Phase.CONTINUOUS:
            break
        if _match_dark(market, book):
            continue
        elected += _elect_stops(book, holdings)
        if not elected:
            break
        market.work(elected.popleft(), book)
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
    # The side with the oldest order to come clear posts first, and so sets the price if the two sides meet.
    oldest = min((clear[0] for _, clear in moved if clear), key=_by_time, default=None)
    if oldest is not None:
        moved.sort(key=lambda each: _side(*each) is not oldest.side)
    busy = False
    for queue, clear in moved:
        for order in clear:
            if not order.terms.blind:
                market.ledger.note(order, notes.FLASH_CLEAR, order.price)
        if book.phase in TRADING:
            busy |= _trade_in_turn(market, book, queue, clear, refill)
        for order in clear:
            busy = True
            if order.leaves:
                market.post(order, book)
    return busy


def _side(queue: Tracking, clear: list[Order]) -> Side:
    return next(iter(clear or queue.orders)).side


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
    market.ledger.note(order, notes.US_PEGGED, order.price)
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
                    market.ledger.note(order, notes.US_REPEGGED, price)
                    ladder = book.ladders[side] if kind is PriceType.PEG else held.hidden
                    market.enqueue(order, ladder.level(price))
            busy = True
    return busy


def _match_dark(market: USMarket, book: USBook) -> bool:
    """Let one undisplayed order take what has come within its reach. Of two that can, the newer takes."""
    takers = [taker for side in Side if (taker := _dark_taker(market, book, side))]
    if not takers:
        return False
    order, plan = max(takers, key=lambda taker: taker[0].turn)
    market.execute(order, book, plan)
    return True


def _dark_taker(market: USMarket, book: USBook, side: Side) -> tuple[Order, Plan] | None:
    best = next(interest.resting(book, OPPOSITE[side]), None)
    if best is None:
        return None
    for found in interest.resting(book, side):
        if side * found.price < side * best.price:
            break
        for order in found.orders if found.tier >= Tier.HIDDEN else ():
            plan = market.plan(order, book)
            if plan.acts:
                return order, plan
    return None


def _elect_stops(book: USBook, holdings: Holdings) -> list[Order]:
    """A local trade at or through its stop price makes a stop order an ordinary one. Oldest first."""
    prints, holdings.prints = holdings.prints, []
    if book.last_price is None:
        return []
    elected = []
    for side, held in holdings.sides.items():
        furthest = max(side * price for price in (book.last_price, *prints))
        while (level := held.stops.best) and side * level.price <= furthest:
            for order in list(level.orders):
                level.remove(order)
                book.market.ledger.note(order, notes.ELECTED, order.price, side * furthest, level.price)
                order.terms = replace(order.terms, stop=None)
                elected.append(order)
    return sorted(elected, key=_by_time)
