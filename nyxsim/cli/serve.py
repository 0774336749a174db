"""`nyxsim serve`"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Clock(StrEnum):
    REAL = "real"
    MANUAL = "manual"


def serve(
    config: Annotated[Path | None, typer.Option(help="A settings file; `nyxsim init` writes one.")] = None,
    host: Annotated[
        str | None, typer.Option(help="The address to listen on.", show_default="127.0.0.1")
    ] = None,
    any_port: Annotated[bool, typer.Option("--any-port", help="Let the system pick the ports.")] = False,
    ready_file: Annotated[Path | None, typer.Option(help="Write the ports here once all listen.")] = None,
    clock: Annotated[Clock | None, typer.Option(help="A manual clock moves only when told to.")] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="Seeds everything that is random.")] = None,
    record: Annotated[Path | None, typer.Option(help="Record every session in this new pcapng file.")] = None,
    state: Annotated[
        Path | None, typer.Option(help="Keep the venue in this folder, across restarts.")
    ] = None,
    liquidity: Annotated[
        bool, typer.Option("--liquidity", help="Quote and trade every listed instrument in the background.")
    ] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Log every message, and why each order did what it did.")
    ] = False,
) -> None:
    """Start every gateway and the control API, and run until interrupted."""
    with _no_collections():
        from nyxsim.cli.running import run_venue
        from nyxsim.exchange import Settings, load_settings
        from nyxsim.exchange.liquidity import everywhere

        # The defaults need no checking, and building the checker is a slow part of a start.
        settings = load_settings(config) if config else Settings.model_construct()
        flags = {"host": host, "clock": clock and clock.value, "seed": seed}
        settings = settings.model_copy(
            update={key: value for key, value in flags.items() if value is not None}
        )
        if liquidity:
            settings = everywhere(settings)
    run_venue(settings, any_port=any_port, ready_file=ready_file, state=state, record=record, verbose=verbose)


@contextmanager
def _no_collections() -> Iterator[None]:
    """Imports make next to no garbage, and many objects for the collector to look through."""
    gc.disable()
    try:
        yield
        gc.freeze()
    finally:
        gc.enable()
