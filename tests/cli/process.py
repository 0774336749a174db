"""Running `nyxsim` as a user does."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager

COMMAND = [sys.executable, "-m", "nyxsim"]


def nyxsim(*arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=60, **options
    )


@contextmanager
def serving(folder, *arguments):
    """A `nyxsim serve` on free ports, which are in its `ports`."""
    ready = folder / "ready.json"
    ready.unlink(missing_ok=True)
    command = [*COMMAND, "serve", "--any-port", "--ready-file", str(ready), *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            deadline = time.monotonic() + 30
            while not ready.exists():
                assert process.poll() is None, process.stderr.read()
                assert time.monotonic() < deadline
                time.sleep(0.01)
            process.ports = json.loads(ready.read_text())
            yield process
        finally:
            process.kill()
