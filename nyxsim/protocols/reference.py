"""A wire's layouts as a Markdown page."""

from __future__ import annotations

from collections.abc import Iterator

from nyxsim.protocols.fields import CHOSEN
from nyxsim.protocols.layout import Field, Layout, Record, Sender
from nyxsim.protocols.wire import Wire

_MARK = f"**{CHOSEN}**"
_SENDERS = {Sender.CLIENT: "client", Sender.EXCHANGE: "exchange", Sender.EITHER: "either side"}
_KEY = f"""\
Offsets and sizes are in bytes, and integers are big-endian. An unfilled field is all zeros. `Reserved` and
`Filler` bytes are sent as zeros, ignored on input, and kept when a frame is decoded and encoded again.

{_MARK} marks a field or a layout whose place is this project's choice, so a real gateway may differ.
A layout override can move or resize those fields, and change the length of a wholly chosen layout.

| Type | Meaning |
|---|---|
| u | Unsigned integer |
| i | Signed integer |
| c | One ASCII character |
| s | ASCII text, left-aligned and padded with NULs |
| bytes | Opaque |
| blocks | A fixed number of like blocks, used or not; decoded as a list |"""


def markdown(wire: Wire) -> str:
    """The sections of a reference page, to go under its title: a key, an index and a table a layout."""
    lines = ["## Reading the tables", "", _KEY, "", "## Messages", ""]
    lines += ["| Type | Message | Sent by | Bytes | Chosen |", "|---|---|---|--:|---|"]
    for layout in wire.layouts.values():
        chosen = "all" if layout.chosen else ", ".join(f.name for f in layout.fields.values() if f.chosen)
        size = layout.size if len(layout.sizes) == 1 else f"{layout.sizes[0]} to {layout.size}"
        lines.append(_row(f"`{layout.id}`", layout.title, _SENDERS[layout.sender], size, chosen))
    for layout in wire.layouts.values():
        lines += _section(layout)
    return "\n".join(lines) + "\n"


def _section(layout: Layout) -> Iterator[str]:
    yield from ("", f"### `{layout.id}` {layout.title}", "")
    if layout.chosen:
        yield from (f"The whole layout is {_MARK}.", "")
    if len(layout.sizes) > 1:
        yield from ("Offsets are with every optional field present. One that is absent takes no room.", "")
    yield from _tables(layout)


def _tables(record: Record) -> Iterator[str]:
    yield from ("| Offset | Size | Type | Field | Notes |", "|--:|--:|---|---|---|")
    for field in record.fields.values():
        yield _row(field.offset, field.size, field.kind, field.name, _notes(field))
    for field in record.fields.values():
        if field.block:
            yield from ("", f"One block of {field.name}, with offsets from its own start:", "")
            yield from _tables(field.block)


def _notes(field: Field) -> str:
    note = field.note.replace(CHOSEN, _MARK)
    if field.block:
        shown = f"{field.count} blocks of {field.block.size}"
    elif field.condition:
        shown = f"only if {field.condition.bitmap} has mask {field.condition.mask}"
    elif field.constant is None:
        return note
    elif isinstance(field.constant, str) and not field.constant.isprintable():
        shown = f"0x{ord(field.constant):02X}"
    else:
        shown = f"`{field.constant}`"
    return f"{shown}, {note}" if note else shown


def _row(*cells: object) -> str:
    return "| " + " | ".join(str(cell).replace("|", r"\|") for cell in cells) + " |"
