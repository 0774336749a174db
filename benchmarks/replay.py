"""The exact replay of a pipelined session, beside the live server."""

import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.rig.figures import Effort, Figure, ratios
from benchmarks.rig.servers import Contender, race
from benchmarks.throughput import pipeline
from nyxsim.bench.errors import BenchmarkError
from nyxsim.bench.flows import UTP_EU, trading
from nyxsim.bench.process import SERVE
from nyxsim.capture.exact import Step, play
from nyxsim.capture.streams import read_streams


def measure(effort: Effort) -> Iterator[Figure]:
    orders, plain = trading(effort.orders), Contender("live server", UTP_EU)
    live, replayed = [], []
    with TemporaryDirectory() as folder:
        path = str(Path(folder, "session.pcapng"))
        race([Contender("recorder", UTP_EU, (*SERVE, "--record", path))], orders, 1, pipeline)
        for _ in range(effort.repeats):
            live.append(race([plain], orders, 1, pipeline)[0][plain][0].rate)
            replayed.append(len(orders) / _seconds_in_a_new_process(path))
    yield Figure(plain.name, live, "orders/s")
    yield Figure("replay", replayed, "orders/s")
    yield Figure("replay", ratios(replayed, live), "of the live rate", 2, at_least=1)


def _seconds_in_a_new_process(path: str) -> float:
    command = [sys.executable, "-m", "benchmarks.replay", path]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[1])
    if done.returncode:
        raise BenchmarkError(f"the replay failed: {done.stderr.strip()}")
    return float(done.stdout)


def _seconds(path: str) -> float:
    """From when the venue is built, as for the server, to the last comparison."""
    steps = play(read_streams(path))
    next(steps)
    start = end = time.perf_counter()
    for step in steps:
        if isinstance(step, Step) and not step.same:
            sys.exit(f"it differs where {step.cause}")
        end = time.perf_counter()
    return end - start


if __name__ == "__main__":
    print(_seconds(sys.argv[1]))
