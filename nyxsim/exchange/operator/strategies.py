"""Operations on the complex books."""

from __future__ import annotations

from heapq import nsmallest

from nyxsim.engine.complex import ComplexBook, ComplexMarket, Strategy
from nyxsim.engine.complex.strategy import parse_legs
from nyxsim.engine.orders import Side
from nyxsim.engine.reasons import Reason
from nyxsim.engine.us import OptionsMarket
from nyxsim.exchange.arguments import (
    OperatorError,
    quoted,
)
from nyxsim.exchange.complex_views import ComplexBookView, FeeView
from nyxsim.exchange.operator.base import PAGE, Operations, action, page
from nyxsim.protocols.reading import is_name


class StrategyOperations(Operations):
    def complex_books(self, market: str, *, after: str = "", limit: int = PAGE) -> list[ComplexBookView]:
        """The strategies that have open orders, by name."""
        with self._turn():
            books = self._complex(market).books
            names = (
                name for name, book in books.items() if name > after and any(q.orders for q in book.queues())
            )
            return [ComplexBookView.of(books[name]) for name in nsmallest(page(limit), names)]

    def complex_book(self, market: str, strategy: str) -> ComplexBookView:
        """A strategy such as B1-XYZ300118C00050000_S1-XYZ300118C00055000, seen from the side named."""
        with self._turn():
            legs = parse_legs(strategy)
            if not legs or Strategy.of(legs)[0].name not in self._complex(market).books:
                self.list_strategy(market, strategy)
            return ComplexBookView.of(*self._strategy(market, strategy))

    @action
    def list_strategy(self, market: str, strategy: str) -> None:
        """List a strategy and its legs as its first order would."""
        self._strategy(market, strategy)

    def fees(self, market: str | None = None) -> list[FeeView]:
        """CPX-6: what each firm owes for its trades in the complex books."""
        with self._turn():
            markets = self._exchange.engine.markets
            names = [market] if market else [n for n, m in markets.items() if isinstance(m, OptionsMarket)]
            return [
                FeeView.of(name, firm, owed)
                for name in names
                for firm, owed in sorted(self._complex(name).fees.items())
            ]

    def _complex(self, name: str) -> ComplexMarket:
        market = self._market(name)
        if not isinstance(market, OptionsMarket):
            raise OperatorError(f"{name} has no complex book: only the options markets do")
        return market.complex

    def _strategy(self, market: str, name: str) -> tuple[ComplexBook, Side]:
        model, legs = (
            self._complex(market),
            parse_legs(name) if isinstance(name, str) and is_name(name) else None,
        )
        if legs is None:
            example = "B1-XYZ300118C00050000_S2-XYZ300118C00055000"
            raise OperatorError(f"a strategy is named by its legs, as in {example}, not {quoted(name)}")
        found = model.book_of(legs)
        if isinstance(found, Reason):
            raise OperatorError(f"{quoted(name)}: {found.value}")
        return found
