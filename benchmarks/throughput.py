"""Pipelined orders a second over loopback, beside the bare loop."""

import socket
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from benchmarks.rig.figures import Effort, Figure, ratios
from benchmarks.rig.servers import BARE, GATEWAYS, race
from nyxsim.bench.flows import Flow, trading


class Burst(NamedTuple):
    rate: float
    driver_load: float
    """The driver's CPU time over the elapsed time. Near 1, it would be measuring itself."""


def measure(effort: Effort) -> Iterator[Figure]:
    bursts, tally = race([BARE, *GATEWAYS], trading(effort.orders), effort.repeats, pipeline)
    rates = {contender: [burst.rate for burst in each] for contender, each in bursts.items()}
    yield Figure("acks", [tally.acks], "from each server")
    yield Figure("fills", [tally.fills], "from each server")
    yield Figure(BARE.name, rates[BARE], "orders/s")
    yield Figure("driver's load", [burst.driver_load for burst in bursts[BARE]], "of a core", 2)
    for gateway in GATEWAYS:
        shares = ratios(rates[gateway], rates[BARE])
        yield Figure(gateway.name, rates[gateway], "orders/s")
        least = 0.33 if gateway.flow.dialect.wire.binary else 0.1
        yield Figure(gateway.name, shares, "of the bare loop", 3, at_least=least)


def pipeline(link: socket.socket, flow: Flow, frames: list[bytes]) -> tuple[Burst, bytes]:
    """Timed from the first byte sent to the last received. The half-close tells the server where to end."""
    orders, answers = b"".join(frames), []

    def send() -> None:
        link.sendall(orders)
        link.shutdown(socket.SHUT_WR)

    with ThreadPoolExecutor(1) as sender:
        cpu, start = time.process_time(), time.perf_counter()
        sending = sender.submit(send)
        end = time.perf_counter()
        while data := link.recv(1 << 20):
            end = time.perf_counter()
            answers.append(data)
        cpu = time.process_time() - cpu
        sending.result()
    return Burst(len(frames) / (end - start), cpu / (end - start)), b"".join(answers)
