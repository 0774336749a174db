"""The round trip of a single order over loopback, beside the bare loop."""

import socket
import time
from collections.abc import Iterator

from benchmarks.rig.figures import Effort, Figure, ratios
from benchmarks.rig.servers import BARE, GATEWAYS, race
from nyxsim.bench.errors import BenchmarkError
from nyxsim.bench.flows import Flow, trading

_PERCENTILES = (("median", 0.5, 2), ("p99", 0.99, 3))
"""Each with its target for a binary dialect, in times the bare loop's."""


def measure(effort: Effort) -> Iterator[Figure]:
    orders = trading(max(effort.orders // 5, 1))
    runs, _ = race([BARE, *GATEWAYS], orders, effort.repeats, one_by_one)
    for name, share, target in _PERCENTILES:
        index = int(share * len(orders))
        micros = {contender: [trips[index] / 1000 for trips in each] for contender, each in runs.items()}
        yield Figure(f"{BARE.name}, {name}", micros[BARE], "us", 1)
        for gateway in GATEWAYS:
            label = f"{gateway.name}, {name}"
            yield Figure(label, micros[gateway], "us", 1)
            most = target if gateway.flow.dialect.wire.binary else None
            yield Figure(label, ratios(micros[gateway], micros[BARE]), "times the bare loop", 2, at_most=most)


def one_by_one(link: socket.socket, flow: Flow, frames: list[bytes]) -> tuple[list[int], bytes]:
    """Nanoseconds from sending each order to the read that brings its ack, shortest first."""
    framer = flow.dialect.wire.framer()
    trips, answers = [], []
    for frame in frames:
        acked, start = False, time.perf_counter_ns()
        link.sendall(frame)
        while not acked:
            data = link.recv(65536)
            end = time.perf_counter_ns()
            if not data:
                raise BenchmarkError(f"{flow.name} closed the connection")
            answers.append(data)
            framer.feed(data)
            acked = flow.ack in [flow.kind(*answer) for answer in framer.frames()]
            if not acked and not framer.waiting:
                flow.tally(b"".join(answers))  # A refused order would otherwise be waited for in vain.
        trips.append(end - start)
    link.shutdown(socket.SHUT_WR)
    answers += iter(lambda: link.recv(65536), b"")
    return sorted(trips), b"".join(answers)
