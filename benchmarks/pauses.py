"""The longest garbage-collection pause while orders come in, at a small book and at a large one."""

import gc
import time
from collections.abc import Iterator
from itertools import count

from benchmarks.rig.figures import Effort, Figure, ratios
from nyxsim.bench.errors import BenchmarkError
from nyxsim.bench.flows import UTP_EU, resting
from nyxsim.exchange import Exchange
from nyxsim.garbage import short_pauses

_BATCH = 200
_MOST_BATCHES = 100
"""For one collection."""


class Venue:
    def __init__(self) -> None:
        self._exchange = Exchange()
        self._connection = self._exchange.connect(UTP_EU.name)
        self._connection.receive(UTP_EU.logon)
        self._orders, self._numbers = resting(_BATCH), count(1)

    @property
    def size(self) -> int:
        return sum(len(each.orders) for each in self._exchange.engine.participants)

    def grow(self) -> None:
        before = self.size
        orders = (order._replace(number=next(self._numbers)) for order in self._orders)
        self._connection.receive(b"".join(UTP_EU.frames(orders)))
        self._connection.take()
        if self.size != before + _BATCH:
            raise BenchmarkError("an order did not rest")

    def longest_pause(self, collections: int) -> float:
        """In microseconds of CPU time, over at least so many collections."""
        times: list[float] = []

        def note(phase: str, info: dict[str, int]) -> None:
            times.append(time.thread_time())

        gc.callbacks.append(note)
        try:
            for _ in range(_MOST_BATCHES * collections):
                self.grow()
                if len(times) >= 2 * collections:
                    return 1e6 * max(
                        stop - start for start, stop in zip(times[::2], times[1::2], strict=True)
                    )
        finally:
            gc.callbacks.remove(note)
        raise BenchmarkError("the collector does not run")


def measure(effort: Effort) -> Iterator[Figure]:
    venue, collections, pauses = Venue(), max(effort.orders // 8000, 1), {}
    with short_pauses():
        for size in (effort.orders, 10 * effort.orders):
            while venue.size < size:
                venue.grow()
            pauses[size] = [venue.longest_pause(collections) for _ in range(effort.repeats)]
    for size, samples in pauses.items():
        yield Figure("longest pause", samples, f"µs from {size:,} orders on")
    small, large = pauses.values()
    yield Figure("longest pause", ratios(large, small), "times as long", 2, at_most=2)
