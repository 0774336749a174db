"""An options market with its complex book and its stock, driven in decimal prices."""

from itertools import count

from nyxsim.engine.book import Instrument
from nyxsim.engine.complex import ComplexMarket, Leg
from nyxsim.engine.engine import Engine
from nyxsim.engine.ledger import Ledger, Limits
from nyxsim.engine.orders import OPPOSITE, Order, PriceType, Side, Terms
from nyxsim.engine.prices import format_price, parse_price
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import Timers, duration
from nyxsim.engine.us import ArcaEquities, Quote
from nyxsim.engine.us.venues import EQUITY_TICKS, OPTION_TICKS
from tests.engine.harness import START

BUY, SELL = Side.BUY, Side.SELL
A, B, C, D, E, F = (f"XYZ300118C000{strike}000" for strike in range(50, 56))
STOCK = "XYZ"


def legs(*parts):
    """Each part is a ratio, negative to sell, and a symbol."""
    return [Leg(symbol, BUY if ratio > 0 else SELL, abs(ratio)) for ratio, symbol in parts]


def reverse(strategy):
    return [leg._replace(side=OPPOSITE[leg.side]) for leg in strategy]


SPREAD = legs((1, B), (-1, A))
BUY_WRITE = legs((100, STOCK), (-1, A))


class Desk:
    """`buy` and `sell` both take the price of the strategy as written, so a seller's cost is minus that."""

    def __init__(self, market_class, mpv="standard"):
        self.ledger = Ledger(Timers(START), Limits())
        self.stocks = ArcaEquities("equities", self.ledger)
        self.stocks.add(Instrument(STOCK, EQUITY_TICKS))
        self.options = market_class("options", self.ledger)
        self.options.classes[STOCK] = OPTION_TICKS[mpv]
        self.complex = self.options.complex = ComplexMarket(self.options, self.stocks)
        self.engine = Engine(self.ledger, [self.options, self.stocks])
        self.owner = self.engine.admit("trader", self)
        self.reports = []
        self._ids = count(1)

    def accepted(self, order):
        self.reports.append(("accepted", order))

    def filled(self, order, trade, liquidity):
        self.reports.append(("filled", order))

    def ended(self, order, request_id):
        self.reports.append(("ended", order))

    def amended(self, order, trade):
        self.reports.append(("amended", order))

    def book(self, symbol):
        return (self.stocks if symbol == STOCK else self.options).book(symbol)

    def single(self, symbol, side, size, price, **terms):
        limit = parse_price(price)
        order = Order(self.owner, next(self._ids), self.book(symbol), side, size, limit, Terms(**terms))
        return self.engine.enter(order) or order

    def quote(self, symbol, bid, offer, size=10):
        sides = (BUY, bid), (SELL, offer)
        return [price and self.single(symbol, side, size, price) for side, price in sides]

    def away(self, symbol, bid, offer):
        book = self.book(symbol)
        book.market.set_away(book, *(price and Quote(parse_price(price), 100) for price in (bid, offer)))

    def draft(self, strategy, size, cost, **terms):
        if cost is None:
            terms.setdefault("price_type", PriceType.MARKET)
        return self.complex.order(self.owner, next(self._ids), strategy, size, cost, Terms(**terms))

    def enter(self, strategy, size, cost, **terms):
        """The order, or why it was refused."""
        order = self.draft(strategy, size, cost, **terms)
        return order if isinstance(order, Reason) else self.engine.enter(order) or order

    def buy(self, size, price=None, strategy=SPREAD, **terms):
        return self.enter(strategy, size, price and parse_price(price), **terms)

    def sell(self, size, price=None, strategy=SPREAD, **terms):
        return self.enter(reverse(strategy), size, price and -parse_price(price), **terms)

    def phase(self, symbol, phase):
        book = self.book(symbol)
        book.market.set_phase(phase, [book])

    def advance(self, seconds):
        self.ledger.timers.advance(self.ledger.timers.now + duration(seconds))

    def works_at(self, order, strategy=SPREAD):
        return format_price(self.complex.book_of(strategy)[1] * order.price)

    def average(self, order, strategy=SPREAD):
        return format_price(self.complex.book_of(strategy)[1] * order.cost // order.filled)

    def derived(self, strategy=SPREAD):
        book, side = self.complex.book_of(strategy)
        prices = book.derived(side), book.derived(OPPOSITE[side])
        return tuple(None if price is None else format_price(side * price) for price in prices)

    def prints(self):
        return [(t.taker.book.instrument.symbol, t.size, format_price(t.price)) for t in self.ledger.trades]
