"""One run of `nyxsim replay`: the choice of player, and what is printed."""

import asyncio
import json
import shutil
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from nyxsim.capture.exact import read_header
from nyxsim.capture.messages import read_messages
from nyxsim.capture.replay.outcome import Difference, Outcome
from nyxsim.capture.replay.player import Player
from nyxsim.capture.replay.recording import play_recording, warning_of_controls
from nyxsim.capture.replay.stand_in import HOST, StandIn
from nyxsim.capture.replay.venues import Address, InProcess, Remote
from nyxsim.capture.sources import name_of
from nyxsim.capture.streams import read_streams
from nyxsim.cli.addresses import read_address
from nyxsim.exchange import Settings, load_settings
from nyxsim.protocols.dialects import DIALECTS
from nyxsim.textfile import InputError, read_text

_WARNINGS = 20


class Run(ExitStack):
    def __init__(
        self, file: Path, config: Path | None, *, speed: float | None, limit: int, timeout: float
    ) -> None:
        super().__init__()
        self.outcome = Outcome(self._show, self._warn)
        self._file, self._name = file, name_of(file)
        self._settings = load_settings(config) if config else None
        self._speed, self._limit, self._timeout = speed, limit, timeout
        self._warnings = 0
        self._progress_shown = False
        self._progress_due = time.monotonic() + 1
        if sys.stderr.isatty():
            self.outcome.progress = self._show_progress

    def __enter__(self) -> Self:
        self.callback(self._clear_progress)
        if str(self._file) == "-" or self._file.is_fifo():
            # The capture is read more than once, which a pipe does not allow.
            copy = Path(self.enter_context(TemporaryDirectory())) / "input"
            with (
                sys.stdin.buffer if str(self._file) == "-" else self._file.open("rb") as pipe,
                copy.open("wb") as out,
            ):
                shutil.copyfileobj(pipe, out)
            self._file = copy
            self.push(self._rename)
        return self

    def _rename(self, kind: object, error: BaseException | None, traceback: object) -> None:
        """An error names the pipe, and not our copy of it."""
        if isinstance(error, InputError):
            raise InputError(str(error).replace(str(self._file), self._name)) from None

    def as_clients(self, to: list[str], counterparty: bool) -> None:
        addresses, outcome = _addresses(to), self.outcome
        first = next(read_streams(self._file), None)
        header = first and read_header(first)
        if header and not to and not counterparty:
            play_recording(read_streams(self._file), outcome, self._settings, self._speed)
            self._sum_up("Every answer is the same, byte for byte")
            return
        settings = self._settings or (header.settings if header else Settings())
        venue = Remote(addresses, self._timeout) if to else InProcess(settings)
        items = warning_of_controls(read_messages(self._file, self._settings), outcome)
        Player(venue, outcome, speed=self._speed, counterparty=counterparty).play(items)
        if not outcome.requests and not outcome.notes.keys() - {"Logons supplied"}:
            raise InputError(f"{self._name}: there is nothing to replay: it has no client's message")
        self._sum_up("The answers match, times and the exchange's ids aside")

    def as_exchange(self, port: int | None, ready_file: Path | None) -> None:
        stand_in = StandIn(
            lambda: read_messages(self._file, self._settings),
            self.outcome,
            timeout=self._timeout,
            speed=self._speed,
        )
        names = list(dict.fromkeys(call.user.dialect.name for call in stand_in.unplayed))
        if not names:
            raise InputError(f"{self._name}: there is nothing to replay: it has no trading session")

        def ready(port: int) -> None:
            print(f"Playing the exchange for {' and '.join(names)} on {HOST}:{port}.", flush=True)
            if ready_file:
                from nyxsim.cli.running import write_ready_file

                write_ready_file(ready_file, dict.fromkeys(names, port))
                self.callback(ready_file.unlink, missing_ok=True)

        asyncio.run(
            stand_in.serve((self._settings or Settings()).port(names[0]) if port is None else port, ready)
        )
        self._sum_up("The client kept to the recording")

    def _sum_up(self, success: str) -> None:
        self._clear_progress()
        outcome = self.outcome
        for text, count in outcome.notes.items():
            print(f"{text[0].upper()}{text[1:]}: {count:,}")
        verdict = _counted(outcome.differences, "difference") if outcome.differences else success
        if outcome.differences > self._limit:
            verdict += f", {self._limit} shown (--limit shows more)"
        totals = {"connection": outcome.connections, "request": outcome.requests, "answer": outcome.answers}
        print(f"Played {', '.join(_counted(count, noun) for noun, count in totals.items())}. {verdict}.")

    def _show(self, difference: Difference) -> None:
        if self.outcome.differences <= self._limit:
            self._clear_progress()
            print(difference, flush=True)

    def _warn(self, text: str) -> None:
        self._warnings += 1
        if self._warnings <= _WARNINGS:
            self._clear_progress()
            last = " (no more warnings are shown)" if self._warnings == _WARNINGS else ""
            print(f"nyxsim: warning: {self._name}: {text}{last}", file=sys.stderr)

    def _show_progress(self) -> None:
        if (now := time.monotonic()) >= self._progress_due:
            self._progress_due, self._progress_shown = now + 0.25, True
            counts = (
                _counted(self.outcome.requests, "request"),
                _counted(self.outcome.differences, "difference"),
            )
            print("\rReplaying: {}, {}\x1b[K".format(*counts), end="", file=sys.stderr, flush=True)

    def _clear_progress(self) -> None:
        if self._progress_shown:
            self._progress_shown = False
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _addresses(to: list[str]) -> dict[str | None, Address]:
    addresses: dict[str | None, Address] = {}
    for given in to:
        if Path(given).is_file():
            addresses.update(_ready_ports(given).items())
            continue
        name, named, place = given.rpartition("=")
        address = read_address(place, "HOST:PORT, DIALECT=HOST:PORT or a server's ready file")
        if named and name not in DIALECTS:
            raise InputError(f"--to: there is no dialect {name!a}; there are {', '.join(DIALECTS)}")
        if (name or None) in addresses:
            raise InputError("--to is given twice for one dialect: write each as DIALECT=HOST:PORT")
        addresses[name or None] = address
    return addresses


def _ready_ports(path: str) -> dict[str, Address]:
    try:
        ports = json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError):
        ports = None
    if not isinstance(ports, dict) or not all(
        type(port) is int and 0 < port < 2**16 for port in ports.values()
    ):
        raise InputError(f"{path}: it is not a ready file, as `nyxsim serve --ready-file` writes")
    return {name: (HOST, port) for name, port in ports.items()}
