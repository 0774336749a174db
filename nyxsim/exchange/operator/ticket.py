"""The web console's order ticket, which trades as a user with no connection."""

from typing import Any

from nyxsim.engine.complex.strategy import parse_legs
from nyxsim.engine.events import Liquidity, Trade
from nyxsim.engine.market import Market
from nyxsim.engine.orders import ClientId, Order, Participant, PriceType, Side, Terms, Validity
from nyxsim.engine.reasons import Reason
from nyxsim.engine.us import OptionsMarket, USMarket
from nyxsim.exchange.arguments import (
    Conflict,
    NotFound,
    Number,
    OperatorError,
    quoted,
    read_count,
    read_price,
)
from nyxsim.exchange.operator.base import action
from nyxsim.exchange.operator.strategies import StrategyOperations
from nyxsim.exchange.views import OrderView

CONSOLE_USER = "console user"
VALIDITIES = (Validity.DAY, Validity.IOC, Validity.FOK, Validity.ON_OPEN, Validity.ON_CLOSE)

_SIDES = {"buy": Side.BUY, "sell": Side.SELL}
_Types = dict[str, dict[str, Any]]
_EVERYWHERE: _Types = {"limit": {}, "market": {"price_type": PriceType.MARKET}}
_EUROPEAN: _Types = _EVERYWHERE | {
    "market-to-limit": {"price_type": PriceType.MARKET_TO_LIMIT},
    "peg": {"price_type": PriceType.PEG},
    "passive": {"passive": True},
}
_US: _Types = _EVERYWHERE | {
    "pnp": {"pnp": True},
    "blind": {"blind": True},
    "light": {"light": True},
    "alo": {"alo": True},
    "wait": {"wait": True},
    "plus": {"plus": True},
    "sweep": {"sweep": True},
    "now": {"now": True},
    "all-or-none": {"all_or_none": True},
    "hidden": {"hidden": True},
    "midpoint": {"price_type": PriceType.MIDPOINT},
    "peg": {"price_type": PriceType.PEG},
    "market-peg": {"price_type": PriceType.MARKET_PEG},
}


def order_types(market: Market[Any]) -> _Types:
    """The terms of each type that a market has a rule for, even if the rule is to refuse it."""
    return _US if isinstance(market, USMarket) else _EUROPEAN


class _Unreported:
    """The console looks at its orders, so it need not be told of them."""

    def accepted(self, order: Order) -> None: ...

    def filled(self, order: Order, trade: Trade, liquidity: Liquidity) -> None: ...

    def replaced(self, order: Order, previous_id: ClientId) -> None: ...

    def ended(self, order: Order, request_id: ClientId | None) -> None: ...

    def amended(self, order: Order, trade: Trade) -> None: ...


class TicketOperations(StrategyOperations):
    @action
    def console_order(
        self,
        market: str,
        symbol: str,
        side: str,
        size: int,
        price: Number | None = None,
        order_type: str = "limit",
        validity: str = "day",
        max_floor: int = 0,
        min_size: int = 0,
    ) -> OrderView:
        """Enter an order as the console's user. In an options market, `symbol` may name a strategy."""
        model, engine = self._market(market), self._exchange.engine
        types = order_types(model)
        for name, given, known in (
            ("side", side, _SIDES),
            ("order_type", order_type, types),
            ("validity", validity, VALIDITIES),
        ):
            if given not in list(known):
                raise OperatorError(f"{name} must be one of {', '.join(known)}, not {quoted(given)}")
        terms = Terms(
            validity=Validity(validity),
            max_floor=read_count("max_floor", max_floor, least=0),
            min_size=read_count("min_size", min_size, least=0),
            firm=CONSOLE_USER,
            **types[order_type],
        )
        if not isinstance(symbol, str):
            raise OperatorError(f"a symbol is text, not {quoted(symbol)}")
        known_user = self._console_user()
        user = known_user or Participant(CONSOLE_USER, _Unreported())
        order = self._draft(user, model, symbol, _SIDES[side], read_count("size", size), price, terms)
        if known_user is None:
            engine.participants.append(user)
        if reason := engine.enter(order):
            if known_user is None:
                engine.participants.remove(user)
            raise Conflict(f"rejected: {reason.value}")
        return OrderView.of(order)

    @action
    def console_cancel(self, order_id: int) -> OrderView:
        """Cancel one of the console's own orders."""
        user = self._console_user()
        order = user.orders.get(order_id) if user and type(order_id) is int else None
        if order is None:
            raise NotFound(f"the console has no open order {quoted(order_id)}")
        if reason := self._exchange.engine.cancel(order):
            raise Conflict(f"rejected: {reason.value}")
        return OrderView.of(order)

    def _console_user(self) -> Participant | None:
        users = self._exchange.engine.participants
        return next((user for user in users if isinstance(user.reports, _Unreported)), None)

    def _draft(
        self,
        user: Participant,
        market: Market[Any],
        symbol: str,
        side: Side,
        size: int,
        price: Number | None,
        terms: Terms,
    ) -> Order:
        """Listing is an action of its own here, because a refused order is not recorded."""
        client_id = self._exchange.engine.ledger.order_count + 1
        if not (isinstance(market, OptionsMarket) and (legs := parse_legs(symbol))):
            limit = None if price is None else read_price("price", price, isinstance(market, USMarket))
            return Order(user, client_id, self._looked_at(market.name, symbol), side, size, limit, terms)
        cost = None if price is None else side * _net_price(price)
        self.complex_book(market.name, symbol)
        legs = [type(leg)(leg.symbol, Side(side * leg.side), leg.ratio) for leg in legs]
        order = market.complex.order(user, client_id, legs, size, cost, terms)
        if isinstance(order, Reason):
            raise Conflict(f"rejected: {order.value}")
        return order


def _net_price(price: Number) -> int:
    """A strategy may cost nothing, or pay a credit."""
    text = str(price)
    digits = text.removeprefix("-")
    if "0" in digits and not digits.replace(".", "", 1).strip("0"):
        return 0
    return read_price("price", digits, us=True) * (1 if digits == text else -1)
