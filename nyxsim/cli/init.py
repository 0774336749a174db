"""`nyxsim init`"""

from pathlib import Path
from typing import Annotated

import typer

from nyxsim.textfile import InputError


def init(
    file: Annotated[Path, typer.Argument(help="Where to write; - prints it.")] = Path("nyxsim.toml"),
    force: Annotated[bool, typer.Option("--force", help="Overwrite the file if it exists.")] = False,
) -> None:
    """Write the built-in venue as a commented settings file."""
    from nyxsim.exchange.settings_file import built_in_text

    if str(file) == "-":
        print(built_in_text(), end="")
        return
    try:
        with file.open("w" if force else "x", encoding="utf-8") as out:
            out.write(built_in_text())
    except FileExistsError:
        raise InputError(f"{file} exists: name another file, or pass --force to overwrite it") from None
    except OSError as error:
        raise InputError(f"{file}: cannot be written: {error.strerror}") from None
    print(f"Wrote {file}. Use it with: nyxsim serve --config {file}")
