"""The engine alone beside the liquibook wheel, on adds with 45% cancels."""

import time
from collections.abc import Iterator
from importlib.util import find_spec
from random import Random
from typing import NamedTuple

from benchmarks.rig.figures import Effort, Figure, ratios
from benchmarks.rig.floor import PLAIN, Floor
from nyxsim.bench.errors import BenchmarkError
from nyxsim.engine.orders import Order, Side
from nyxsim.engine.prices import CENT
from nyxsim.garbage import short_pauses

_CANCELS = 0.45


class Step(NamedTuple):
    number: int
    side: Side | None = None
    """None cancels the order of that number."""
    size: int = 0
    cents: int = 0


def flow(count: int) -> tuple[list[Step], int]:
    """The steps, and how many trades they make. Every cancel is of an order that is still open."""
    random, floor, steps = Random(1), Floor(), []
    rested: list[Order] = []
    while len(steps) < count:
        if floor.owner.orders and random.random() < _CANCELS:
            while (order := rested.pop(random.randrange(len(rested)))).id not in floor.owner.orders:
                pass
            floor.engine.cancel(order)
            steps.append(Step(int(order.client_id)))
        else:
            side, size = random.choice(list(Side)), 100 * random.randint(1, 10)
            cents = 1000 - side * random.randint(-2, 20)
            rested.append(floor.enter(floor.books[0], side, size, cents))
            steps.append(Step(int(rested[-1].client_id), side, size, cents))
    return steps, floor.engine.ledger.trade_count


def ours(steps: list[Step], trades: int) -> float:
    floor, orders = Floor(), {}
    enter, cancel, owner, book = floor.engine.enter, floor.engine.cancel, floor.owner, floor.books[0]
    start = time.perf_counter()
    for number, side, size, cents in steps:
        if side is None:
            cancel(orders[number])
        else:
            order = orders[number] = Order(owner, number, book, side, size, cents * CENT, PLAIN)
            enter(order)
    seconds = time.perf_counter() - start
    if floor.engine.ledger.trade_count != trades:
        raise BenchmarkError("the engine traded differently the second time")
    return len(steps) / seconds


def theirs(steps: list[Step], trades: int, *, heard: bool) -> float:
    import liquibook

    class Listener(liquibook.OrderListener):
        fills = 0

        def on_accept(self, order: object) -> None: ...

        def on_cancel(self, order: object) -> None: ...

        def on_fill(self, incoming: object, resting: object, size: int, cents: int) -> None:
            self.fills += 1

    listener, book, orders = Listener(), liquibook.DepthOrderBook(), {}
    if heard:
        book.set_order_listener(listener)
    add, cancel, new_order, buy = book.add, book.cancel, liquibook.SimpleOrder, Side.BUY
    start = time.perf_counter()
    for number, side, size, cents in steps:
        if side is None:
            cancel(orders[number])
        else:
            order = orders[number] = new_order(side is buy, cents, size)
            add(order)
    seconds = time.perf_counter() - start
    if heard and listener.fills != trades:
        raise BenchmarkError(f"liquibook made {listener.fills} trades, and the engine {trades}")
    return len(steps) / seconds


def measure(effort: Effort) -> Iterator[Figure]:
    steps, trades = flow(effort.orders)
    rivals = {"liquibook, listener": True, "liquibook, none": False} if find_spec("liquibook") else {}
    with short_pauses():
        runs = [
            [ours(steps, trades), *(theirs(steps, trades, heard=heard) for heard in rivals.values())]
            for _ in range(effort.repeats)
        ]
    own, *others = zip(*runs, strict=True)
    yield Figure("cancels", [100 * sum(step.side is None for step in steps) / len(steps)], "% of steps", 1)
    yield Figure("engine", own, "steps/s" if rivals else "steps/s; liquibook is not installed")
    for label, rates in zip(rivals, others, strict=True):
        yield Figure(label, rates, "steps/s")
        yield Figure("engine", ratios(own, rates), f"times {label}", 2, at_least=1)
