"""Servers forked from one process that has done the imports, which are most of a start."""

import json
import multiprocessing
import os
import runpy
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory


@contextmanager
def started(words, cwd):
    """Stands in for `nyxsim.bench.process.started`."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["pytest", "uvloop", "nyxsim.cli.running", "nyxsim.capture.recorder"])
    with TemporaryDirectory() as folder:
        ready = Path(folder, "ready.json")
        server = context.Process(target=_run, args=([*words, "--ready-file", str(ready)],), daemon=True)
        server.start()
        try:
            deadline = time.monotonic() + 30
            while not ready.exists():
                assert server.is_alive()
                assert time.monotonic() < deadline
                time.sleep(0.002)
            yield json.loads(ready.read_text()), server.pid
        finally:
            server.kill()
            server.join()


def _run(words):
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.argv = words
    runpy.run_module(words[0], run_name="__main__")
