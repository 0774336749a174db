"""The engine's rate with a larger book, a deeper level and more instruments, over that of a small case."""

import time
from collections.abc import Callable, Iterator
from random import Random

from benchmarks.rig.figures import Effort, Figure, ratios
from benchmarks.rig.floor import Floor
from nyxsim.bench.errors import BenchmarkError
from nyxsim.bench.flows import resting
from nyxsim.engine.orders import Side
from nyxsim.garbage import short_pauses

Scene = Callable[[int], float]
"""Takes so many steps, which leave it as large as it was, and gives their rate."""


def churning(orders: int, instruments: int) -> Scene:
    """A step cancels a random order, enters it again, and makes a trade inside that book's spread."""
    floor, random = Floor(instruments), Random(1)
    sides = {True: Side.BUY, False: Side.SELL}
    places = [
        (floor.books[number % instruments], sides[order.buy], order.size, order.cents)
        for number, order in enumerate(resting(orders))
    ]
    rested = [floor.enter(*place) for place in places]

    def run(steps: int) -> float:
        chosen = [(index, places[index]) for index in random.choices(range(orders), k=steps)]
        start = time.process_time()
        for index, place in chosen:
            floor.engine.cancel(rested[index])
            rested[index] = floor.enter(*place)
            floor.enter(place[0], Side.BUY, 100, 1000)
            floor.enter(place[0], Side.SELL, 100, 1000)
        return _rate(steps, start, floor, orders)

    return run


def deep(orders: int) -> Scene:
    """Cancels in random order from the middle half of one level."""
    floor, random = Floor(), Random(1)
    level = [floor.enter(floor.books[0], Side.BUY, 100, 1000) for _ in range(orders)]

    def run(steps: int) -> float:
        chosen = random.sample(level[orders // 4 : orders - orders // 4], min(steps, max(orders // 10, 1)))
        start = time.process_time()
        for order in chosen:
            floor.engine.cancel(order)
        rate = _rate(len(chosen), start, floor, orders - len(chosen))
        for _ in chosen:
            floor.enter(floor.books[0], Side.BUY, 100, 1000)
        level[:] = floor.owner.orders.values()
        return rate

    return run


def _rate(steps: int, start: float, floor: Floor, expected: int) -> float:
    seconds = max(time.process_time() - start, 1e-9)
    if len(floor.owner.orders) != expected:
        raise BenchmarkError(f"{len(floor.owner.orders)} orders rest, not {expected}")
    return steps / seconds


def measure(effort: Effort) -> Iterator[Figure]:
    size, steps = effort.orders, max(effort.orders // 10, 1)
    cases: list[tuple[str, Callable[[int], Scene], int, int]] = [
        ("resting orders", lambda orders: churning(orders, 1), size, 10 * size),
        ("in one level", deep, size, 10 * size),
        ("instruments", lambda books: churning(2 * books, books), max(size // 100, 1), size),
    ]
    for label, build, few, many in cases:
        with short_pauses():
            scenes = build(few), build(many)
            runs = [[scene(steps) for scene in scenes] for _ in range(effort.repeats)]
        del scenes
        small, large = zip(*runs, strict=True)
        yield Figure(label, small, f"steps/s with {few:,}")
        yield Figure(label, large, f"steps/s with {many:,}")
        yield Figure(label, ratios(large, small), "of the small case", 2, at_least=0.7)
