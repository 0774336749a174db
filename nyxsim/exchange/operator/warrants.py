"""Operations on calls and on warrants."""

from typing import cast

from pydantic import ValidationError

from nyxsim.engine.warrants import WarrantBook, WarrantsMarket
from nyxsim.engine.warrants.ready_issuer import Answers, ReadyIssuer
from nyxsim.exchange.arguments import Conflict, Number, OperatorError
from nyxsim.exchange.auction_views import AuctionView, WarrantView
from nyxsim.exchange.market_settings import ReadyIssuerSettings
from nyxsim.exchange.operator.base import Operations, action
from nyxsim.exchange.settings_file import explain


class WarrantOperations(Operations):
    def auction(self, market: str, symbol: str) -> AuctionView:
        """The theoretical price and size during a call."""
        with self._turn():
            return AuctionView.of(self._looked_at(market, symbol))

    def warrants(self) -> list[WarrantView]:
        with self._turn():
            return [WarrantView.of(book) for _, book in sorted(self._warrants.books.items())]

    def warrant(self, symbol: str) -> WarrantView:
        """Its state, its boundaries and its issuer's indicators."""
        with self._turn():
            return WarrantView.of(self._warrant(symbol))

    @action
    def start_issuer(
        self,
        symbol: str,
        price: Number = "1.00",
        spread: Number = "0.02",
        size: int = 1000,
        answers: Answers = "promptly",
        delay_seconds: Number = 1,
    ) -> WarrantView:
        """Have the ready-made issuer quote a warrant, or change how it does."""
        book = self._warrant(symbol)
        given = {
            "price": price,
            "spread": spread,
            "size": size,
            "answers": answers,
            "delay_seconds": delay_seconds,
        }
        try:
            habits = ReadyIssuerSettings.model_validate(given).habits()
        except ValidationError as error:
            raise OperatorError(explain(error)) from None
        if reason := habits.refusal(book.warrant):
            raise OperatorError(f"its quote would be refused: {reason.value}")
        issuer = ReadyIssuer.of(self._warrants, book) or ReadyIssuer(self._warrants, book, habits)
        issuer.habits = habits
        issuer.quote_now()
        return WarrantView.of(book)

    @action
    def stop_issuer(self, symbol: str) -> WarrantView:
        """Switch the ready-made issuer off. Its quote is cancelled."""
        book = self._warrant(symbol)
        issuer = ReadyIssuer.of(self._warrants, book)
        if issuer is None:
            raise Conflict(f"the ready-made issuer is not quoting {symbol}")
        issuer.leave()
        return WarrantView.of(book)

    @property
    def _warrants(self) -> WarrantsMarket:
        return cast(WarrantsMarket, self._market("warrants"))

    def _warrant(self, symbol: str) -> WarrantBook:
        return cast(WarrantBook, self._book("warrants", symbol))
