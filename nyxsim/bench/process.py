"""A server in a process of its own, so that it shares no interpreter with what measures it."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from nyxsim.bench.errors import BenchmarkError

SERVE = ("nyxsim", "serve", "--any-port")
_PATIENCE_SECONDS = 60


@contextmanager
def started(words: Sequence[str] = SERVE, cwd: Path | None = None) -> Iterator[tuple[dict[str, int], int]]:
    """The ports and the process id of `python -m` and these words, which must take `--ready-file`."""
    with TemporaryDirectory() as folder:
        ready_file, errors = Path(folder, "ready.json"), Path(folder, "errors")
        command = [sys.executable, "-m", *words, "--ready-file", str(ready_file)]
        with (
            errors.open("wb") as stderr,
            subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=stderr, cwd=cwd) as server,
        ):
            try:
                deadline = time.monotonic() + _PATIENCE_SECONDS
                while not ready_file.exists():
                    if server.poll() is not None or time.monotonic() > deadline:
                        said = errors.read_text(errors="replace").strip().rpartition("\n")[2]
                        raise BenchmarkError(f"the server did not start: {said or 'it gave no reason'}")
                    time.sleep(0.002)
                yield json.loads(ready_file.read_text()), server.pid
            finally:
                server.kill()
