"""Operations on background liquidity."""

from __future__ import annotations

from dataclasses import dataclass

from pydantic import ValidationError

from nyxsim.engine.book import Book
from nyxsim.engine.prices import format_price
from nyxsim.exchange.arguments import Conflict, Number, OperatorError, quoted
from nyxsim.exchange.liquidity_settings import LiquiditySettings
from nyxsim.exchange.operator.base import Operations, action
from nyxsim.exchange.settings_file import explain


@dataclass(frozen=True, slots=True)
class LiquidityView:
    market: str
    symbol: str
    price: str
    """Where it has drifted to."""
    levels: int
    size: int
    interval_seconds: float
    trade_chance: float


class LiquidityOperations(Operations):
    def liquidity(self) -> list[LiquidityView]:
        """The instruments that have background liquidity."""
        with self._turn():
            return [self._liquidity(book) for book in self._exchange.houses.running]

    @action
    def start_liquidity(
        self,
        market: str,
        symbol: str,
        price: Number | None = None,
        levels: int = 3,
        size: int = 100,
        interval_seconds: Number = 1,
        trade_chance: Number = "0.3",
    ) -> LiquidityView:
        """Have the house quote and trade an instrument, or change how it does."""
        given = {"price": price, "levels": levels, "size": size}
        try:
            chosen = LiquiditySettings.model_validate(
                given | {"interval_seconds": interval_seconds, "trade_chance": trade_chance}
            )
        except ValidationError as error:
            raise OperatorError(explain(error)) from None
        book = self._book(market, symbol)
        self._exchange.houses.start(book, chosen)
        return self._liquidity(book)

    @action
    def stop_liquidity(self, market: str, symbol: str) -> LiquidityView:
        """Cancel the house's orders in an instrument, and clear its away quote."""
        book = self._market(market).books.get(symbol) if isinstance(symbol, str) else None
        if book is None or book not in self._exchange.houses.running:
            raise Conflict(f"{quoted(symbol)} on {market} has no background liquidity")
        view = self._liquidity(book)
        self._exchange.houses.stop(book)
        return view

    def _liquidity(self, book: Book) -> LiquidityView:
        house, chosen = self._exchange.houses.running[book]
        pace = float(chosen.interval_seconds), float(chosen.trade_chance)
        where = book.market.name, book.instrument.symbol
        return LiquidityView(*where, format_price(house.price), chosen.levels, chosen.size, *pace)
