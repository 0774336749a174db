"""`nyxsim dissector`"""

from pathlib import Path
from typing import Annotated

import typer

from nyxsim.cli.encode import write_whole
from nyxsim.textfile import InputError


def dissector(
    file: Annotated[Path, typer.Argument(help="Where to write, such as nyxsim.lua; - prints it.")] = Path(
        "-"
    ),
    config: Annotated[Path | None, typer.Option(help="A settings file, for its layouts and ports.")] = None,
) -> None:
    """Write a Wireshark dissector, in Lua, for every binary dialect."""
    from nyxsim.capture.dissector import lua_dissector
    from nyxsim.exchange import Settings, load_settings

    # Wireshark loads no other plug-in, and a capture named here by mistake must not be overwritten.
    if str(file) != "-" and file.suffix.lower() != ".lua":
        raise InputError(f"{file}: the dissector is written to this file, whose name must end in .lua")
    write_whole(file, lua_dissector(load_settings(config) if config else Settings()).encode())
