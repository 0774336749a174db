"""Orders entered straight into a venue's engine, for tests that are about no one dialect."""

from itertools import count

from nyxsim.engine.complex.strategy import parse_legs
from nyxsim.engine.orders import Order, Side, Terms
from nyxsim.engine.prices import parse_price

SERIES = "XYZ300118C00050000"
OPTION = ("arca-options", SERIES)
STOCK = ("arca-equities", "XYZ")


class Unheard:
    def __getattr__(self, event):
        return lambda *arguments: None


class Desk:
    def __init__(self, exchange, user="DESK"):
        self.engine = exchange.engine
        self.participant = self.engine.admit(user, Unheard())
        self._ids = count(1)

    def buy(self, where, size, price, **terms):
        return self.enter(where, Side.BUY, size, price, **terms)

    def sell(self, where, size, price, **terms):
        return self.enter(where, Side.SELL, size, price, **terms)

    def complex(self, market, strategy, size, cost, **terms):
        model, id = self.engine.markets[market].complex, next(self._ids)
        order = model.order(
            self.participant, id, parse_legs(strategy), size, parse_price(cost), Terms(**terms)
        )
        return None if self.engine.enter(order) else order

    def enter(self, where, side, size, price, **terms):
        """The order, or None if it is refused."""
        book = self.engine.markets[where[0]].book(where[1])
        limit = price and parse_price(price)
        order = Order(self.participant, next(self._ids), book, side, size, limit, Terms(**terms))
        return None if self.engine.enter(order) else order
