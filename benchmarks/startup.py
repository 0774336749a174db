"""From starting `nyxsim serve` to its ready file, over the time to import the libraries that it uses."""

import compileall
import http.client
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing

from benchmarks.rig.figures import Effort, Figure, ratios
from benchmarks.rig.servers import ROOT
from nyxsim.bench.errors import BenchmarkError
from nyxsim.bench.process import started

_IMPORTS = """
import construct, fastapi, pydantic, sortedcontainers, sqlite3, typer, uvicorn, uvloop
import uvicorn.protocols.http.auto, uvicorn.protocols.websockets.websockets_sansio_impl
import pydantic.v1  # FastAPI loads it with the first route.
print(flush=True)
"""


def measure(effort: Effort) -> Iterator[Figure]:
    # As an installer does. Where Python may not write bytecode, a checkout is compiled at every start.
    compileall.compile_dir(ROOT / "nyxsim", quiet=2)
    runs = [(_imports(), *_start()) for _ in range(effort.repeats)]
    imports, ready, call = ([1000 * seconds for seconds in each] for each in zip(*runs, strict=True))
    yield Figure("imports", imports, "ms")
    yield Figure("start to ready", ready, "ms")
    yield Figure("first control call", call, "ms")
    yield Figure("start to ready", ratios(ready, imports), "times the imports", 2, at_most=1.5)


def _imports() -> float:
    """The interpreter's start counts, as it does for the server, and its exit does not."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", _IMPORTS], stdout=subprocess.PIPE) as process:
        if not (process.stdout and process.stdout.readline()):
            raise BenchmarkError("the libraries could not be imported")
        seconds = time.perf_counter() - start
        process.kill()
    return seconds


def _start() -> tuple[float, float]:
    """The first call is timed too, so that work put off until then shows."""
    start = time.perf_counter()
    with started(cwd=ROOT) as (ports, _):
        ready = time.perf_counter()
        with closing(http.client.HTTPConnection("127.0.0.1", ports["control"], timeout=10)) as web:
            web.request("GET", "/api/markets")
            if web.getresponse().status != http.client.OK:
                raise BenchmarkError("the control API refused its first call")
        return ready - start, time.perf_counter() - ready
