"""A wire's layouts as a Markdown page."""

from __future__ import annotations

from collections.abc import Iterator

from nyxsim.protocols.fields import CHOSEN
from nyxsim.protocols.layout import Field, Layout, Sender
from nyxsim.protocols.wire import Wire

_MARK = f"**{CHOSEN}**"
_SENDERS = {Sender.CLIENT: "client", Sender.EXCHANGE: "exchange", Sender.EITHER: "either side"}
_KEY = f"""\
Offsets and sizes are in bytes, and integers are big-endian. An unfilled field is all zeros. `Reserved` bytes
are sent as zeros, ignored on input, and kept when a frame is decoded and encoded again.

{_MARK} marks a field or a layout whose place is this project's choice, so a real gateway may differ.
A layout override can move or resize those fields, and change the length of a wholly chosen layout.

| Type | Meaning |
|---|---|
| u | Unsigned integer |
| i | Signed integer |
| c | One ASCII character |
| s | ASCII text, left-aligned and padded with NULs |
| bytes | Opaque |"""


def markdown(wire: Wire) -> str:
    """The sections of a reference page, to go under its title: a key, an index and a table a layout."""
    lines = ["## Reading the tables", "", _KEY, "", "## Messages", ""]
    lines += ["| Type | Message | Sent by | Bytes | Chosen |", "|---|---|---|--:|---|"]
    for layout in wire.layouts.values():
        chosen = "all" if layout.chosen else ", ".join(f.name for f in layout.fields.values() if f.chosen)
        lines.append(_row(f"`{layout.id}`", layout.title, _SENDERS[layout.sender], layout.size, chosen))
    for layout in wire.layouts.values():
        lines += _section(layout)
    return "\n".join(lines) + "\n"


def _section(layout: Layout) -> Iterator[str]:
    yield from ("", f"### `{layout.id}` {layout.title}", "")
    if layout.chosen:
        yield from (f"The whole layout is {_MARK}.", "")
    yield from ("| Offset | Size | Type | Field | Notes |", "|--:|--:|---|---|---|")
    for field in layout.fields.values():
        yield _row(field.offset, field.size, field.kind, field.name, _notes(field))


def _notes(field: Field) -> str:
    note = field.note.replace(CHOSEN, _MARK)
    if field.constant is None:
        return note
    shown = f"`{field.constant}`"
    if isinstance(field.constant, str) and not field.constant.isprintable():
        shown = f"0x{ord(field.constant):02X}"
    return f"{shown}, {note}" if note else shown


def _row(*cells: object) -> str:
    return "| " + " | ".join(str(cell).replace("|", r"\|") for cell in cells) + " |"
