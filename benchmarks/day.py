"""A whole scheduled day on the manual clock, midnights and all, with a tenth of the flow."""

import time
from collections.abc import Iterator

from benchmarks.rig.figures import Effort, Figure
from nyxsim.bench.errors import BenchmarkError
from nyxsim.bench.flows import UTP_EU, trading
from nyxsim.exchange import Exchange, Operator, parse_settings

SETTINGS = """
clock = "manual"
clock_start = {start}
sessions.heartbeat_seconds = 0

[schedules.europe]
zone = "Europe/Paris"
pre-opening = "07:15"
continuous = "09:00"
closing-call = "17:30"
trading-at-last = "17:35"
closed = "17:40"
weekdays = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
"""
# Each starts at 23:00 in Paris, and has so many hours to go until 08:00.
DAYS = {
    "plain": ("2010-03-16T23:00:00+01:00", 9),
    "23 hours": ("2010-03-27T23:00:00+01:00", 8),
    "25 hours": ("2010-10-30T23:00:00+02:00", 10),
}
MINUTE, HOUR = 60, 3600


def play(start: str, hours_to_call: int, batches: list[bytes]) -> float:
    """Milliseconds for the calls at 08:00 and 17:32, the hours between them, the close and the roll."""
    exchange = Exchange(parse_settings(SETTINGS.format(start=start)))
    control, answers, phases = Operator(exchange), [], []
    began = time.perf_counter()
    control.advance(hours_to_call * HOUR)
    connection = exchange.connect(UTP_EU.name)
    connection.receive(UTP_EU.logon)
    for batch, wait in zip(batches, [*[HOUR] * 8, 92 * MINUTE, 7 * HOUR], strict=True):
        phases.append(exchange.engine.markets["europe"].phase)
        connection.receive(batch)
        control.advance(wait)
        answers.append(connection.take())
    spent = time.perf_counter() - began
    ledger, session = exchange.engine.ledger, exchange.sessions[UTP_EU.name, "BENCH"]
    if phases != ["pre-opening", *["continuous"] * 8, "closing-call"]:
        raise BenchmarkError(f"the day went through {', '.join(phases)}")
    sent = sum(map(len, batches)) // len(UTP_EU.frames(trading(1))[0])
    if ledger.order_count != sent or control.orders() or session.day != 1 or not all(answers):
        raise BenchmarkError("an order was refused or outlived the day, or the session did not roll")
    return spent * 1000


def measure(effort: Effort) -> Iterator[Figure]:
    each = max(effort.orders // 100, 1)
    frames = UTP_EU.frames(trading(10 * each))
    batches = [b"".join(frames[first : first + each]) for first in range(0, len(frames), each)]
    for label, (start, hours) in DAYS.items():
        samples = [play(start, hours, batches) for _ in range(effort.repeats)]
        yield Figure(f"{UTP_EU.name}, {label}", samples, f"ms with {len(frames):,} orders", at_most=1000)
