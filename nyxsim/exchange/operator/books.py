"""Operations on markets and books."""

from __future__ import annotations

from heapq import nsmallest
from typing import cast

from nyxsim.engine.phases import Phase
from nyxsim.engine.us import Quote, USBook, USMarket
from nyxsim.exchange.arguments import (
    Number,
    OperatorError,
    quoted,
    read_count,
    read_price,
)
from nyxsim.exchange.operator.base import PAGE, Operations, action, page
from nyxsim.exchange.views import (
    AwayView,
    BookView,
    ListingView,
    MarketView,
)


class BookOperations(Operations):
    def markets(self) -> list[MarketView]:
        with self._turn():
            return [MarketView.of(market) for market in self._exchange.engine.markets.values()]

    def books(self, market: str, *, after: str = "", limit: int = PAGE) -> list[ListingView]:
        """A market's listed symbols, in their alphabetical order."""
        with self._turn():
            books = self._market(market).books
            symbols = nsmallest(page(limit), (symbol for symbol in books if symbol > after))
            return [ListingView.of(books[symbol]) for symbol in symbols]

    def book(self, market: str, symbol: str, hidden: bool = False) -> BookView:
        """Displayed interest, best first. `hidden` adds the rest, at its working price."""
        with self._turn():
            return BookView.of(self._looked_at(market, symbol), hidden)

    def away(self, market: str, symbol: str) -> AwayView:
        """What is left of the away quote."""
        with self._turn():
            self._us_market(market)
            return AwayView.of(cast(USBook, self._looked_at(market, symbol)))

    @action
    def set_away(
        self,
        market: str,
        symbol: str,
        bid: Number | None = None,
        bid_size: int = 100,
        ask: Number | None = None,
        ask_size: int = 100,
    ) -> AwayView:
        """Replace the away quote. A side with no price is empty. It may be locked, crossed or off tick."""
        model = self._us_market(market)
        quotes = _quote("bid", bid, bid_size), _quote("ask", ask, ask_size)
        book = cast(USBook, self._book(market, symbol))
        model.set_away(book, *quotes)
        return AwayView.of(book)

    @action
    def set_phase(self, market: str, symbol: str | None, phase: str) -> None:
        """Set the phase of one book, or with no symbol of a whole market. Leaving a call runs its auction."""
        model = self._market(market)
        if phase not in model.phases:
            raise OperatorError(f"phase must be one of {', '.join(model.phases)}, not {quoted(phase)}")
        model.set_phase(Phase(phase), None if symbol is None else [self._book(market, symbol)])
        self._exchange.feed.market_changed(model)

    def _us_market(self, name: str) -> USMarket:
        market = self._market(name)
        if not isinstance(market, USMarket):
            raise OperatorError(f"{name} has no away quote: only the U.S. markets do")
        return market


def _quote(side: str, price: Number | None, size: int) -> Quote | None:
    size = read_count(f"{side}_size", size, least=0 if price is None else 1)
    return None if price is None else Quote(read_price(side, price, us=True), size)
