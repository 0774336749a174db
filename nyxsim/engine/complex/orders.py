"""A complex order, and the orders that stand for its legs in their own books.

The complex order is accepted and ended. Its legs are filled and amended.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

from nyxsim.engine.complex import fees
from nyxsim.engine.events import Trade, TradeState
from nyxsim.engine.orders import Order, Side, Terms
from nyxsim.engine.us.book import USBook
from nyxsim.engine.us.series import Series

if TYPE_CHECKING:
    from nyxsim.engine.complex.market import ComplexMarket


class ComplexOrder(Order):
    """Its side and its prices are in terms of its book's normal form, and its size is in units."""

    __slots__ = ("legs",)
    legs: tuple[LegOrder, ...]
    """As the client listed them."""

    def leg_in(self, book: USBook) -> LegOrder:
        leg = next(leg for leg in self.legs if leg.book is book)
        leg.id = self.id
        return leg


class LegOrder(Order):
    __slots__ = ("parent",)
    parent: ComplexOrder

    def __init__(self, parent: ComplexOrder, book: USBook, side: Side, ratio: int, ticket: Any) -> None:
        # OPT-3: a leg may trade through the away quote.
        terms = Terms(sweep=True, firm=parent.terms.firm, customer=parent.terms.customer)
        super().__init__(parent.owner, parent.client_id, book, side, ratio * parent.size, None, terms, ticket)
        self.parent = parent

    def amending(self, trade: Trade, size: int) -> None:
        if isinstance(trade.maker, LegOrder) and Series.parse(self.book.instrument.symbol):
            charged = 0 if trade.state is TradeState.BUSTED else trade.size
            market = cast("ComplexMarket", self.parent.book.market)
            fees.charge(market.fees, self, trade.maker, size - charged)
