"""The flags of the commands that listen for one client, which they may start themselves."""

from pathlib import Path
from typing import Annotated

from typer import Option

PortFlag = Annotated[
    int | None,
    Option(min=0, max=65535, metavar="N", help="By default the dialect's, or with --exec any free one."),
]
ReadyFileFlag = Annotated[
    Path | None, Option(metavar="FILE", help="Write the port here, as JSON, once it listens.")
]
