"""The `nyxsim` command. A command imports what it needs when it runs, so that `--help` stays quick."""

import os
import sys
from typing import Annotated

import typer

from nyxsim import __version__
from nyxsim.cli import (
    bench,
    certify,
    decode,
    demo,
    dictionary,
    dissector,
    encode,
    fuzz,
    init,
    replay,
    run,
    send,
    serve,
)
from nyxsim.textfile import InputError

app = typer.Typer(
    help="An emulator of NYSE Euronext's binary order-entry gateways.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(serve.serve)
app.command()(init.init)
app.command()(send.send)
app.command()(demo.demo)
app.command()(run.run)
app.command()(decode.decode)
app.command()(encode.encode)
app.command()(replay.replay)
app.command()(dissector.dissector)
app.command()(dictionary.dictionary)
app.command()(certify.certify)
app.command()(bench.bench)
app.add_typer(fuzz.app, name="fuzz")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"nyxsim {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    pass


def main() -> None:
    """Exit status: 0 success, 1 a difference or a finding, 2 bad input or usage."""
    try:
        app(prog_name="nyxsim")
    except InputError as error:
        print(f"nyxsim: {error}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        # The reader has seen enough, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
