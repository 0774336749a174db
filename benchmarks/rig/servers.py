"""The servers under test, each run fresh in a process of its own, and taken in turns."""

import socket
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from nyxsim.bench.errors import BenchmarkError
from nyxsim.bench.flows import FIX_FLOWS, FLOWS, UTP_EU, Flow, Limit, Tally
from nyxsim.bench.process import SERVE, started

T = TypeVar("T")

_PATIENCE_SECONDS = 60
ROOT = Path(__file__).parents[2]


@dataclass(frozen=True)
class Contender:
    name: str
    flow: Flow
    command: tuple[str, ...] = SERVE
    """What follows `python -m`. It must take `--ready-file`. `{folder}` stands for a new, empty folder."""
    logs_on: bool = True

    @contextmanager
    def connect(self) -> Iterator[socket.socket]:
        """A connection to a new server, ready for orders."""
        with (
            self.running() as (port, _),
            socket.create_connection(("127.0.0.1", port), _PATIENCE_SECONDS) as link,
        ):
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if self.logs_on:
                link.sendall(self.flow.logon)
                if not link.recv(4096).startswith(self.flow.dialect.logon_start):
                    raise BenchmarkError(f"{self.name} refused the logon")
            yield link

    @contextmanager
    def running(self) -> Iterator[tuple[int, int]]:
        """The port and the process id of a new server."""
        with TemporaryDirectory() as folder:
            words = [word.format(folder=folder) for word in self.command]
            with started(words, cwd=ROOT) as (ports, pid):
                yield ports[self.flow.name], pid


BARE = Contender("bare loop", UTP_EU, ("benchmarks.rig.bare",), logs_on=False)
GATEWAYS = [Contender(flow.name, flow) for flow in (*FLOWS, *FIX_FLOWS)]


def race(
    contenders: Sequence[Contender],
    orders: Sequence[Limit],
    repeats: int,
    drive: Callable[[socket.socket, Flow, list[bytes]], tuple[T, bytes]],
) -> tuple[dict[Contender, list[T]], Tally]:
    """What `drive` measured in each repeat, and the acks and fills, which every run must agree on."""
    results: dict[Contender, list[T]] = {contender: [] for contender in contenders}
    expected = None
    for _ in range(repeats):
        for contender in contenders:
            frames = contender.flow.frames(orders)  # Afresh, since FIX refuses a stale SendingTime.
            with contender.connect() as link:
                result, answers = drive(link, contender.flow, frames)
            tally = contender.flow.tally(answers)
            expected = expected or Tally(len(orders), tally.fills)
            if tally != expected:
                raise BenchmarkError(f"{contender.name} gave {tally}, not {expected}")
            results[contender].append(result)
    assert expected is not None
    return results, expected
