"""What the `exchange` fixture costs a test, after the first: a recorded venue, started and stopped."""

import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.rig.figures import Effort, Figure
from nyxsim.testing.venue import Venue


def measure(effort: Effort) -> Iterator[Figure]:
    samples = []
    with TemporaryDirectory() as folder:
        for number in range(effort.repeats + 1):
            started = time.perf_counter()
            with Venue(record=Path(folder, f"{number}.pcapng")):
                pass
            samples.append((time.perf_counter() - started) * 1000)
    yield Figure("start and stop", samples[1:], "ms", 1, at_most=50)
