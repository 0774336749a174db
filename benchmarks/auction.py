"""What finding the auction price costs, with more price levels and with more ticks between them."""

import time
from collections.abc import Iterator

from benchmarks.rig.figures import Effort, Figure, ratios
from benchmarks.rig.floor import PLAIN, Unheard
from nyxsim.bench.errors import BenchmarkError
from nyxsim.engine.auction import uncrossing
from nyxsim.engine.book import Book, Instrument
from nyxsim.engine.engine import Engine
from nyxsim.engine.europe import EuropeanMarket
from nyxsim.engine.ledger import Ledger, Limits
from nyxsim.engine.orders import Order, Side
from nyxsim.engine.phases import Phase
from nyxsim.engine.prices import UNIT, Ticks
from nyxsim.engine.timers import Timers

TICK = UNIT // 10_000
SIZE = 10
SEARCHES = 20


def crossed_book(levels: int, gap: int) -> Book:
    """A buy and a sell at each of `levels` prices, `gap` ticks apart."""
    ledger = Ledger(Timers(0), Limits())
    market = EuropeanMarket("europe", ledger, phase=Phase.PRE_OPENING)
    engine = Engine(ledger, [market])
    book = market.add(Instrument("XYZ", Ticks({0: TICK}), 10 * UNIT))
    owner = engine.admit("bench", Unheard())
    for level in range(levels):
        for side in Side:
            price = 10 * UNIT + level * gap * TICK
            engine.enter(Order(owner, len(owner.ids), book, side, SIZE, price, PLAIN))
    result = uncrossing(book)
    if result is None or result.size != (levels + 1) // 2 * SIZE:
        raise BenchmarkError("the auction would not trade the keener half of each side")
    return book


def search_time(book: Book) -> float:
    """In microseconds."""
    start = time.process_time()
    for _ in range(SEARCHES):
        uncrossing(book)
    return (time.process_time() - start) / SEARCHES * 1e6


def measure(effort: Effort) -> Iterator[Figure]:
    levels = 1 + (effort.orders - 1) // 100
    books = [crossed_book(levels, 1), crossed_book(levels, 1_000), crossed_book(10 * levels, 1)]
    times = [[search_time(book) for book in books] for _ in range(effort.repeats)]
    base, sparse, deep = zip(*times, strict=True)
    yield Figure(f"{levels:,} levels", base, "µs")
    for label, samples, bound in (("1,000 times the ticks", sparse, 2), ("10 times the levels", deep, 20)):
        yield Figure(label, samples, "µs")
        yield Figure(label, ratios(samples, base), "times as long", 2, at_most=bound)
