"""A call's theoretical price, and a warrant's state."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from typing import Literal, Self

from nyxsim.engine.auction import uncrossing
from nyxsim.engine.book import Book
from nyxsim.engine.orders import Side
from nyxsim.engine.phases import CALLS, Phase
from nyxsim.engine.timers import SECOND
from nyxsim.engine.warrants import WarrantBook
from nyxsim.exchange.views import price_text

OneSided = Literal["bid-only", "offer-only"]
_ONE_SIDED: dict[Side | None, OneSided] = {Side.BUY: "bid-only", Side.SELL: "offer-only"}


@dataclass(frozen=True, slots=True)
class AuctionView:
    """What an auction would give now. Outside a call, and with nothing crossed, there is no price."""

    price: str | None
    size: int

    @classmethod
    def of(cls, book: Book) -> Self:
        price, size = (book.phase in CALLS and uncrossing(book)) or (None, 0)
        return cls(price_text(price), size)


@dataclass(frozen=True, slots=True)
class IndicatorsView:
    """WAR-14. A mean over nothing is None."""

    open_seconds: float
    share_present: float | None
    mean_spread: str | None
    mean_size: float | None
    one_sided_seconds: float
    reservations: int
    requests: int
    requests_answered: int
    mean_answer_seconds: float | None

    @classmethod
    def of(cls, book: WarrantBook) -> Self:
        counted = copy(book.indicators)
        counted.update(book.market.ledger.timers.now)
        answer_time = counted.mean_answer_time
        return cls(
            open_seconds=counted.open_time / SECOND,
            share_present=counted.share_present,
            mean_spread=price_text(counted.mean_spread),
            mean_size=counted.mean_size,
            one_sided_seconds=counted.one_sided_time / SECOND,
            reservations=counted.reservations,
            requests=counted.requests,
            requests_answered=counted.answers,
            mean_answer_seconds=None if answer_time is None else answer_time / SECOND,
        )


@dataclass(frozen=True, slots=True)
class WarrantView:
    symbol: str
    issuer: str
    phase: Phase
    issuer_present: bool
    one_sided: OneSided | None
    low: str | None
    high: str | None
    """With `low`, the boundaries of trading. Under a bid-only quote it is the virtual offer."""
    theoretical: AuctionView
    bid_place: int | None
    offer_place: int | None
    indicators: IndicatorsView

    @classmethod
    def of(cls, book: WarrantBook) -> Self:
        low, high = book.boundaries() or (None, None)
        return cls(
            symbol=book.warrant.symbol,
            issuer=book.warrant.issuer,
            phase=book.phase,
            issuer_present=book.issuer_present,
            one_sided=_ONE_SIDED.get(book.only),
            low=price_text(low),
            high=price_text(high),
            theoretical=AuctionView.of(book),
            bid_place=book.issuer_place(Side.BUY),
            offer_place=book.issuer_place(Side.SELL),
            indicators=IndicatorsView.of(book),
        )
