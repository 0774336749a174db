"""`nyxsim certify`"""

import signal
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from nyxsim.cli.listening_flags import PortFlag, ReadyFileFlag
from nyxsim.textfile import InputError

_LONGEST_WAIT = 86_400


def certify(
    dialect: Annotated[str | None, Option(metavar="NAME", help="By default that of the clients.")] = None,
    port: PortFlag = None,
    ready_file: ReadyFileFlag = None,
    types: Annotated[
        str, Option(metavar="LIST", help="Order types to add, such as passive,reserve; or all.")
    ] = "",
    report: Annotated[Path, Option(metavar="FILE", help="The HTML report.")] = Path("certification.html"),
    timeout: Annotated[float, Option(metavar="SECONDS", help="The longest wait for the client.")] = 60,
    command: Annotated[
        str | None, Option("--exec", metavar="COMMAND", help="Start the client. Takes {host} and {port}.")
    ] = None,
) -> None:
    """Lead a trading client through a conformance checklist, and write a report.

    The exit status is 1 unless every step passes.
    """
    import asyncio
    import os

    from nyxsim.cli.running import write_ready_file
    from nyxsim.client_process import command_words
    from nyxsim.protocols.dialects import DIALECTS
    from nyxsim.testing.certify import run
    from nyxsim.testing.certify.order_types import picked
    from nyxsim.testing.certify.report import certified, page, summary

    name = next(iter(DIALECTS)) if dialect is None else dialect
    examples = picked(name, types)
    if not 0 < timeout <= _LONGEST_WAIT:
        raise InputError(f"--timeout takes seconds, above 0 and up to {_LONGEST_WAIT}, not {timeout:g}")
    if command is not None:
        command_words(command)
    if report.is_dir() or not report.parent.is_dir() or not os.access(report.parent, os.W_OK):
        raise InputError(f"{report}: the report must be a file, in a folder that can be written to")
    if port is None:
        port = 0 if command else DIALECTS[name].port
    with ExitStack() as stack:

        def listening(host: str, bound: int) -> None:
            if ready_file:
                write_ready_file(ready_file, {name: bound})
                stack.callback(ready_file.unlink, missing_ok=True)
            print(f"Waiting for a client of {name} on {host}:{bound}.", flush=True)

        # The client is in a group of its own, so only our own tidying up can end it.
        usual = signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
        stack.callback(signal.signal, signal.SIGTERM, usual)
        steps, errors = asyncio.run(run.certify(name, port, examples, timeout, command, listening))
    if errors and not certified(steps):
        print(f"The client's standard error ended:\n{errors}")
    try:
        report.write_text(page(steps, name, errors), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{report}: the report cannot be written: {error.strerror}") from None
    print(f"{summary(steps)}. The report is {report}.")
    raise Exit(0 if certified(steps) else 1)
