"""`nyxsim replay`"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from nyxsim.textfile import InputError


def replay(
    file: Annotated[
        Path, typer.Argument(help="A recording, or any capture that decode reads; - is standard input.")
    ],
    to: Annotated[
        list[str] | None,
        Option(
            metavar="HOST:PORT", help="A running server. Also DIALECT=HOST:PORT, repeated, or its ready file."
        ),
    ] = None,
    speed: Annotated[
        float | None, Option(metavar="N", help="N times the recorded pace.", show_default="full speed")
    ] = None,
    config: Annotated[Path | None, Option(help="The venue's settings.")] = None,
    counterparty: Annotated[
        bool, Option("--counterparty", help="Supply the other side of the recorded fills.")
    ] = False,
    limit: Annotated[int, Option(min=0, metavar="N", help="Print at most this many differences.")] = 20,
    timeout: Annotated[float, Option(metavar="SECONDS", help="How long a silent peer is waited for.")] = 30,
    as_exchange: Annotated[
        bool, Option("--as-exchange", help="Play the exchange's side to a live client.")
    ] = False,
    port: Annotated[
        int | None,
        Option(min=0, max=65535, help="For --as-exchange; 0 is any free one.", show_default="the dialect's"),
    ] = None,
    ready_file: Annotated[Path | None, Option(help="For --as-exchange: write the port here.")] = None,
) -> None:
    """Play the clients' side of a capture again, and compare the answers.

    The exit status is 1 if they differ.
    """
    if as_exchange and (to or counterparty):
        raise InputError(
            f"--as-exchange plays the exchange itself: leave out {'--to' if to else '--counterparty'}"
        )
    if not as_exchange and (port is not None or ready_file):
        raise InputError(
            "--port and --ready-file are for --as-exchange; a server's ready file goes after --to"
        )
    if speed is not None and not 0.001 <= speed < float("inf"):
        raise InputError(
            f"--speed takes a number from 0.001 up, such as 1 for the recorded pace, not {speed:g}"
        )
    if not 0 < timeout <= 86_400:
        raise InputError(f"--timeout takes more than 0 seconds and at most 86400, not {timeout:g}")

    from nyxsim.cli.replay_run import Run

    with Run(file, config, speed=speed, limit=limit, timeout=timeout) as run:
        if as_exchange:
            run.as_exchange(port, ready_file)
        else:
            run.as_clients(to or [], counterparty)
    if run.outcome.differences:
        raise typer.Exit(1)
