"""`nyxsim demo`"""

from pathlib import Path
from typing import Annotated

import typer

from nyxsim.textfile import InputError


def demo(
    name: Annotated[str | None, typer.Argument(help="Which demo to play.", show_default="all")] = None,
    record: Annotated[
        Path | None, typer.Option(help="Record the demo in this new file, or all of them in this folder.")
    ] = None,
) -> None:
    """Play each order type against a venue of its own, and explain each message."""
    from nyxsim.server import run
    from nyxsim.testing.scenarios import load, play, shipped

    demos = shipped()
    if name is not None and name not in demos:
        raise InputError(f"there is no demo {name!r}; there are {', '.join(demos)}")
    if record and not name:
        try:
            record.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{record}: the folder cannot be made: {error.strerror}") from None
    for each in [name] if name else demos:
        scenario = load(demos[each])
        print(f"== {each}: {scenario.title}")
        result = run(
            play(scenario, tell=print, record=record / f"{each}.pcapng" if record and not name else record)
        )
        print()
        if result.mismatch:
            print(result.mismatch)
            raise typer.Exit(1)
