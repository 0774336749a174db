"""The memory that a resting order holds in the exchange, its stored ack included."""

import gc
import tracemalloc
from collections.abc import Iterator

from benchmarks.rig.figures import BenchmarkError, Effort, Figure
from benchmarks.rig.flows import FLOWS, Flow, Tally, resting
from nyxsim.exchange import Exchange


def measure(effort: Effort) -> Iterator[Figure]:
    for flow in FLOWS:
        yield Figure(flow.name, [_held(flow, effort.orders) / effort.orders], "bytes an order", at_most=1000)


def _held(flow: Flow, count: int) -> int:
    frames = flow.frames(resting(count))
    connection = Exchange().connect(flow.name)
    connection.receive(flow.logon)
    connection.take()
    gc.collect()
    tracemalloc.start()
    try:
        for frame in frames:
            connection.receive(frame)
        gc.collect()
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    if (tally := flow.tally(connection.take())) != Tally(acks=count, fills=0):
        raise BenchmarkError(f"{flow.name} gave {tally}, though all {count} orders should rest")
    return held
