"""The memory that a resting order holds, its stored ack included, and what a finished one keeps."""

import pickle
import tracemalloc
from collections.abc import Callable, Iterator

from benchmarks.rig.figures import Effort, Figure
from nyxsim.bench.errors import BenchmarkError
from nyxsim.bench.flows import FLOWS, Flow, Limit, Tally, resting
from nyxsim.exchange import Exchange, parse_settings


def measure(effort: Effort) -> Iterator[Figure]:
    for flow in FLOWS:
        yield Figure(flow.name, [_held(flow, effort.orders) / effort.orders], "bytes an order", at_most=1000)
    for flow in FLOWS:
        count = 2 * max(effort.orders // 2, 1)
        kept, owed = _kept(flow, count)
        label = f"{flow.name}, finished"
        yield Figure(label, [kept / count], "bytes an order")
        yield Figure(label, [kept / owed], "times its id and messages", 2, at_most=1.1)


def _held(flow: Flow, count: int) -> int:
    return _growth(Exchange(), flow, resting(count), fills=0)


def _kept(flow: Flow, count: int) -> tuple[int, int]:
    """What pairs of orders that fill each other leave behind, and the size of their ids and messages."""
    exchange = Exchange(parse_settings("limits.history = 1"))
    orders = [Limit(number, number % 2 == 1, 100, 1000) for number in range(1, count + 1)]
    kept = _growth(exchange, flow, orders, fills=count)
    (session,) = exchange.sessions.values()
    owed = pickle.dumps((session.gateway.participant.ids, session.frames))
    return kept, _traced(lambda: pickle.loads(owed))


def _growth(exchange: Exchange, flow: Flow, orders: list[Limit], fills: int) -> int:
    frames = flow.frames(orders)
    connection = exchange.connect(flow.name)
    connection.receive(flow.logon)
    connection.take()

    def enter() -> None:
        for frame in frames:
            connection.receive(frame)

    grown = _traced(enter)
    if (tally := flow.tally(connection.take())) != Tally(len(orders), fills):
        raise BenchmarkError(f"{flow.name} gave {tally}, not {Tally(len(orders), fills)}")
    return grown


def _traced(work: Callable[[], object]) -> int:
    """The bytes that `work` leaves allocated, its result included. Uncollected cycles count."""
    tracemalloc.start()
    try:
        _result = work()
        return tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
