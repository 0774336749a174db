"""What an order in one series costs with few resting complex orders, and with ten times as many."""

import time
from collections.abc import Iterator
from itertools import count

from benchmarks.rig.figures import Effort, Figure, ratios
from benchmarks.rig.floor import Unheard
from nyxsim.bench.errors import BenchmarkError
from nyxsim.engine.complex import ComplexMarket, Leg
from nyxsim.engine.engine import Engine
from nyxsim.engine.ledger import Ledger, Limits
from nyxsim.engine.orders import Order, Side, Terms
from nyxsim.engine.prices import CENT, UNIT
from nyxsim.engine.reasons import Reason
from nyxsim.engine.timers import Timers
from nyxsim.engine.us import ArcaEquities, ArcaOptions

PLAIN, PLUS = Terms(), Terms(plus=True)
FREE, LEG, DEEP = 1, 2, 4
"""Strikes: a series in no strategy, a leg of a strategy of ten orders, and one with half of all orders."""


def series(strike: int) -> str:
    return f"XYZ300118C{strike * 1000:08d}"


class Scene:
    """Spreads over legs quoted 2.00 to 2.20. In each, five PNP Plus bids are held back by the legs."""

    def __init__(self, orders: int) -> None:
        ledger = Ledger(Timers(0), Limits())
        self.market = ArcaOptions("arca-options", ledger)
        self.market.complex = ComplexMarket(self.market, ArcaEquities("arca-equities", ledger))
        self.engine = Engine(ledger, [self.market])
        self.owner = self.engine.admit("bench", Unheard())
        self.ids = count(1)
        self.followers: dict[int, Order] = {}
        self.quote(FREE)
        if orders:
            self.spread(LEG, 10)
            self.spread(DEEP, max(orders // 2, 10))
            for number in range(orders // 20 - 1):
                self.spread(DEEP + 2 + 2 * number, 10)

    def enter(self, order: Order | Reason) -> Order:
        if isinstance(order, Reason) or self.engine.enter(order):
            raise BenchmarkError("an order was refused")
        return order

    def single(self, strike: int, side: Side, price: int) -> Order:
        book = self.market.book(series(strike))
        assert not isinstance(book, Reason)
        return self.enter(Order(self.owner, next(self.ids), book, side, 10, price, PLAIN))

    def quote(self, strike: int) -> None:
        self.single(strike, Side.BUY, 2 * UNIT)
        self.single(strike, Side.SELL, 220 * CENT)

    def spread(self, strike: int, orders: int) -> None:
        self.quote(strike)
        self.quote(strike + 1)
        legs = [Leg(series(strike), Side.BUY, 1), Leg(series(strike + 1), Side.SELL, 1)]
        for number in range(orders):
            cost, terms = (UNIT, PLUS) if number < 5 else (-(number % 100) * CENT, (PLAIN, PLUS)[number % 2])
            order = self.enter(self.market.complex.order(self.owner, next(self.ids), legs, 1, cost, terms))
            self.followers.setdefault(strike, order)

    def change(self, strike: int, changes: int) -> float:
        """The mean microseconds to better the offer and cancel again, which is two changes of the quote."""
        follower, start = self.followers.get(strike), time.process_time()
        for _ in range(changes):
            order = self.single(strike, Side.SELL, 215 * CENT)
            if follower and follower.price != 14 * CENT:
                raise BenchmarkError("a PNP Plus order did not follow its leg")
            self.engine.cancel(order)
        return (time.process_time() - start) / changes * 1e6


def measure(effort: Effort) -> Iterator[Figure]:
    few = max(effort.orders // 100, 20)
    many = 10 * few
    changes = 1 + effort.orders // 200
    scenes = {size: Scene(size) for size in (0, few, many)}
    for label, strike, sizes in (
        ("no strategy", FREE, (0, few, many)),
        ("leg, small strategy", LEG, (few, many)),
        ("leg, deep strategy", DEEP, (few, many)),
    ):
        times = [[scenes[size].change(strike, changes) for size in sizes] for _ in range(effort.repeats)]
        samples = list(zip(*times, strict=True))
        for size, each in zip(sizes, samples, strict=True):
            yield Figure(label, each, f"µs at {size:,} complex orders", 1)
        yield Figure(label, ratios(samples[-1], samples[0]), "times as long", 2, at_most=2)
