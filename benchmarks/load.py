"""A witness's round trip, and the server's memory, beside 1,000 sessions and three bad clients."""

import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.rig.figures import Effort, Figure
from benchmarks.rig.servers import Contender
from nyxsim.bench.errors import BenchmarkError
from nyxsim.bench.flows import UTP_EU, Limit, trading
from nyxsim.bench.process import SERVE
from nyxsim.protocols.session import NO_REPLAY, Logon

_DIALECT = UTP_EU.dialect
_ACK_SIZE = _DIALECT.wire[UTP_EU.ack].size
_CAP_MB = 500


def measure(effort: Effort) -> Iterator[Figure]:
    """The limits are set so low that the flood meets them, and the run then goes on for as long again."""
    seconds, sessions = effort.orders / 25_000, max(effort.orders // 100, 1)
    flood = b"".join(UTP_EU.frames(trading(3 * effort.orders)))
    with TemporaryDirectory() as folder, ExitStack() as stack:
        config = Path(folder, "load.toml")
        config.write_text(f"[limits]\nmessages = {6 * effort.orders}\nbacklog = {effort.orders}")
        port, pid = stack.enter_context(
            Contender("load", UTP_EU, (*SERVE, "--config", str(config))).running()
        )
        links = [stack.enter_context(_log_on(port, f"USER{number}")) for number in range(sessions)]
        for number, link in enumerate(links):
            link.sendall(*UTP_EU.frames([Limit(number + 1, True, 1, 950)]))
        answered = sum(len(link.recv(_ACK_SIZE)) == _ACK_SIZE for link in links)
        witness = _witness(stack.enter_context(_log_on(port, "WITNESS")))
        idle = witness(seconds / 4)
        stop = threading.Event()
        clients = [threading.Thread(target=_keep_on, args=(each, port, flood, stop)) for each in _BAD_CLIENTS]
        for client in clients:
            client.start()
        try:
            loaded = witness(seconds)
            witness(2 * seconds)
            before = _megabytes(pid)
            witness(2 * seconds)
            after = _megabytes(pid)
        finally:
            stop.set()
            for client in clients:
                client.join()
    yield Figure("sessions answered", [answered], "at once", at_least=sessions)
    yield Figure("witness p99, idle", [idle], "ms", 2)
    yield Figure("witness p99, loaded", [loaded], "ms", 2)
    yield Figure("the difference", [loaded - idle], "ms", 2, at_most=20)
    yield Figure("memory at the end", [after], "MB", at_most=_CAP_MB)
    yield Figure("growth, last 2 fifths", [after - before], "MB", 1, at_most=10)


def _log_on(port: int, user: str) -> socket.socket:
    link = socket.create_connection(("127.0.0.1", port), 5)
    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    link.sendall(_DIALECT.write_logon(Logon(user, NO_REPLAY)))
    link.recv(len(UTP_EU.logon))
    return link


def _witness(link: socket.socket) -> Callable[[float], float]:
    """A function that sends a resting order every 2 ms for a time, and gives their p99 in milliseconds."""
    numbers = count(1)

    def watch(seconds: float) -> float:
        trips, end = [], time.monotonic() + seconds
        while not trips or time.monotonic() < end:
            (frame,) = UTP_EU.frames([Limit(next(numbers), True, 1, 950)])
            start = time.perf_counter()
            link.sendall(frame)
            if len(link.recv(_ACK_SIZE)) != _ACK_SIZE:
                raise BenchmarkError("the witness was disturbed")
            trips.append(time.perf_counter() - start)
            time.sleep(0.002)
        return 1000 * sorted(trips)[len(trips) * 99 // 100]

    return watch


_Client = Callable[[socket.socket, bytes, threading.Event], None]


def _keep_on(client: _Client, port: int, flood: bytes, stop: threading.Event) -> None:
    """It comes back whenever it is thrown off."""
    while not stop.wait(0.01):
        with suppress(OSError), _log_on(port, client.__name__.strip("_").upper()) as link:
            client(link, flood, stop)


def _flooder(link: socket.socket, flood: bytes, stop: threading.Event) -> None:
    def read() -> None:
        with suppress(OSError):
            while link.recv(1 << 20):
                pass
            link.shutdown(socket.SHUT_RDWR)

    threading.Thread(target=read, daemon=True).start()
    _deaf(link, flood, stop)


def _deaf(link: socket.socket, flood: bytes, stop: threading.Event) -> None:
    data = memoryview(flood)
    while not stop.is_set():
        for start in range(0, len(data), 200_000):
            if not stop.is_set():
                link.sendall(data[start : start + 200_000])


def _dripper(link: socket.socket, flood: bytes, stop: threading.Event) -> None:
    for at in range(len(flood)):
        if stop.wait(0.001):
            return
        link.sendall(flood[at : at + 1])


_BAD_CLIENTS = (_flooder, _deaf, _dripper)


def _megabytes(pid: int) -> float:
    """Resident memory, where the system has /proc."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.split("VmRSS:")[1].split()[0]) / 1024
