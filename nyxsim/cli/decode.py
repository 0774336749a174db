"""`nyxsim decode`"""

import sys
from pathlib import Path
from typing import Annotated

import typer


def decode(
    file: Annotated[Path, typer.Argument(help="pcap, pcapng, raw bytes or a hex dump; - is standard input.")],
    json: Annotated[bool, typer.Option("--json", help="One JSON object a line, with every field.")] = False,
    user: Annotated[
        list[str] | None, typer.Option(help="Only this user's sessions. May be repeated.")
    ] = None,
    type: Annotated[
        list[str] | None, typer.Option(help="Only this type: D.1, or D for all variants. May be repeated.")
    ] = None,
    order: Annotated[
        list[str] | None, typer.Option(help="Only the order with this ClOrdID or OrderID. May be repeated.")
    ] = None,
    config: Annotated[Path | None, typer.Option(help="A settings file that overrides layouts.")] = None,
) -> None:
    """Print the messages of a capture."""
    from nyxsim.capture.filters import frame_filter
    from nyxsim.capture.items import Frame, Problem, Remark
    from nyxsim.capture.json_lines import json_line
    from nyxsim.capture.messages import read_messages
    from nyxsim.capture.sources import name_of
    from nyxsim.capture.text_lines import event_line, text_line

    settings = None
    if config:
        from nyxsim.exchange import load_settings

        settings = load_settings(config)
    wanted = frame_filter(user or (), type or (), order or ()) if user or type or order else None
    line, write = json_line if json else text_line, sys.stdout.write
    live = not file.is_file()  # A pipe may be a capture still being taken.
    seen = shown = 0

    def warn(text: object) -> None:
        sys.stdout.flush()
        print(f"nyxsim: warning: {name_of(file)}: {text}", file=sys.stderr)

    for item in read_messages(file, settings):
        if isinstance(item, Frame):
            seen += 1
            if wanted is None or wanted(item):
                shown += 1
                write(line(item) + "\n")
        elif isinstance(item, Problem):
            warn(item)
        elif not (json or wanted or isinstance(item, Remark)):
            write(event_line(item) + "\n")
        if live:
            sys.stdout.flush()
    if seen and not shown:
        warn(f"none of its {seen} messages matches the filters")
    sys.stdout.flush()
