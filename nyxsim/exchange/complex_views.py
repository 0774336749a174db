"""Complex books and their fees, as the operator and the public see them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, Self

from nyxsim.engine.complex import ComplexBook, Leg, Strategy
from nyxsim.engine.complex.fees import FirmFees
from nyxsim.engine.orders import OPPOSITE, Side
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import format_price
from nyxsim.exchange.views import LevelView, displayed, price_text


@dataclass(frozen=True, slots=True)
class LegView:
    symbol: str
    side: Literal["buy", "sell"]
    ratio: int


@dataclass(frozen=True, slots=True)
class ComplexBookView:
    """Prices are what one unit of `legs` costs. A PNP Plus order shows at its working price."""

    market: str
    strategy: str
    legs: list[LegView]
    phase: Phase
    derived_bid: str | None
    derived_ask: str | None
    bids: list[LevelView]
    asks: list[LevelView]

    @classmethod
    def of(cls, book: ComplexBook, side: Side = Side.BUY, most: int | None = None) -> Self:
        """With `side` SELL, the same book seen from its other side (CPX-2)."""
        legs = [Leg(leg.symbol, Side(side * leg.side), leg.ratio) for leg in book.strategy]

        def cost(price: int | None) -> str | None:
            return price_text(price and side * price)

        def levels(of: Side) -> list[LevelView]:
            return [LevelView(cost(price), size) for price, size in displayed(book, of, most).items()]

        return cls(
            market=book.market.name,
            strategy=Strategy(legs).name,
            legs=[LegView(leg.symbol, "buy" if leg.side is Side.BUY else "sell", leg.ratio) for leg in legs],
            phase=book.phase,
            derived_bid=cost(book.derived(side)),
            derived_ask=cost(book.derived(OPPOSITE[side])),
            bids=levels(side),
            asks=levels(OPPOSITE[side]),
        )


@dataclass(frozen=True, slots=True)
class FeeView:
    market: str
    firm: str
    contracts_between_firms: int
    contracts_within_firm: int
    amount: str

    @classmethod
    def of(cls, market: str, firm: str, fees: FirmFees) -> Self:
        return cls(market, firm, fees.between_firms, fees.within_firm, format_price(fees.amount))
