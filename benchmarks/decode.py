"""Messages a second through `nyxsim decode --json`, one to a packet, beside the bare loop's orders."""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.rig.bare import BareLoop
from benchmarks.rig.figures import Effort, Figure, ratios
from benchmarks.rig.servers import BARE, race
from benchmarks.throughput import pipeline
from nyxsim.bench.errors import BenchmarkError
from nyxsim.bench.flows import UTP_EU, trading
from nyxsim.capture.writing import CaptureWriter

_BYTES_AN_ORDER = 1000
"""So that the usual effort makes a capture of 100 MB."""
_DECODE = """
import resource, sys
from nyxsim.cli import main
try:
    main()
finally:
    try:  # Linux's ru_maxrss also counts the process that started this one.
        peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024
    except OSError:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(peak, file=sys.stderr)
"""


def measure(effort: Effort, size: int | None = None) -> Iterator[Figure]:
    orders = trading(effort.orders)
    bare, rates, peaks = [], [], []
    with TemporaryDirectory() as folder:
        path = Path(folder, "capture.pcapng")
        messages = _write(path, UTP_EU.frames(orders), size or effort.orders * _BYTES_AN_ORDER)
        yield Figure("capture", [path.stat().st_size / 1e6], "MB", 1)
        yield Figure("messages", [messages], "in it")
        for _ in range(effort.repeats):
            bare.append(race([BARE], orders, 1, pipeline)[0][BARE][0].rate)
            seconds, peak = _decode(path)
            rates.append(messages / seconds)
            peaks.append(peak / 1e6)
    yield Figure(BARE.name, bare, "orders/s")
    yield Figure("decode", rates, "messages/s")
    yield Figure("decode", ratios(rates, bare), "of the bare loop", 3, at_least=0.2)
    yield Figure("peak memory", peaks, "MB", 1)


def _write(path: Path, orders: list[bytes], size: int) -> int:
    """Orders and their answers, until the file has this size. Returns how many messages that took."""
    exchange, answers, count = BareLoop(), UTP_EU.dialect.wire.framer(), 2
    now = time.time_ns()
    with path.open("wb") as file:
        writer = CaptureWriter(file)
        stream = writer.open(now, ("127.0.0.1", 40000), ("127.0.0.1", UTP_EU.dialect.port))
        for inbound in (True, False):
            writer.data(now, stream, inbound, UTP_EU.logon)
        for order in cycle(orders):
            if file.tell() >= size:
                break
            now += 100_000
            writer.data(now, stream, True, order)
            answers.feed(exchange.answer(order, now // 10**9))
            for _, answer in answers.frames():
                writer.data(now, stream, False, answer)
                count += 1
            count += 1
    return count


def _decode(path: Path) -> tuple[float, int]:
    """The whole command's seconds, start-up included, and its peak resident bytes."""
    command = [sys.executable, "-c", _DECODE, "decode", "--json", str(path)]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    start = time.perf_counter()
    result = subprocess.run(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, env=environment
    )
    if result.returncode or not result.stderr.strip().isdecimal():
        raise BenchmarkError(f"decode said: {result.stderr}")
    return time.perf_counter() - start, int(result.stderr)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.decode", description=__doc__)
    parser.add_argument("megabytes", type=int)
    parser.add_argument("--repeats", type=int, default=3, help="default %(default)s")
    options = parser.parse_args()
    figures = list(measure(Effort(repeats=options.repeats), options.megabytes * 10**6))
    print(*figures, sep="\n")
    sys.exit(any(figure.missed for figure in figures))
