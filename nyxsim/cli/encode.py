"""`nyxsim encode`"""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from nyxsim.textfile import InputError, decode_text, read_text


def encode(
    file: Annotated[Path, typer.Argument(help="Lines as `decode --json` prints them; - is standard input.")],
    out: Annotated[Path, typer.Option(help="The pcapng file to write; - is standard output.")],
    config: Annotated[Path | None, typer.Option(help="A settings file, for its layouts and ports.")] = None,
) -> None:
    """Turn the JSON lines of `nyxsim decode --json` back into a capture."""
    from nyxsim.capture.encode import encode_capture
    from nyxsim.exchange import Settings, load_settings

    settings = load_settings(config) if config else Settings()
    if str(out) == "-" and sys.stdout.isatty():
        raise InputError("a capture is not for a terminal: give --out a file, or use a pipe")
    if str(file) == "-":
        source, text = "standard input", decode_text(sys.stdin.buffer.read(), "standard input")
    else:
        source, text = str(file), read_text(file)
        if os.path.realpath(out) == os.path.realpath(file):
            raise InputError(f"{out} is the input: give --out another file")
    write_whole(out, encode_capture(text, source, settings))


def write_whole(path: Path, data: bytes) -> None:
    """Afterwards the file has all of `data`, or is as it was. `-` is standard output."""
    try:
        if str(path) == "-":
            sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()
        elif path.exists() and not path.is_file():
            path.write_bytes(data)  # A pipe or a device must not be replaced.
        else:
            target = Path(os.path.realpath(path))
            draft = target.with_name(f".{target.name}.{os.getpid()}")
            try:
                draft.write_bytes(data)
                if target.exists():
                    draft.chmod(target.stat().st_mode)
                draft.replace(target)
            finally:
                draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
