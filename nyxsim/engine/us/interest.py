"""All the local interest on one side, displayed or not, in the order in which it trades."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from enum import IntEnum, auto
from heapq import merge
from itertools import takewhile
from operator import attrgetter
from typing import NamedTuple

from nyxsim.engine.orders import OPPOSITE, Order, Side
from nyxsim.engine.phases import Phase
from nyxsim.engine.queues import Ladder
from nyxsim.engine.us.book import USBook


class Tier(IntEnum):
    """Priority at one price."""

    BLIND = auto()
    FLASHED = auto()
    SHOWN = auto()
    RESERVE = auto()
    HIDDEN = auto()
    MIDPOINT = auto()
    ALL_OR_NONE = auto()


class Interest(NamedTuple):
    price: int
    tier: Tier
    orders: Iterable[Order]

    def available(self, order: Order) -> int:
        if self.tier is Tier.SHOWN:
            return order.shown
        return order.leaves - order.shown if self.tier is Tier.RESERVE else order.leaves


def resting(book: USBook, side: Side) -> Iterator[Interest]:
    """Lazy, so that a caller pays only for what it reaches. The book must not change meanwhile."""
    if book.holdings is None or book.phase is not Phase.CONTINUOUS:
        return _displayed(book, side)
    held, away = book.holdings.sides[side], book.away_price(OPPOSITE[side])
    sources: list[Iterable[Interest]] = [_displayed(book, side)]
    for tier, queue in ((Tier.BLIND, held.blind), (Tier.FLASHED, held.flashed)):
        if queue.orders and away is not None:
            sources.append([Interest(away, tier, queue.orders)])
    for tier, ladder in ((Tier.HIDDEN, held.hidden), (Tier.ALL_OR_NONE, held.all_or_none)):
        if ladder.best:
            sources.append(_dark(book, ladder, tier))
    if (
        held.midpoint.best
        and (middle := book.midpoint())
        and side * middle <= side * held.midpoint.best.price
    ):
        sources.append([Interest(middle, Tier.MIDPOINT, _at_midpoint(held.midpoint, middle))])
    return iter(merge(*sources, key=lambda interest: (-side * interest.price, interest.tier)))


def _displayed(book: USBook, side: Side) -> Iterator[Interest]:
    for level in book.ladders[side]:
        yield Interest(level.price, Tier.SHOWN, level.orders)
        if level.reserves:
            yield Interest(level.price, Tier.RESERVE, level.reserves.values())


def _dark(book: USBook, ladder: Ladder, tier: Tier) -> Iterator[Interest]:
    return (Interest(book.protected(ladder.side, level.price), tier, level.orders) for level in ladder)


def _at_midpoint(ladder: Ladder, middle: int) -> Iterator[Order]:
    """Those whose limits allow the midpoint, by time."""
    levels = takewhile(lambda level: ladder.side * middle <= ladder.side * level.price, ladder)
    yield from merge(*(level.orders for level in levels), key=attrgetter("turn"))
