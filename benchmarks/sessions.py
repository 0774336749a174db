"""Pipelined orders a second over loopback from 1,000 sessions, over the same orders from 10."""

from collections.abc import Iterator

from benchmarks.rig.figures import Effort, Figure, ratios
from benchmarks.rig.servers import Contender
from nyxsim.bench.flows import UTP_EU, trading
from nyxsim.bench.generator import Burst, connected
from nyxsim.garbage import short_pauses


def measure(effort: Effort) -> Iterator[Figure]:
    orders = trading(effort.orders)
    counts = max(effort.orders // 10_000, 1), max(effort.orders // 100, 1)

    def burst(sessions: int) -> Burst:
        with (
            Contender(UTP_EU.name, UTP_EU).running() as (port, _),
            short_pauses(),
            connected(UTP_EU, ("127.0.0.1", port), sessions) as generator,
        ):
            return generator.burst(orders)

    runs = [[burst(sessions) for sessions in counts] for _ in range(effort.repeats)]
    few, many = ([each.rate for each in bursts] for bursts in zip(*runs, strict=True))
    for sessions, rates in zip(counts, (few, many), strict=True):
        yield Figure(f"{sessions:,} sessions", rates, "orders/s")
    yield Figure("driver's load", [run[1].load for run in runs], "of a core", 2)
    yield Figure(f"{counts[1]:,} sessions", ratios(many, few), "of the small case", 2, at_least=0.7)
