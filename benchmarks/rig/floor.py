"""The engine with no gateway: one European market, and one trader who hears every report."""

from itertools import count

from nyxsim.bench.errors import BenchmarkError
from nyxsim.engine.book import Book, Instrument
from nyxsim.engine.engine import Engine
from nyxsim.engine.europe import EuropeanMarket
from nyxsim.engine.ledger import Ledger, Limits
from nyxsim.engine.orders import Order, Side, Terms
from nyxsim.engine.prices import CENT, UNIT, Ticks
from nyxsim.engine.timers import Timers

PLAIN = Terms()


class Unheard:
    def _ignore(self, *event: object, **named: object) -> None:
        pass

    # The common ones take no `**named`, whose dict would be charged to the engine.
    def accepted(self, order: Order) -> None: ...

    def filled(self, order: Order, trade: object, liquidity: object) -> None: ...

    def ended(self, order: Order, *why: object) -> None: ...

    replaced = amended = _ignore


class Floor:
    def __init__(self, instruments: int = 1) -> None:
        ledger, ticks = Ledger(Timers(0), Limits()), Ticks({0: CENT})
        market = EuropeanMarket("europe", ledger)
        self.engine = Engine(ledger, [market])
        self.books = [market.add(Instrument(f"S{number}", ticks, 10 * UNIT)) for number in range(instruments)]
        self.owner = self.engine.admit("bench", Unheard())
        self._ids = count(1)

    def enter(self, book: Book, side: Side, size: int, cents: int) -> Order:
        order = Order(self.owner, next(self._ids), book, side, size, cents * CENT, PLAIN)
        if reason := self.engine.enter(order):
            raise BenchmarkError(f"an order was refused: {reason.value}")
        return order
