"""What an away-quote change costs on a small book and on one ten times its size."""

import time
from collections.abc import Iterator
from itertools import count

from benchmarks.rig.figures import Effort, Figure, ratios
from benchmarks.rig.floor import PLAIN, Unheard
from nyxsim.bench.errors import BenchmarkError
from nyxsim.engine.book import Instrument
from nyxsim.engine.engine import Engine
from nyxsim.engine.ledger import Ledger, Limits
from nyxsim.engine.orders import Order, Side, Terms
from nyxsim.engine.prices import UNIT
from nyxsim.engine.timers import Timers
from nyxsim.engine.us import ArcaOptions, Quote

CENT = UNIT // 100
AWAY_OFFER = 20 * UNIT
LEVELS = 1_000
BLIND = Terms(blind=True)


class Scene:
    """Half of the orders are displayed, on both sides, and half are blind bids well above the away offer."""

    def __init__(self, orders: int) -> None:
        ledger = Ledger(Timers(0), Limits())
        self.market = ArcaOptions("arca-options", ledger)
        self.engine = Engine(ledger, [self.market])
        self.book = self.market.add(Instrument("XYZ300118C00050000"))
        self.owner = self.engine.admit("bench", Unheard())
        self.ids = count(1)
        self.offer(AWAY_OFFER)
        kinds = [
            (Side.BUY, 5 * UNIT, PLAIN),
            (Side.SELL, 40 * UNIT, PLAIN),
            *[(Side.BUY, 21 * UNIT, BLIND)] * 2,
        ]
        for number in range(orders):
            side, lowest, terms = kinds[number % 4]
            self.enter(side, lowest + number // 4 % LEVELS * CENT, terms)

    def enter(self, side: Side, price: int, terms: Terms) -> Order:
        order = Order(self.owner, next(self.ids), self.book, side, 10, price, terms)
        if reason := self.engine.enter(order):
            raise BenchmarkError(f"an order was refused: {reason.value}")
        return order

    def offer(self, price: int) -> None:
        self.market.set_away(self.book, Quote(19 * UNIT, 10), Quote(price, 10))

    def change(self, freed: int, changes: int) -> float:
        """The mean microseconds of a one-cent rise of the away offer that displays `freed` blind orders."""
        spent = 0.0
        for _ in range(changes):
            self.offer(AWAY_OFFER)
            orders = [self.enter(Side.BUY, AWAY_OFFER, BLIND) for _ in range(freed)]
            start = time.process_time()
            self.offer(AWAY_OFFER + CENT)
            spent += time.process_time() - start
            if not all(order.revealed for order in orders):
                raise BenchmarkError("a blind order that came clear was not displayed")
            for order in orders:
                self.engine.cancel(order)
        return spent / changes * 1e6


def measure(effort: Effort) -> Iterator[Figure]:
    sizes = effort.orders // 10, effort.orders
    changes = 1 + effort.orders // 500
    scenes = [Scene(size) for size in sizes]
    for freed in (0, 10, 100):
        times = [[scene.change(freed, changes) for scene in scenes] for _ in range(effort.repeats)]
        small, large = zip(*times, strict=True)
        for size, samples in zip(sizes, (small, large), strict=True):
            yield Figure(f"displays {freed}", samples, f"µs at {size:,} orders", 1)
        yield Figure(f"displays {freed}", ratios(large, small), "times as long", 2, at_most=2)
