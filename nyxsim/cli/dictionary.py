"""`nyxsim dictionary`"""

from pathlib import Path
from typing import Annotated

import typer

from nyxsim.cli.encode import write_whole
from nyxsim.textfile import InputError


def dictionary(
    dialect: Annotated[str, typer.Argument(help="fix-eu or fix-arca.")],
    file: Annotated[Path, typer.Argument(help="Where to write, such as fix-eu.xml; - prints it.")] = Path(
        "-"
    ),
) -> None:
    """Write a FIX port's QuickFIX data dictionary."""
    from nyxsim.protocols.dialects import DIALECTS
    from nyxsim.protocols.fix import FixDialect
    from nyxsim.protocols.fix.dictionary import data_dictionary

    ports = {name: each for name, each in DIALECTS.items() if issubclass(each, FixDialect)}
    if dialect not in ports:
        raise InputError(f"no FIX port {dialect!r}; there are {', '.join(ports)}")
    # The client's own settings file, named here by mistake, must not be overwritten.
    if str(file) != "-" and file.suffix.lower() != ".xml":
        raise InputError(f"{file}: the dictionary is written to this file, whose name must end in .xml")
    write_whole(file, data_dictionary(ports[dialect].standard_wire).encode())
