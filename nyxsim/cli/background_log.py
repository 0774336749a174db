"""A log that cannot stall the exchange, whoever is or is not reading it."""

import logging
import os
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread

_MOST_LINES = 100_000
_PATIENCE_SECONDS = 0.5


class BackgroundLog(logging.Handler):
    """Test harnesses start the server on a pipe and never read it, and a full pipe blocks its writer."""

    def __init__(self, descriptor: int) -> None:
        super().__init__()
        self._descriptor = descriptor
        self._lines: SimpleQueue[str | None] = SimpleQueue()
        self._left_out = 0
        self._writer = Thread(target=self._write, daemon=True)
        self._writer.start()

    def emit(self, record: logging.LogRecord) -> None:
        if self._lines.qsize() >= _MOST_LINES:
            self._left_out += 1
            return
        if self._left_out:
            self._lines.put(f"({self._left_out} lines were left out, because the log was not being read)")
            self._left_out = 0
        self._lines.put(self.format(record))

    def close(self) -> None:
        """Wait for the rest to be written, for as long as it is being read."""
        self._lines.put(None)
        waiting = None
        while self._writer.is_alive() and waiting != (waiting := self._lines.qsize()):
            self._writer.join(_PATIENCE_SECONDS)
        super().close()

    def _write(self) -> None:
        # Not through sys.stdout: a thread blocked there would hold its lock when Python exits.
        with suppress(OSError):
            while (line := self._lines.get()) is not None:
                data = f"{line}\n".encode(errors="backslashreplace")
                while data:
                    data = data[os.write(self._descriptor, data) :]
