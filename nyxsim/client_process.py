"""The client under test, when it is ours to start and to end."""

import os
import shlex
import signal
import subprocess
import sys
import threading
from contextlib import suppress

from nyxsim.textfile import InputError

_TAIL_BYTES, _TAIL_LINES = 4096, 12


def command_words(command: str) -> list[str]:
    try:
        words = shlex.split(command, posix=sys.platform != "win32")
    except ValueError as error:
        raise InputError(f"--exec is not a command: {error}") from None
    if not words:
        raise InputError("--exec needs a command")
    return words


class ClientProcess:
    """It leads a process group of its own, so that `end` reaches its children and nothing else."""

    def __init__(self, command: str, host: str, port: int, dialect: str) -> None:
        words, facts = command_words(command), {"host": host, "port": str(port), "dialect": dialect}
        for name, value in facts.items():
            words = [word.replace(f"{{{name}}}", value) for word in words]
        try:
            self._process = subprocess.Popen(
                words,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                bufsize=0,
                env=os.environ | {f"NYXSIM_{name.upper()}": value for name, value in facts.items()},
                start_new_session=True,
            )
        except OSError as error:
            raise InputError(f"cannot start {words[0]}: {error.strerror}") from None
        self._tail = b""
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    @property
    def status(self) -> int | None:
        """None while it runs. Below zero, it is the signal that ended it."""
        return self._process.poll()

    def end(self) -> str:
        """Returns the last lines of its standard error."""
        if sys.platform == "win32":
            self._process.kill()
        else:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        self._reader.join(1)  # A child that has left the group may still hold the pipe.
        lines = self._tail.decode(errors="replace").splitlines()[-_TAIL_LINES:]
        return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)

    def _read(self) -> None:
        assert self._process.stderr
        with self._process.stderr as pipe:
            while data := pipe.read(65_536):
                self._tail = (self._tail + data)[-_TAIL_BYTES:]
