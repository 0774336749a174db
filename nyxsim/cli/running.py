"""A venue as a process: its banner, its ready file, its log and its signals."""

import asyncio
import json
import logging
import os
import signal
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

from nyxsim.cli.background_log import BackgroundLog
from nyxsim.control import ControlApi
from nyxsim.exchange import Settings
from nyxsim.exchange.settings import is_loopback
from nyxsim.garbage import collect_everything, short_pauses
from nyxsim.server import Server, Tap, log, run
from nyxsim.textfile import InputError

_OTHER_FILES = 200


def run_venue(
    settings: Settings,
    *,
    any_port: bool,
    ready_file: Path | None,
    state: Path | None,
    record: Path | None,
    verbose: bool,
) -> None:
    handler = BackgroundLog(sys.stdout.fileno())
    handler.setFormatter(logging.Formatter("%(asctime)s.%(msecs)03d %(message)s", "%H:%M:%S"))
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    logging.raiseExceptions = False  # Nobody reading the log is no reason for tracebacks.
    logging.getLogger("uvicorn.error").setLevel(logging.CRITICAL)  # A bad request is told so in its answer.
    with ExitStack() as files, short_pauses():
        taps: list[Tap] = []
        if verbose:
            from nyxsim.cli.message_log import MessageLog

            taps.append(MessageLog())
        if record:
            from nyxsim.capture.recorder import Recorder

            taps.append(files.enter_context(Recorder(record)))
        server = Server(settings, any_port=any_port, taps=taps, state=state)
        if verbose:
            server.exchange.narrate(lambda line: log.info("%s", line))
        run(_serve(server, ready_file))


async def _serve(server: Server, ready_file: Path | None) -> None:
    _allow_sockets(server.settings.limits.connections)
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        try:
            loop.add_signal_handler(number, stop.set)
        except NotImplementedError:  # Windows
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    async with server, ControlApi(server) as api:
        if server.failure:
            raise server.failure
        _greet(server, api)
        server.control.listeners.append(lambda name, _: _sweep_after(name))
        if ready_file:
            write_ready_file(ready_file, server.ports)
        try:
            ends = [asyncio.create_task(event.wait()) for event in (stop, server.failed)]
            await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
        finally:
            if ready_file:
                ready_file.unlink(missing_ok=True)
    if server.failure:
        raise server.failure


def _sweep_after(operation: str) -> None:
    """A reset throws away a whole venue, whose parts refer to each other."""
    if operation == "reset":
        asyncio.get_running_loop().call_soon(collect_everything)


def _allow_sockets(count: int) -> None:
    """Many systems start a process with room for 1,024 open files, and let it ask for more."""
    if sys.platform == "win32":
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = count + _OTHER_FILES if hard == resource.RLIM_INFINITY else min(count + _OTHER_FILES, hard)
    if 0 <= soft < wanted:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def _greet(server: Server, api: ControlApi) -> None:
    host = server.settings.host
    if not is_loopback(host):
        warning = (
            f"listening on {host}. The protocols have no password: whoever reaches it can trade as anyone"
        )
        print(f"nyxsim: warning: {warning}", file=sys.stderr)
    for name, port in server.ports.items():
        print(f"{name:<11} {host}:{port}")
    if api.token and not server.settings.control.token:
        print(f"The control API needs this header: Authorization: Bearer {api.token}")
    if server.store and server.store.restored:
        orders = sum(len(each.gateway.participant.orders) for each in server.exchange.sessions.values())
        print(f"Restored {len(server.exchange.sessions)} sessions and {orders} open orders.")
    print(f"The console is at {api.url}/")
    print(f"nyxsim is ready, on the {server.settings.clock} clock. Ctrl-C stops it.", flush=True)


def write_ready_file(path: Path, ports: dict[str, int]) -> None:
    """Whoever polls for the file must never see half of it."""
    draft = path.parent / f".{path.name}.{os.getpid()}"
    try:
        draft.write_text(json.dumps(ports) + "\n")
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise InputError(f"{path}: the ready file cannot be written: {error.strerror}") from None
