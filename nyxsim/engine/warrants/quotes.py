"""An issuer's quote, and what makes one valid."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from math import ceil
from typing import Any, Protocol

from nyxsim.engine.book import Book, Instrument
from nyxsim.engine.events import Reports
from nyxsim.engine.orders import Side
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import SECOND


@dataclass(frozen=True, slots=True)
class Warrant(Instrument):
    issuer: str = ""
    min_quote_size: int = 1
    refresh_time: int = 6 * SECOND // 10
    """WAR-9. 0 turns the Request For Execution off."""
    spread_percent: Decimal = Decimal(10)
    spreads: tuple[tuple[int, int], ...] = ()
    """WAR-5: the virtual offer's spread from each bid upward, rising. Below the first, `spread_percent`."""

    def virtual_offer(self, bid: int) -> int:
        """WAR-5"""
        banded = [spread for start, spread in self.spreads if bid >= start]
        return self.ticks.ceiling(bid + (banded[-1] if banded else ceil(bid * self.spread_percent / 100)))


@dataclass(frozen=True, slots=True)
class IssuerQuote:
    """A size of 0 leaves that side out, and two of them cancel the quote."""

    id: int
    bid: int = 0
    bid_size: int = 0
    offer: int = 0
    offer_size: int = 0
    only: Side | None = None
    """The one-sided flag."""
    ticket: Any = None

    @property
    def sides(self) -> dict[Side, tuple[int, int]]:
        """The price and size of each side that it has."""
        both = {Side.BUY: (self.bid, self.bid_size), Side.SELL: (self.offer, self.offer_size)}
        return {side: (price, size) for side, (price, size) in both.items() if size}


class AskReason(StrEnum):
    CANCELLED = "cancelled"
    NO_QUOTE = "no-quote"
    FULLY_TRADED = "fully-traded"
    OPENING_OUTSIDE = "opening-outside"


class IssuerReports(Reports, Protocol):
    """A side of a quote is filled as an order is, under the quote's id."""

    def quoted(self, book: Book, quote: IssuerQuote) -> None: ...

    def request_for_execution(self, book: Book) -> None:
        """WAR-7: it is given the instrument and nothing else."""

    def ask_for_quote(self, book: Book, why: AskReason) -> None: ...


def refusal(quote: IssuerQuote, warrant: Warrant) -> Reason | None:
    """WAR-2"""
    sides = quote.sides
    if len(sides) == 1 and quote.only is None:
        return Reason.QUOTE_NEEDS_FLAG
    if sides and quote.only is not None and set(sides) != {quote.only}:
        return Reason.QUOTE_AGAINST_FLAG
    for price, size in sides.values():
        if size < warrant.min_quote_size:
            return Reason.QUOTE_TOO_SMALL
        if price <= 0:
            return Reason.PRICE_NOT_POSITIVE
        if price % warrant.ticks.step(price):
            return Reason.OFF_TICK
    return Reason.QUOTE_CROSSED if len(sides) == 2 and quote.bid >= quote.offer else None
