"""One run of `nyxsim bench`, and its figures as text or JSON."""

import json
from dataclasses import dataclass

from nyxsim.bench.flows import Flow, trading
from nyxsim.bench.generator import Burst, Paced, connected
from nyxsim.garbage import short_pauses

_PACED_SECONDS = 5
_MOST_LOAD = 0.9
_MOST_LATE_MICROSECONDS = 1000


@dataclass(frozen=True, slots=True)
class Report:
    dialect: str
    sessions: int
    orders: int
    burst: Burst
    paced_orders: int
    rate: int
    paced: Paced

    @property
    def burst_kept_up(self) -> bool:
        return self.burst.load <= _MOST_LOAD

    @property
    def pace_kept_up(self) -> bool:
        return self.paced.lateness.p99 <= _MOST_LATE_MICROSECONDS

    def as_json(self) -> str:
        pipelined = {
            "orders": self.orders,
            "orders_per_second": round(self.burst.rate),
            "generator_kept_up": self.burst_kept_up,
        }
        paced = {
            "orders": self.paced_orders,
            "rate": self.rate,
            "latency_us": self.paced.latency._asdict(),
            "generator_kept_up": self.pace_kept_up,
        }
        run = {"dialect": self.dialect, "sessions": self.sessions}
        return json.dumps({**run, "pipelined": pipelined, "paced": paced})

    def __str__(self) -> str:
        names = ("p50", "p90", "p99", "p99.9", "max")
        latency = "  ".join(f"{name} {us:,.0f}" for name, us in zip(names, self.paced.latency, strict=True))
        lines = [
            f"{self.dialect}, {self.sessions:,} session{'s' * (self.sessions != 1)}",
            f"pipelined  {self.orders:,} orders: {self.burst.rate:,.0f} a second",
            f"paced      {self.paced_orders:,} orders at {self.rate:,} a second, microseconds to the ack:",
            f"           {latency}",
        ]
        if not self.burst_kept_up:
            lines.append("The generator could not keep up when pipelining: the server may be faster.")
        if not self.pace_kept_up:
            lines.append(
                f"The generator could not keep up with --rate: 1 order in 100 left at least "
                f"{self.paced.lateness.p99:,.0f} microseconds late, which the latencies include."
            )
        return "\n".join(lines)


def measure(flow: Flow, address: tuple[str, int], *, orders: int, rate: int, sessions: int) -> Report:
    limits = trading(orders)
    few = limits[: rate * _PACED_SECONDS]
    with short_pauses(), connected(flow, address, sessions) as generator:
        burst = generator.burst(limits)
        return Report(flow.name, sessions, orders, burst, len(few), rate, generator.paced(few, rate))
